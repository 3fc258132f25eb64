test_that("the columns are the documented ones, with R's own statistics", {
  draws <- anti_mcmc(model_pumps(), iter = 201, seed = 1)
  table <- summary(draws)
  expect_identical(class(table), c("anti_summary", "data.frame"))
  expect_named(table, c(
    "variable", "mean", "mcse", "sd", "q2.5", "q50", "q97.5", "ess", "vrf",
    "rhat"
  ))
  x <- unname(as.matrix(draws))
  expect_equal(table$mean, colMeans(x))
  expect_equal(table$sd, apply(x, 2, sd))
  expect_equal(table$ess, table$sd^2 / table$mcse^2)
  expect_named(summary(draws, 0.1, "all")[-(1:8)], c("mcse_sd", "mcse_q10"))
})

test_that("quantiles are R's, whatever the ties, tails and scale", {
  withr::local_seed(1)
  draws <- ar_draws(101, 3)
  probs <- c(0, 0.013, 0.5, 0.9, 1)
  columns <- list(
    draws$x, round(draws$x), 1 / draws$x, 1e9 + 1e-6 * draws$x,
    1e-200 * draws$x, exp(50 * draws$x), draws$x > 0
  )
  for (x in columns) {
    draws$x <- x
    table <- short(anti_summary(draws, probs))
    found <- unlist(table[quantile_names(probs)], use.names = FALSE)
    exact <- quantile(x + 0, probs, names = FALSE)
    expect_true(all(abs(found - exact) <= 1e-14 * abs(exact)))
  }
})

# Geyer's (1992) initial monotone sequence, for the columns of `series`.
geyer <- function(series) {
  gamma <- rowMeans(apply(series - mean(series), 2, function(x) {
    acf(x, length(x) - 1, "covariance", plot = FALSE, demean = FALSE)$acf
  }))
  pairs <- colSums(matrix(gamma, 2))
  pairs <- cummin(pairs[cumprod(pairs > 0) == 1])
  (2 * sum(pairs) - gamma[1]) / (1 - (4 * length(pairs) - 1) / length(series))
}

test_that("the MCSE comes from each group's series of across-chain means", {
  withr::local_seed(1)
  for (rho in c(0.1, 0.4, 0.7)) {
    draws <- ar_draws(2000, 3, 2, rho)
    means <- tapply(draws$x, draws[c(".iteration", ".group")], mean)
    for (path in cpp_simd_paths()) {
      table <- on_path(path, short(anti_summary(draws)))
      expect_equal(table$mcse, sqrt(geyer(means) / 4000))
      expect_equal(table$vrf, 3 * geyer(means) / geyer(matrix(draws$x, 2000)))
    }
  }
})

test_that("a long memory, which is batched, gives the known error", {
  withr::local_seed(1)
  stated <- replicate(100, short(anti_summary(ar_draws(8000, 2, 1, 0.98)))$mcse)
  expect_equal(mean(stated), 1 / 0.02 / sqrt(16000), tolerance = 0.08)
})

test_that("R-hat is posterior's", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  draws <- ar_draws(201, 4)
  columns <- list(draws$x, round(draws$x), draws$x * draws$.chain)
  for (x in columns) {
    draws$x <- x
    expected <- posterior::rhat(matrix(x, 201))
    expect_equal(short(anti_summary(draws))$rhat, expected, tolerance = 1e-4)
  }
})

test_that("the errors of mean, sd and quantile match their spread over runs", {
  tables <- lapply(1:400, function(seed) {
    summary(anti_mcmc(model_slice(), seed = seed), 0.975, "all")
  })
  expect_coverage(tables, slice_mean)
  runs <- do.call(rbind, tables)
  stated <- sqrt(colMeans(runs[c("mcse", "mcse_sd", "mcse_q97.5")]^2))
  measured <- vapply(runs[c("mean", "sd", "q97.5")], sd, 0)
  expect_within(stated / measured, 1, 1 / sqrt(2 * 400))
})

test_that("the warning ignores the coupled ESS", {
  withr::local_seed(1)
  slow <- ar_draws(300, 2, rho = 0.99)
  slow$x[301:600] <- rnorm(300, sd = 1e-3) - slow$x[1:300]
  expect_warning(table <- anti_summary(slow), class = "antithetic_short_run")
  expect_gt(table$ess, 1e6)
  apart <- within(ar_draws(rho = 0.1), x <- x + .chain)
  expect_warning(anti_summary(apart), "`x`: R-hat")
  expect_silent(anti_summary(ar_draws()))
})

test_that("what cannot be estimated is NA", {
  diagnostics <- c("mcse", "ess", "vrf", "rhat", "mcse_sd", "mcse_q50")
  unknown <- function(draws) {
    table <- expect_silent(anti_summary(draws, mcse = "all"))
    values <- unlist(table[diagnostics], use.names = FALSE)
    expect_identical(values, rep(NA_real_, 6))
    table
  }
  expect_true(is.finite(unknown(anti_probit(y ~ 1, toy, iter = 5))$mean))
  unknown(anti_mcmc(model_slice(), 1, 1, coupling = "independent"))
  draws <- anti_mcmc(model_slice())
  expect_identical(unknown(within(draws, x <- 0.1))$sd, 0)
  expect_identical(unknown(within(draws, x[5] <- NA))$mean, NA_real_)
  expect_identical(unknown(within(draws, x[5] <- Inf))$mean, NA_real_)
})

test_that("a perfect coupling has no error, and never a negative one", {
  linear <- anti_model(function(x, u) x / 2 + qnorm(u), 1, 0, NULL, TRUE)
  table <- summary(anti_mcmc(linear, coupling = "normal", seed = 1))
  expect_true(table$mcse >= 0 && table$mcse < 1e-12)
  withr::local_seed(1)
  expect_gt(short(anti_summary(ar_draws(100, rho = -0.99)))$mcse, 0)
})

test_that("bad arguments are named", {
  expect_refusals(anti_summary, list(x = anti_mcmc(model_slice())), list(
    probs = 2, probs = NA, mcse = TRUE, variables = 1, control_variates = NA,
    digits = 0
  ))
  expect_refusal(summary(anti_mcmc(model_slice()), variables = "y"), "`y`")
})

test_that("many short groups give an error from their differences", {
  draws <- anti_cftp(
    reflecting_walk(), 2, 5,
    groups = 60, coupling = "lhs", seed = 1
  )
  table <- expect_silent(summary(draws, mcse = "all"))
  means <- tapply(draws[[1]], draws$.group, mean)
  expect_equal(table$mcse, sd(means) / sqrt(60))
  expect_gt(table$mcse_sd, 0)
  expect_identical(table$rhat, NA_real_)
})

test_that("coef() of a summary is a matrix that starts with mean and sd", {
  fit <- transform(quick(y ~ x, toy), odds = exp(x))
  table <- short(summary(fit))
  found <- coef(table)
  expect_identical(rownames(found), c("(Intercept)", "x"))
  expect_equal(found[, 1], coef(fit))
  expect_equal(found[, 2], sqrt(diag(vcov(fit))))
  expect_setequal(colnames(found), names(table)[-1])
})

test_that("single levels are left out, but must converge", {
  draws <- fixed_draws(c(b = 0, "r_g[a,x]" = 0, "r_g[b,x]" = 0), 1)
  attr(draws, "fit") <-
    list(groups = list(list(effects = names(draws)[2:3])))
  expect_identical(expect_silent(summary(draws))$variable, "b")
  expect_output(print(summary(draws)), "`variables = \"r_g\"`")
  levels <- summary(draws, variables = "r_g")
  expect_identical(levels$variable, names(draws)[2:3])
  draws[[3]] <- draws[[3]] + draws$.chain
  expect_warning(
    summary(draws[order(draws$b), ]), "for `r_g[b,x]`: R-hat",
    fixed = TRUE
  )
})
