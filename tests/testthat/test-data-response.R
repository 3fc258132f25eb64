typed_as <- function(y) quick(y ~ x, changed(toy, y = y))
words <- c("no", "yes")[toy$y + 1]

test_that("every form of one response gives the same draws", {
  forms <- list(
    "1" = toy$y + 0, "TRUE" = toy$y == 1, "\"yes\"" = words,
    "\"yes\"" = factor(words), "1" = as.character(toy$y), "1" = cbind(toy$y),
    "\"a\"" = factor(toy$y, labels = c("z", "a")),
    "\"a\"" = factor(toy$y, labels = c("z ", "a")),
    "\"yes\"" = factor(words, c("no", "maybe", "yes"))
  )
  for (i in seq_along(forms)) {
    fit <- typed_as(forms[[i]])
    expect_identical(as.matrix(fit), as.matrix(typed_as(toy$y)))
    expect_output(print(fit), paste("success is", names(forms)[i]))
  }
})

test_that("capitals and spaces are ignored, and a blank is missing", {
  untidy <- words
  untidy[which(toy$y == 1)[1:3]] <- c("Yes", "yes ", "\u00a0YES")
  untidy[which(toy$y == 0)[1:2]] <- c("NO", " no")
  untidy[59:60] <- c("", "  ")
  for (y in list(untidy, factor(untidy))) {
    expect_same_draws(typed_as(y), quick(y ~ x, toy[1:58, ]))
  }
})

test_that("a constant response gives the intercept the sign it implies", {
  levels <- c("no", "yes")
  cases <- list(
    1, TRUE, factor("yes", levels), "Yes", 0, FALSE, factor("no", levels), "no"
  )
  exact <- regression_exact(matrix(1, 30), rep(1, 30), precision = matrix(0.25))
  for (i in seq_along(cases)) {
    y <- rep(cases[[i]], 30)
    fit <- anti_probit(y ~ 1, prior_sd = 2, iter = 5000, seed = 1)
    expect_means(
      fit, c("(Intercept)" = if (i <= 4) exact$mean else -exact$mean)
    )
  }
  expect_refusal(typed_as("case"), "\"case\"", "both levels")
})

test_that("counts and weights give the posterior of the expanded rows", {
  cells <- data.frame(
    x = 1:5, cases = c(1, 0, 3, 0, 7), total = c(6, 2, 5, 0, 10)
  )
  long <- with(cells, data.frame(
    x = rep(x, each = 2), y = 1:0, n = c(rbind(cases, total - cases))
  ))
  expanded <- quick(y ~ x, long[rep(1:10, long$n), ])
  expect_same_draws(quick(cbind(cases, total - cases) ~ x, cells), expanded)
  expect_same_draws(quick(cases / total ~ x, cells, total), expanded)
  expect_same_draws(quick(y ~ x, long, weights = n), expanded)
  expect_output(print(quick(y ~ x, long, n)), "7 observations \\(23 trials\\)")
})

test_that("other responses and weights are refused with their values", {
  expect_refusal(typed_as(toy$y + 1), "`y`", "holds 1, 2")
  expect_refusal(typed_as(toy$y / 2), "`y`", "0.5")
  expect_refusal(typed_as(toy$f), "\"a\", \"b\", \"c\"")
  expect_refusal(typed_as(replace(words, 1, "n/a")), "\"n/a\"", "na.strings")
  expect_refusal(typed_as(as.Date("2020-01-01") + toy$y), "`y`")
  expect_refusal(quick(cbind(y, y - 1) ~ x, toy), "-1")
  expect_refusal(quick(cbind(y, y, y) ~ x, toy), "two columns")
  for (w in list(0.5, -1, Inf, "a")) {
    expect_refusal(quick(y ~ x, toy, weights = rep(w, 60)), "`weights`")
  }
})

test_that("counts that were read as text are named, inside cbind() too", {
  data <- data.frame(s = c(1, 2, 3, 2), n = 5, f = 3)
  stray <- c("1", "2", "n/a", "2")
  for (column in list(stray, factor(stray), factor(data$s))) {
    bad <- changed(data, s = column)
    expect_refusal(quick(cbind(s, n - s) ~ 1, bad), "Column `s`", "is text")
    expect_refusal(quick(cbind(f, s) ~ 1, bad), "Column `s`", "is text")
  }
  both <- changed(data, s = stray, n = "5")
  expect_refusal(quick(s / n ~ 1, both), "Column `s`", "is text")
})
