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

test_that("a fit shares no memory with a data.table", {
  skip_if_not_installed("data.table")
  fits <- function(data) {
    list(
      quick(hits > 1 ~ x + log(cost) + h, data, offset = o),
      quick_glmer(score ~ x + (x | g), data, weights = w),
      do.call(anti_glm, list(count ~ x, poisson, data, iter = 5, seed = 1)),
      quick(data$hits > 1 ~ with(data, x))
    )
  }
  table <- data.table::as.data.table(trial)
  made <- fits(table)
  before <- serialize(made, NULL)
  data.table::setkey(table, cost)
  data.table::set(table, 1L, "x", 99)
  data.table::setattr(table$h, "levels", c("p", "q", "r"))
  data.table::setnames(table, "x", "renamed")
  expect_true(identical(serialize(made, NULL), before))
})

test_that("columns written as d$x can be replaced by new data", {
  expected <- quick(y ~ x, toy)
  formulas <- c(toy$y ~ toy$x, y ~ toy[["x"]], y ~ toy[, "x"])
  for (formula in formulas) {
    fit <- quick(formula, toy)
    expect_equal(predict(fit, toy[3:1, ]), predict(expected)[3:1])
    expect_equal(
      short(anti_effects(fit, "x"))$mean, short(anti_effects(expected))$mean
    )
  }
  hidden <- quick(y ~ with(toy, x) + I(x^2), toy)
  expect_refusal(anti_effects(hidden, "x"), "Drop `toy$`")
})

test_that("lapply() and wrappers work as a direct call does", {
  data <- changed(toy, n = rep(1:3, 20))
  direct <- quick(y ~ x, data, weights = n, subset = z > 2, offset = o)
  inner <- function(...) short(anti_probit(..., warmup = 10, seed = 1))
  outer <- function(...) inner(..., iter = 30)
  fits <- c(
    list(outer(y ~ x, data, weights = n, subset = z > 2, offset = o)),
    short(lapply(
      c(y ~ x), anti_probit, data,
      weights = n, subset = z > 2, offset = o, iter = 30, warmup = 10, seed = 1
    ))
  )
  for (fit in fits) {
    expect_same_draws(fit, direct)
    expect_identical(getCall(fit), getCall(direct))
    expect_equal(predict(fit, data), predict(direct, data))
    expect_same_draws(short(update(fit)), direct)
  }
  expect_refusal(outer(y ~ x, data, weights = m), "no column `m`")
})

test_that("a fit predicts whatever kind of function its formula calls", {
  skip_if_not_installed("Matrix")
  row_means <- get("rowMeans", asNamespace("Matrix")) # an S4 generic
  factory <- function(...) function(v) pmax(v, ...)
  floored <- factory(0)
  hidden <- local({
    power <- 3
    function(v) v^get(paste0("pow", "er"))
  })
  smooth <- stats::splinefun(-5:5, sin(-5:5))
  each <- Vectorize(function(v, top) min(v, top))
  generic <- function(v) UseMethod("generic")
  generic.default <- function(v) abs(v) # nolint: object_name_linter.
  formulas <- c(
    y ~ row_means(cbind(x, z)), y ~ floored(x), y ~ hidden(x), y ~ smooth(x),
    y ~ each(x, 1), y ~ generic(x)
  )
  for (formula in formulas) {
    fit <- unserialize(serialize(quick(formula, toy), NULL))
    expect_equal(predict(fit, toy[3:1, ]), predict(fit)[3:1])
  }
})
