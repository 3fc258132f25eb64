test_that("a saved fit works in a new process, without the workspace", {
  make <- function() {
    workspace <- runif(1e6)
    power <- 2
    bend <- function(v) sign(v) * abs(v)^power
    data <- cbind(toy, unused = I(matrix(runif(6e5), 60)))
    list(
      anti_probit(y ~ bend(x) + poly(z, power) + f, data, iter = 200, seed = 1),
      anti_logit(y ~ bend(x) + offset(o), data, iter = 200, seed = 1)
    )
  }
  file <- withr::local_tempfile(fileext = ".rds")
  for (fit in make()) {
    saveRDS(fit, file, compress = FALSE)
    expect_lt(file.size(file), 2e5)
    found <- in_new_process(function(file, newdata) {
      library(antithetic)
      fit <- readRDS(file)
      list(summary(fit), predict(fit, newdata), anti_effects(fit))
    }, file, toy)
    expect_equal(
      found, list(summary(fit), predict(fit, toy), anti_effects(fit))
    )
  }
})

test_that("later changes to the workspace do not change a fit", {
  cutoff <- 3
  fit <- quick(y ~ I(z > cutoff), toy)
  expected <- predict(fit, toy)
  cutoff <- 99
  expect_identical(predict(fit, toy), expected)
})

test_that("recursive helpers, and constants as long as the data, are kept", {
  halve <- function(v, n) if (n == 0) v else halve(v / 2, n - 1)
  fit <- quick(y ~ halve(x, 2), toy)
  expect_equal(predict(fit, toy), predict(fit))
})

test_that("do.call() leaves no function or environment in the call", {
  formula <- local({
    workspace <- runif(1e6)
    y ~ x
  })
  fit <- do.call(anti_probit, list(formula, toy, iter = 5))
  expect_lt(length(serialize(fit, NULL)), 1e5)
  expect_identical(nobs(update(fit, iter = 6)), 60L)
})
