families <- list(
  gaussian(), binomial(), binomial("probit"), binomial("cloglog"), poisson(),
  Gamma("log")
)

test_that("links are those of stats", {
  eta <- seq(-2, 2, 0.5)
  for (theirs in families) {
    ours <- family_of(theirs)
    expect_equal(c(ours$inverse_link(eta)), theirs$linkinv(eta))
    expect_equal(ours$inverse_link_slope(eta), theirs$mu.eta(eta))
    expect_equal(ours$link_function(theirs$linkinv(eta)), eta)
    expect_identical(ours$as_stats()[1:2], theirs[1:2])
  }
})

test_that("log-likelihoods add up to those of glm()", {
  total <- function(oracle, response, dispersion = NULL) {
    family <- family_of(oracle$family)
    sum(vapply(1:48, function(i) {
      family$log_lik(oracle$linear.predictors[[i]], response, i, dispersion)
    }, 0))
  }
  w <- trial$w + 1
  oracle <- glm(hits ~ x, poisson, trial, w + 1)
  expect_equal(
    total(oracle, list(y = trial$hits, weights = w)), c(logLik(oracle))
  )
  oracle <- glm(score ~ x, gaussian, trial, w + 1)
  sigma <- sqrt(deviance(oracle) / 48)
  expect_equal(
    total(oracle, list(y = trial$score, weights = w), sigma), c(logLik(oracle))
  )
  oracle <- glm(cost ~ x, Gamma("log"), trial)
  shape <- 48 / deviance(oracle)
  expect_equal(
    total(oracle, list(y = trial$cost, weights = w / w), shape),
    c(logLik(oracle))
  )
  counts <- list(successes = trial$hits, failures = 4 - trial$hits)
  for (link in c("logit", "probit", "cloglog")) {
    oracle <- glm(cbind(hits, 4 - hits) ~ x, binomial(link), trial)
    expect_equal(total(oracle, counts), c(logLik(oracle)))
  }
})

test_that("binomial log-likelihoods are finite far into the tails", {
  success <- list(successes = 1, failures = 0)
  expect_equal(binomial_family("cloglog")$log_lik(-800, success, 1), -800)
  expect_equal(binomial_family("logit")$log_lik(-800, success, 1), -800)
  expect_equal(binomial_family("cloglog")$log_lik(800, success, 1), 0)
})

test_that("simulated responses have the documented mean and variance", {
  withr::local_seed(1)
  n <- 20000
  variances <- c(gaussian = 9 / 2, poisson = 5, negbinomial = 5 + 25 / 3)
  variances["Gamma"] <- 25 / 6
  for (name in names(variances)) {
    y <- family_called(name)$simulate(rep(5, n), rep(2, n), 3)
    squares <- (y - 5)^2
    expect_within(
      c(mean(y), mean(squares)), c(5, variances[[name]]),
      c(sd(y), sd(squares)) / sqrt(n)
    )
  }
})

test_that("the posteriors of the further families are those of quadrature", {
  for (case in quadrature_cases) {
    expect_marginals(case_draws(case, iter = 2000, seed = 1), case_exact(case))
  }
})
