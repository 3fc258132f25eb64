skip_if_not_installed("loo")

outlying <- data.frame(
  x = c(seq(-1, 1, length.out = 19), 3), y = c(sin(1:19 * 2), 6)
)

# Under flat priors on the line and on sigma, a new row is Student's t.
exact_elpd <- local({
  rest <- stats::lm(y ~ x, outlying[-20, ])
  at <- stats::predict(rest, outlying[20, ], se.fit = TRUE)
  scale <- sqrt((at$residual.scale^2 + at$se.fit^2) * 17 / 16)
  unname(stats::dt((6 - at$fit) / scale, 16, log = TRUE) - log(scale))
})

expect_matched <- function(fit) {
  withr::local_seed(1)
  before <- suppressWarnings(loo::loo(fit))
  expect_gt(before$diagnostics$pareto_k[20], 0.7)
  after <- suppressWarnings(loo::loo(fit, moment_match = TRUE))
  expect_lt(max(after$diagnostics$pareto_k), 0.7)
  expect_lt(abs(after$pointwise[20, "elpd_loo"] - exact_elpd), 0.15)
  expect_identical(after$pointwise[5, ], before$pointwise[5, ])
}

test_that("moment matching finds the density of a row that was left out", {
  fit <- anti_glm(
    y ~ x, data = outlying, prior_dispersion = 1e4, iter = 500, seed = 1
  )
  expect_matched(fit)
  other <- suppressWarnings(loo::loo(update(fit, -y ~ .)))
  expect_refusal(loo::loo_moment_match(fit, other), "`loo` is not for")
})

test_that("it does so for brms, with nothing compiled", {
  skip_if_not_installed("brms")
  fit <- anti_brm(y ~ x, outlying, seed = 1, prior = c(
    brms::set_prior("normal(0, 1000)", "Intercept"),
    brms::set_prior("normal(0, 1000)", "sigma")
  ))
  expect_matched(fit)
  withr::local_seed(1)
  before <- suppressWarnings(loo::loo(fit))
  after <- suppressWarnings(loo::loo_moment_match(fit, loo = before))
  expect_lt(after$diagnostics$pareto_k[20], 0.7)
  attr(before, "yhash") <- "another"
  expect_refusal(loo::loo_moment_match(fit, loo = before), "`loo` is not for")
})
