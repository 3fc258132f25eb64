fit <- quick(y ~ x + f + offset(o), toy)
row <- data.frame(x = 1, f = "b", o = 0.5)

test_that("one level of a factor works, and the offset comes from newdata", {
  expected <- c("1" = sum(coef(fit) * c(1, 1, 1, 0)) + 0.5)
  expect_equal(predict(fit, row), expected)
  expect_equal(
    predict(fit, changed(row, f = factor("b", c("z", "b")))), expected
  )
  expect_equal(predict(quick(y ~ x + f, toy, offset = o), row), expected)
})

test_that("missing values give NA, and no rows give none", {
  for (name in names(row)) {
    gap <- replace(row, name, NA)
    expect_identical(unname(predict(fit, gap, "response")), NA_real_)
  }
  expect_length(predict(fit, row[0, ]), 0)
})

test_that("newdata that differs from the data is refused by column", {
  expect_refusal(predict(fit, changed(row, f = "d")), "`f`", "\"d\"")
  expect_refusal(predict(fit, changed(row, x = "1,5")), "`x`", "\"1,5\"")
  expect_refusal(predict(fit, changed(row, x = Inf)), "`x`", "infinite")
  expect_refusal(predict(fit, as.matrix(row)), "`newdata`")
  o <- 1
  expect_refusal(predict(fit, row[1:2]), "no column `o`")
})

test_that("a term sees a factor's fitted levels, whichever newdata has", {
  scored <- quick(y ~ as.numeric(f), toy)
  expect_equal(predict(scored, droplevels(toy[3, ])), predict(scored)[3])
})

test_that("a transform inside another call keeps its fitted constants", {
  fit <- quick(y ~ scale(z) + I(scale(z)^2), toy)
  expect_equal(expect_silent(predict(fit, toy[1:2, ])), predict(fit)[1:2])
  step <- 1e-4
  at <- function(by) predict(fit, changed(toy, z = toy$z + by), "response")
  expect_equal(
    short(anti_effects(fit))$mean, mean(at(step) - at(-step)) / (2 * step),
    tolerance = 1e-5
  )
})
