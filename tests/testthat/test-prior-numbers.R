test_that("a prior may be given in several ways", {
  expected <- quick(y ~ x, toy, prior_mean = c(1, 2), prior_sd = c(0.5, 2))
  named <- c(x = 2, "(Intercept)" = 1)
  for (precision in list(c(4, 0.25), diag(c(4, 0.25)))) {
    expect_same_draws(
      quick(y ~ x, toy, prior_mean = named, prior_precision = precision),
      expected
    )
  }
  expect_same_draws(quick(y ~ x, toy, prior_mean = 5), quick(y ~ x, toy))
})

test_that("correlated and partly flat priors give the exact posterior", {
  precisions <- list(matrix(c(9, 6, 6, 8), 2), diag(c(0, 9)), matrix(9, 2, 2))
  for (precision in precisions) {
    for (centre in c(0, -1)) {
      fit <- anti_probit(
        y ~ x, toy,
        prior_mean = centre, prior_precision = precision, iter = 10000, seed = 1
      )
      expect_moments(fit, regression_exact(
        cbind(1, toy$x), toy$y,
        prior_mean = centre, precision = precision
      ))
    }
  }
})

test_that("a coefficient that the data say nothing about keeps its prior", {
  fit <- anti_probit(y ~ x + I(0 * x), toy, prior_sd = 3, iter = 3000, seed = 1)
  expect_law(fit[fit$.chain == 1, 3], "pnorm", 0, 3)
})

test_that("bad priors are named", {
  expect_refusals(anti_probit, list(formula = y ~ x, data = toy), list(
    prior_mean = 1:3, prior_mean = NA, prior_mean = numeric(0),
    prior_mean = c(x = 1), prior_sd = 0, prior_sd = -1,
    prior_sd = c(a = 1, x = 1), prior_precision = -1, prior_precision = diag(3),
    prior_precision = matrix(c(1, 2, 2, 1), 2), prior_precision = matrix(1:4, 2)
  ))
  expect_refusal(
    quick(y ~ x, toy, prior_sd = 1, prior_precision = 1), "not both"
  )
})

prior_of <- function(fit) {
  fit <- fit_spec(fit)
  normal <- normal_stand_in(coefficient_rows(fit$priors), fit$coefficients)
  list(
    mean = normal$mean, precision = crossprod(normal$root),
    dispersion = 1 / argument_of(
      rows_of_class(fit$priors, "dispersion"), "rate"
    )
  )
}

test_that("the automatic prior is the documented one", {
  x <- trial$x
  prior <- prior_of(quick_glm(score ~ x, data = trial, prior_sd = "auto"))
  # The linear predictor at the mean of x, and the slope.
  map <- rbind(c(1, mean(x)), c(0, 1))
  sds <- 2.5 * sd(trial$score) / c(1, sqrt(mean((x - mean(x))^2)))
  expect_equal(c(map %*% prior$mean), c(mean(trial$score), 0))
  expect_equal(map %*% solve(prior$precision) %*% t(map), diag(sds^2))
  expect_equal(prior$dispersion, sd(trial$score))

  fit <- quick_glm(count ~ offset(o), "negbinomial", trial, prior_sd = "auto")
  expect_equal(prior_of(fit)$mean, log(mean(trial$count)) - mean(trial$o))
  expect_equal(c(prior_of(fit)$precision), 1 / 2.5^2)
  expect_identical(prior_of(fit)$dispersion, 1)
  expect_output(print(fit), "scaled to")
})

test_that("default priors do not depend on the units of the data", {
  run <- function(formula) {
    summary(anti_glmer(formula, trial, prior_sd = "auto", iter = 500, seed = 1))
  }
  plain <- run(score ~ x + (0 + x | g))
  scaled <- run(I(1e3 * score + 50) ~ I(x / 100) + (0 + I(x / 100) | g))
  units <- c(1e3, 1e5, 1e3, 1e5)
  expect_within(
    (scaled$mean - c(50, 0, 0, 0)) / units, plain$mean, sqrt(2) * plain$mcse
  )
})

test_that("priors that cannot be used together are refused", {
  expect_refusal(
    quick(y ~ x, toy, prior_sd = "auto", prior_mean = 1), "sets it"
  )
  expect_refusal(
    quick(y ~ x, toy, prior_sd = "auto", prior_precision = 1), "not both"
  )
  expect_refusal(
    quick_glm(count ~ x, poisson, trial, prior_dispersion = 1), "Poisson"
  )
})
