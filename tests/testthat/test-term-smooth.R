skip_if_not_installed("mgcv")

test_that("a smooth's posterior is that of quadrature", {
  fit <- term_cases$Smooth$fit(iter = 1000, seed = 1)
  expect_posterior(fit, term_cases$Smooth$exact(fit)$table)
})

test_that("the density is the posterior, beside any other term", {
  for (family in list(gaussian(), poisson(), "cumulative", "hurdle_gamma")) {
    data <- family_data(family)
    expect_exact_density(regression_pieces(y ~ s(x, k = 5), data, family))
    expect_exact_density(regression_pieces(
      y ~ b + s(x, by = b, k = 4) + s(v, k = 4) + (x | a), data, family, 2
    ))
  }
  expect_exact_density(regression_pieces(
    y ~ t2(x, v, k = 4), family_data(gaussian()), gaussian(),
    dispformula = ~ s(v, k = 4)
  ))
})

# The two scale their penalties differently. So search for the ridge weights
# that match gam()'s fitted values, and then compare predictions of new rows.
test_that("gam()'s fit is a ridge regression on our columns", {
  formulas <- c(
    y ~ s(x), y ~ f + s(x, by = f, k = 5), y ~ s(x, by = v, bs = "cr"),
    y ~ s(x, bs = "cc") + s(f, bs = "re"), y ~ s(x, v, k = 12),
    y ~ s(x, k = 4, fx = TRUE), y ~ t2(x, v, k = 4), y ~ s(x, bs = "re")
  )
  new <- data.frame(x = c(0.2, 0.5, 0.9), v = 0.4, f = c("c", "a", "c"))
  for (formula in formulas) {
    spec <- fit_spec(quick_glm(formula, data = wavy))
    x <- predictors(spec)$x
    expect_equal(predictors(spec, wavy)$x, x, ignore_attr = TRUE)
    sp <- rep(0.1, length(spec$smooths))
    theirs <- mgcv::gam(formula, data = wavy, sp = if (length(sp) > 0) sp)
    ridge <- function(log_weights) {
      sizes <- lengths(lapply(spec$smooths, `[[`, "levels"))
      weights <- rep(exp(log_weights), sizes)
      penalty <- c(double(length(spec$coefficients)), weights)
      solve(crossprod(x) + diag(penalty), crossprod(x, wavy$y))
    }
    distance <- function(at) sum((x %*% ridge(at) - stats::fitted(theirs))^2)
    best <- if (length(sp) > 0) stats::nlminb(0 * sp, distance)$par
    expect_equal(
      c(predictors(spec, new)$x %*% ridge(as.double(best))),
      c(stats::predict(theirs, new)), tolerance = 1e-3, ignore_attr = TRUE
    )
  }
})

test_that("a line that the model has already is not added twice", {
  fit <- quick_glm(y ~ x + f + s(x) + s(x, by = f), data = wavy)
  expect_named(coef(fit)[-(1:4)], c("s(x):fa.1", "s(x):fb.1"))
})

test_that("the search for modes covers a smooth", {
  data <- transform(wavy, y = 20 * y)
  fit <- function(rate) {
    anti_glm(
      y ~ s(x, k = 6), data = data, prior_sd = 40, prior_aux = exponential(0.1),
      prior_smooth = exponential(rate), seed = 1
    )
  }
  exact <- function(fit, rate) {
    x <- predictors(fit_spec(fit))$x
    two_sd_exact(
      data$y, 1600 * tcrossprod(x[, 1:2]), tcrossprod(x[, -(1:2)]),
      function(x) -x / 10, function(x) -rate * x, c("sigma", "sds_sx_1"),
      list(c(1.5, 3.5), c(-9, 4))
    )$table
  }
  for (rate in c(1, 30)) {
    found <- expect_no_warning(fit(rate))
    truth <- exact(found, rate)
    means <- colMeans(as.matrix(found)[, rownames(truth)])
    expect_lt(max(abs(means - truth$mean) / truth$sd), 0.1)
  }
})

test_that("threads cannot change the draws", {
  withr::local_seed(1)
  data <- data.frame(x = round(stats::runif(9000), 2), g = gl(300, 30))
  data$y <- stats::rpois(9000, exp(sin(5 * data$x)))
  fits <- lapply(1:2, function(threads) {
    as.matrix(quick_glmer(y ~ s(x) + (1 | g), data, poisson, threads = threads))
  })
  expect_identical(fits[[1]], fits[[2]])
})
