test_that("the log-likelihood is binomial, for the rows with trials", {
  cells <- data.frame(x = 1:4, s = c(1, 0, 3, 4), n = c(5, 0, 4, 4), o = 0.1)
  fits <- list(
    quick(cbind(s, n - s) ~ x + offset(o), cells),
    quick(cbind(s, n - s) ~ x + offset(o), cells, sampler = quote(anti_logit))
  )
  for (i in 1:2) {
    eta <- cbind(1, cells$x) %*% t(as.matrix(fits[[i]])) + 0.1
    expected <- dbinom(cells$s, cells$n, c(pnorm, plogis)[[i]](eta), log = TRUE)
    expect_equal(anti_log_lik(fits[[i]]), t(expected[-2, ]), ignore_attr = TRUE)
  }
})

test_that("loo() estimates what leaving each row out gives", {
  skip_if_not_installed("loo")
  fit <- anti_probit(y ~ x, toy, seed = 1)
  refitted <- vapply(1:60, function(i) {
    p <- predict(anti_probit(y ~ x, toy[-i, ], seed = i), toy[i, ], "response")
    dbinom(toy$y[i], 1, p, log = TRUE)
  }, 0)
  expect_lt(abs(loo::loo(fit)$estimates["elpd_loo", 1] - sum(refitted)), 0.2)
  waic <- suppressWarnings(loo::waic(fit))
  expect_lt(abs(waic$estimates["elpd_waic", 1] - sum(refitted)), 0.3)
})

test_that("every family has its density, in the fitted rows and in new ones", {
  for_every_fit(function(fit, case) {
    expected <- case$log_lik(
      by_draw(fit, clinics[[case$observed]]), c(mu_by_hand(fit, case)),
      by_draw(fit, clinics$w), dispersion_by_hand(fit, case)
    )
    values <- anti_log_lik(fit)
    # make.link() keeps probabilities away from 0 and 1.
    usual <- expected > -20
    expect_equal(c(values)[usual], expected[usual], tolerance = 1e-6)
    expect_equal(anti_log_lik(fit, clinics[9:7, ]), values[, 9:7])
  })
})

test_that("what needs a maximised likelihood points to loo", {
  for (method in c(logLik, AIC, BIC, deviance, anova)) {
    expect_refusal(method(quick(y ~ x, toy)), "loo::loo")
  }
})
