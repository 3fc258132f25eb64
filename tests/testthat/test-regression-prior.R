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
