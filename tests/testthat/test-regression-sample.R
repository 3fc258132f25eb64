expect_exact_fit <- function(formula, data, exact, family = gaussian()) {
  fit <- expect_no_warning(
    anti_glmer(formula, data, family, iter = 3000, seed = 1)
  )
  expect_posterior(fit, exact)
}

test_that("crossed and nested Gaussian designs agree with their closed form", {
  designs <- list(
    crossed = balanced_data(1, 0.7), nested = balanced_data(1, 0.7, TRUE),
    variance_at_0 = balanced_data(1, 0)
  )
  for (data in designs) {
    expect_exact_fit(y ~ (1 | a) + (1 | b), data, two_factor_exact(data))
  }
})

test_that("correlated slopes agree with their closed form", {
  data <- slopes_data()
  expect_exact_fit(y ~ x + (x | g), data, slopes_exact(data))
})

test_that("a binary mixed model agrees with quadrature", {
  data <- binary_levels()
  expect_exact_fit(
    cbind(successes, failures) ~ (1 | g), data, binary_levels_exact(data),
    binomial()
  )
})

test_that("hard variances need no tuning, and no path diverges", {
  withr::local_seed(6)
  data <- data.frame(
    three = gl(3, 40), each = gl(120, 1), pairs = gl(60, 2),
    x = stats::rnorm(120)
  )
  data$count <- stats::rpois(120, exp(1 + 0.3 * data$x))
  data$zeros <- data$count * (data$three != 1)
  data$far <- 1e9 + 1e3 * stats::rnorm(60)[data$pairs] + stats::rnorm(120)
  fit <- function(formula, family) {
    expect_no_warning(anti_glmer(formula, data, family, seed = 1))
  }
  fit(count ~ x + (1 | three), poisson())
  fit(count ~ x + (1 | each), poisson())
  fit(count ~ x + (x | pairs), "negbinomial")
  fit(zeros ~ x + (1 | three), poisson())
  far <- fit(far ~ x + (1 | pairs), gaussian())
  expect_within(mean(far$sigma), 1, 0.1)
})

test_that("threads do not change a mixed model's draws", {
  withr::local_seed(7)
  n <- 9000
  data <- data.frame(
    y = stats::rbinom(n, 1, 0.3), x = stats::rnorm(n),
    a = factor(sample(203, n, TRUE)), b = factor(sample(9, n, TRUE))
  )
  for (formula in c(y ~ x + (x | a) + (1 | b), y ~ x + (1 | b))) {
    draws <- lapply(1:3, function(threads) {
      suppressWarnings(anti_glmer(
        formula, data, binomial(),
        k = 10, iter = 5, warmup = 5, groups = 2, seed = 1, threads = threads
      ))
    })
    expect_same_draws(draws[[1]], draws[[2]], 0)
    expect_same_draws(draws[[1]], draws[[3]], 0)
  }
})

test_that("`init` sets the coefficients' starts, and dropped effects no draw", {
  data <- binary_levels()
  fit <- function(...) {
    suppressWarnings(anti_glmer(
      cbind(successes, failures) ~ (1 | g), data, binomial(),
      iter = 3, warmup = 0, seed = 1, ...
    ))
  }
  still <- fit(init = 2.5, step_size = 1e-6, path_length = 1e-6)
  expect_equal(still[["(Intercept)"]], rep(2.5, 24), tolerance = 1e-4)
  expect_same_draws(fit(keep_effects = FALSE), as.matrix(fit())[, 1:2], 0)
})

test_that("default priors that would distort a mixed model give a warning", {
  data <- slopes_data()
  warnings <- function(formula) {
    capture_warnings(anti_glmer(formula, data, weights = w, iter = 1, seed = 1))
  }
  data$w <- 1
  data$year <- data$x + 2000
  expect_match(warnings(y ~ (year | g)), "Centre `year`", all = FALSE)
  data$w <- 1e6
  expect_match(warnings(y ~ (1 | g)), "scale `weights`", all = FALSE)
})
