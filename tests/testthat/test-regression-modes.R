# Thirty levels of ten rows, in milliseconds.
reaction_times <- function() {
  withr::local_seed(1)
  a <- factor(rep(1:30, 10))
  y <- 600 + stats::rnorm(30, 0, 300)[a] + stats::rnorm(300, 0, 150)
  data.frame(a, y)
}

in_milliseconds <- function(rate) {
  priors <- list(sd_prior("t", 300), sd_prior("exponential", 1 / rate))
  gaussian_case(reaction_times(), priors, 1000)
}

expect_main_mode <- function(case, ...) {
  exact <- case$exact(...)
  expect_gt(heaviest_share(exact), 0.999)
  fit <- expect_no_warning(suppressMessages(case$fit(seed = 1)))
  expect_lt(largest_gap(fit, exact), 0.05)
}

test_that("an sd follows the data, or its prior, as the masses say", {
  for (rate in c(1, 1.6)) expect_main_mode(in_milliseconds(rate))
})

test_that("anti_brm() finds the same mode", {
  skip_if_not_installed("brms")
  fit <- expect_no_warning(suppressMessages(anti_brm(
    y ~ (1 | a), reaction_times(), seed = 1,
    prior = brms::prior(exponential(1), class = sd)
  )))
  means <- colMeans(as.matrix(fit, variable = c("sd_a__Intercept", "sigma")))
  expect_lt(max(abs(means - c(109, 152))), 1)
})

test_that("a second mode with real mass is named, with its share", {
  for (rate in c(1.21, 1.25, 1.28)) {
    case <- in_milliseconds(rate)
    warning <- expect_warning(
      case$fit(seed = 1), class = "antithetic_multimodal"
    )
    expect_s3_class(warning, "antithetic_prior_conflict")
    text <- conditionMessage(warning)
    expect_match(text, "`sd_a__Intercept` is near [0-9.]+ and not [0-9.]+")
    stated <- as.double(sub(".*about ([0-9.]+)%.*", "\\1", text)) / 100
    expect_lt(abs(log(stated / (1 - heaviest_share(case$exact())))), 0.25)
  }
})

test_that("any one of two crossed sds may cover a gap in the intercept", {
  withr::local_seed(2)
  data <- crossed_data(13, 1, c(1, 1), c(a = 30, b = 10), 1)
  wide <- sd_prior("t", 2.5)
  expect_main_mode(gaussian_case(data, list(wide, wide, wide), 1), n = 50)
  narrow <- sd_prior("normal", 0.5)
  expect_main_mode(gaussian_case(data, list(wide, wide, narrow), 0.7), n = 50)
  expect_main_mode(gaussian_case(data, list(wide, narrow, narrow), 2), n = 50)
})

test_that("the search covers the predictor of sigma, and counts", {
  withr::local_seed(3)
  data <- crossed_data(5.7, 0, 0.1, c(a = 10), 10)
  spread <- transform(data, y = stats::rnorm(100, 0, exp(y)))
  counts <- transform(data, y = stats::rpois(100, exp(y)))
  for (scale in c(0.3, 1.5)) {
    wide <- sd_prior("t", 1)
    expect_main_mode(log_link_case(spread, wide, scale, TRUE), n = 90)
    expect_main_mode(log_link_case(counts, wide, scale, FALSE), n = 90)
  }
})

test_that("sigma may cover the gap in a model with no group terms", {
  y <- 25 + stats::qnorm(stats::ppoints(80))
  for (prior_sd in c(1, 1.3)) {
    exact <- exact_marginals(function(intercept, log_sigma) {
      squares <- sum((y - 25)^2) + 80 * (25 - intercept)^2
      -79 * log_sigma - squares / exp(2 * log_sigma) / 2 -
        exp(log_sigma) / stats::sd(y) - (intercept / prior_sd)^2 / 2
    }, list("(Intercept)" = c(-10, 30), sigma = c(-2, 5)))
    fit <- expect_no_warning(anti_glm(y ~ 1, prior_sd = prior_sd, seed = 1))
    expect_lt(largest_gap(fit, exact), 0.05)
  }
})

test_that("slopes on a year may need an intercept sd of hundreds", {
  withr::local_seed(6)
  data <- expand.grid(year = 2001:2010, g = gl(30, 1))
  data$y <- stats::rnorm(300) + stats::rnorm(30)[data$g] +
    stats::rnorm(30, 0, 0.4)[data$g] * (data$year - 2005.5)
  fit <- anti_glmer(
    y ~ year + (year | g), data, prior_group_sd = cauchy(0, 2.5), seed = 1
  )
  expect_lt(abs(log(stats::median(fit$sd_g__year) / 0.4)), 0.3)
})

test_that("priors that suit the data lead to no further climb", {
  # Data with no outliers strain the prior of `nu`.
  for (family in setdiff(every_family, "student")) {
    data <- family_data(family)
    pieces <- regression_pieces(y ~ x + (x | a), data, family, sd = 2.5)
    unit <- starting_point(pieces$parts)$units
    expect_length(detours_from(pieces, pieces$parts, unit), 0)
  }
})

test_that("a mode's mass does not depend on the approximation", {
  for (family in list(gaussian(), "negbinomial", "cumulative", "student")) {
    pieces <- regression_pieces(
      y ~ x + (1 | a), family_data(family), family, sd = 0.3
    )
    start <- pieces$start
    start$sd <- 1.5 * start$sd
    rough <- settle_coordinates(
      pieces$parts, start, is_far_enough = function(found) TRUE
    )
    masses <- vapply(list(pieces, rough), function(mode) {
      weighed_mode(mode, pieces$parts)$log_mass
    }, 0)
    expect_lt(abs(diff(masses)), 0.3)
  }
})
