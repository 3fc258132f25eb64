gappy <- changed(toy, x = replace(toy$x, c(2, 9), NA))

test_that("missing values follow na.action, and their count is printed", {
  fit <- quick(y ~ x, gappy)
  expect_same_draws(fit, quick(y ~ x, toy[-c(2, 9), ]))
  expect_output(print(fit), "58 observations; 2 dropped for missing values")
  expect_length(fitted(fit), 58)
  padded <- fitted(quick(y ~ x, gappy, na.action = na.exclude))
  expect_identical(unname(which(is.na(padded))), c(2L, 9L))
  expect_refusal(quick(y ~ x, gappy, na.action = na.fail), "`x`")
  expect_refusal(quick(y ~ x, gappy, na.action = "na.pass"), "`x`")
  withr::local_options(na.action = "na.fail")
  expect_refusal(quick(y ~ x, gappy), "`x`")
})

test_that("an infinite value names its column", {
  endless <- changed(toy, z = replace(toy$z, 3, Inf))
  expect_refusal(quick(y ~ x + z, endless), "`z`", "infinite")
  expect_refusal(quick(y ~ x + offset(z), endless), "`offset(z)`", "infinite")
  expect_refusal(quick(y ~ log(y), toy), "`log(y)`", "infinite")
})

test_that("no rows left is an error", {
  expect_refusal(quick(y ~ x, toy[0, ]), "No rows")
  expect_refusal(quick(y ~ x, toy, subset = x > 99), "No rows")
  expect_refusal(quick(y ~ x + z, changed(toy, z = NA)), "No rows", "`z`")
  expect_refusal(quick(y ~ x, toy, weights = 0 * y), "No trials")
})

test_that("subsets may be logical, numbers or names", {
  expected <- quick(y ~ x, toy[11:60, ])
  for (rows in list(1:60 > 10, 11:60, -(1:10), as.character(11:60))) {
    expect_same_draws(quick(y ~ x, toy, subset = rows), expected)
  }
})

test_that("absent, repeated and constant columns are named", {
  expect_refusal(quick(y ~ age, toy), "no column `age`")
  expect_refusal(quick(y ~ time, toy), "no column `time`")
  expect_refusal(quick(y ~ x, cbind(toy, x = 1)), "more than one column `x`")
  expect_refusal(quick(y ~ f, toy, subset = f == "a"), "`f`", "only the level")
})

test_that("contrasts are glm()'s, in the fit and its predictions", {
  fit <- quick(y ~ f, toy, contrasts = list(f = "contr.sum"))
  expect_named(coef(fit), c("(Intercept)", "f1", "f2"))
  withr::local_options(contrasts = c("contr.helmert", "contr.poly"))
  expect_equal(
    unname(predict(fit, data.frame(f = "c"))), sum(coef(fit) * c(1, -1, -1))
  )
})

test_that("64-bit integers are read as numbers", {
  skip_if_not_installed("bit64")
  whole <- changed(toy, z = round(100 * toy$z))
  expect_same_draws(
    quick(y ~ z, changed(whole, z = bit64::as.integer64(whole$z))),
    quick(y ~ z, whole)
  )
})
