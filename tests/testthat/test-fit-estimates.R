fit <- anti_glm(y ~ x + z, binomial("probit"), toy, iter = 500, seed = 1)

test_that("coef(), vcov() and confint() agree with summary()", {
  for (corrected in c(TRUE, FALSE)) {
    table <- summary(fit, c(0.05, 0.95), control_variates = corrected)
    named <- function(x) stats::setNames(x, table$variable)
    expect_equal(coef(fit, control_variates = corrected), named(table$mean))
    expect_equal(
      diag(vcov(fit, control_variates = corrected)), named(table$sd^2)
    )
    expect_equal(
      confint(fit, 3:2, 0.9, control_variates = corrected),
      cbind("5 %" = named(table$q5), "95 %" = table$q95)[3:2, ]
    )
  }
  expect_equal(vcov(fit, control_variates = FALSE), cov(as.matrix(fit)))
  expect_refusal(coef(fit, control_variates = "no"), "`control_variates`")
})

test_that("corrected correlations are closer to the exact ones", {
  withr::local_seed(1)
  mixing <- matrix(c(1, 0, 0, 0.8, 0.6, 0, -0.5, 0, 1), 3)
  exact <- cov2cor(crossprod(mixing))
  errors <- replicate(10, {
    draws <- scored_draws(
      function(z) log(qgamma(pnorm(z), 20)) %*% mixing,
      function(x) (20 - exp(x %*% solve(mixing))) %*% t(solve(mixing)), d = 3
    )
    attr(draws, "fit") <-
      replace(fit_spec(fit), "coefficients", list(indexed("x", 3)))
    class(draws) <- class(fit)
    c(sum((cov2cor(vcov(draws)) - exact)^2),
      sum((cor(as.matrix(draws)) - exact)^2))
  })
  expect_lt(sum(errors[1, ]), sum(errors[2, ]) / 20)
})

test_that("rows chosen by their values get plain averages", {
  part <- fit[fit$x > median(fit$x), ]
  expect_equal(coef(part), colMeans(as.matrix(part)))
  expect_equal(vcov(part), cov(as.matrix(part)))
  expect_equal(confint(part, "x")[1], quantile(part$x, 0.025, names = FALSE))
})

test_that("a mixed model's coefficients, sds and correlations are corrected", {
  skip_if_not_installed("lme4")
  mixed <- anti_glmer(
    Reaction ~ Days + (Days | Subject), lme4::sleepstudy,
    iter = 500, seed = 1
  )
  corrected <- expect_silent(summary(mixed, mcse = "all"))
  plain <- summary(mixed, mcse = "all", control_variates = FALSE)
  expect_identical(nrow(corrected), 6L)
  expect_within(corrected$mean, plain$mean, plain$mcse)
  expect_within(corrected$sd, plain$sd, plain$mcse_sd)
  expect_true(all(corrected$mcse_sd < plain$mcse_sd))
})
