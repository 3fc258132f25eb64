# The log posterior of `y ~ x + offset(o)` under flat priors on the
# coefficients. `row(i, eta, spread)` is one row's log-likelihood. A third
# coordinate is the log of the spread, which has an exponential prior.
posterior_of <- function(row, prior_mean = NULL) {
  function(points) {
    spread <- if (!is.null(prior_mean)) exp(points[, 3])
    total <- if (is.null(spread)) 0 else log(spread) - spread / prior_mean
    for (i in which(trial$w > 0)) {
      eta <- points[, 1] + points[, 2] * trial$x[i] + trial$o[i]
      total <- total + row(i, eta, spread)
    }
    total
  }
}

fit_trial <- function(response, family, ...) {
  formula <- eval(bquote(.(response) ~ x + offset(o)))
  anti_glm(formula, family, trial, trial$w, iter = 2000, seed = 1, ...)
}

as_is <- list(identity, identity)

test_that("a linear regression agrees with quadrature", {
  row <- function(i, eta, sigma) {
    dnorm(trial$score[i], eta, sigma / sqrt(trial$w[i]), log = TRUE)
  }
  exact <- function(prior_mean) {
    marginal_quadrature(
      posterior_of(row, prior_mean), c(1, 0, 0), c(as_is, exp)
    )
  }
  default <- exact(sd(trial$score[trial$w > 0]))
  fit <- fit_trial(quote(score), gaussian)
  expect_named(as.data.frame(as.matrix(fit)), c("(Intercept)", "x", "sigma"))
  expect_marginals(fit, default)
  expect_marginals(fit, default, control_variates = FALSE)

  narrow <- fit_trial(quote(score), gaussian, prior_dispersion = 0.1)
  expect_marginals(narrow, exact(0.1))
  expect_failure(expect_within(
    summary(narrow)$mean, default$mean, summary(narrow)$mcse
  ))
})

test_that("each binomial link agrees with quadrature", {
  for (link in c("logit", "probit", "cloglog")) {
    inverse <- make.link(link)$linkinv
    row <- function(i, eta, spread) {
      trial$w[i] * dbinom(trial$hits[i], 4, inverse(eta), log = TRUE)
    }
    expect_marginals(
      fit_trial(quote(cbind(hits, 4 - hits)), binomial(link)),
      marginal_quadrature(posterior_of(row), c(0, 0), as_is)
    )
  }
})

test_that("a Poisson regression agrees with quadrature", {
  row <- function(i, eta, spread) {
    trial$w[i] * dpois(trial$hits[i], exp(eta), log = TRUE)
  }
  expect_marginals(
    fit_trial(quote(hits), poisson),
    marginal_quadrature(posterior_of(row), c(0.5, 0), as_is)
  )
})

test_that("a negative binomial regression agrees with quadrature", {
  row <- function(i, eta, spread) {
    trial$w[i] * dnbinom(trial$count[i], spread^-2, mu = exp(eta), log = TRUE)
  }
  fit <- fit_trial(quote(count), "negbinomial")
  fit$shape <- 1 / sqrt(fit$shape) # the shape itself has no mean
  expect_marginals(
    fit, marginal_quadrature(posterior_of(row, 1), c(2, 0, 0), c(as_is, exp))
  )
})

test_that("a gamma regression agrees with quadrature", {
  row <- function(i, eta, spread) {
    shape <- trial$w[i] / spread^2
    dgamma(trial$cost[i], shape, shape / exp(eta), log = TRUE)
  }
  fit <- fit_trial(quote(cost), Gamma("log"), prior_dispersion = 0.5)
  fit$shape <- log(fit$shape)
  exact <- marginal_quadrature(
    posterior_of(row, 0.5), c(1, 0, 0), c(as_is, function(x) -2 * x)
  )
  # The map is decreasing, but the quadrature reads its tails from the left.
  exact[3, c("q2.5", "q97.5")] <- exact[3, c("q97.5", "q2.5")]
  expect_marginals(fit, exact)
})

test_that("a default fit reaches its tolerance in silence, also on lupus", {
  for (seed in 1:3) {
    expect_silent(
      fit <- anti_glm(disease ~ ., binomial("probit"), lupus, seed = seed)
    )
    table <- expect_silent(summary(fit, c(0.025, 0.975), "all"))
    errors <- as.matrix(table[startsWith(names(table), "mcse")])
    expect_lte(max(errors / table$sd), 0.05)
    expect_within(table$mean, lupus_exact$mean, table$mcse)
  }
})

test_that("threads and workers do not change the draws", {
  many <- trial[rep(1:48, 100), ]
  run <- function(threads, groups) {
    common <- list(threads = threads, groups = groups, seed = 1)
    fits <- list(
      do.call(anti_glm, c(count ~ x, "negbinomial", list(trial), common)),
      do.call(anti_glmer, c(score ~ x + (1 | g), list(trial), common)),
      short(do.call(anti_glm, c(
        hits ~ x, poisson, list(many, iter = 10, warmup = 20), common
      )))
    )
    lapply(fits, function(fit) list(c(fit), attr(fit, "scores")))
  }
  expect_identical(run(2, 1), run(1, 1))
  local <- run(1, 2)
  expect_identical(run(2, 2), local)

  skip_on_cran()
  skip_if_not_installed("future")
  skip_if_not_built()
  saved <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(saved))
  expect_identical(run(1, 2), local)
})

test_that("control variates change the estimates and not the draws", {
  with <- anti_glm(hits ~ x, poisson, trial, iter = 500, seed = 1)
  without <- update(with, control_variates = FALSE)
  expect_identical(c(with), c(without))
  expect_equal(coef(without), colMeans(as.matrix(without)))
  expect_lt(max(summary(with)$mcse / summary(without)$mcse), 0.5)
})

test_that("large counts, and a large mean with a small sd, are accurate", {
  withr::local_seed(1)
  x <- rnorm(200)
  counts <- rpois(200, 1e6 * exp(x / 10))
  far <- 1e9 + x + rnorm(200)
  for (case in list(list(counts ~ x, poisson), list(far ~ x, gaussian))) {
    oracle <- glm(case[[1]], case[[2]])
    se <- sqrt(diag(vcov(oracle)))
    fit <- expect_silent(anti_glm(case[[1]], case[[2]], seed = 1))
    expect_lt(max(abs(coef(fit) - coef(oracle)) / se), 0.05)
    expect_equal(sqrt(diag(vcov(fit))) / se, se / se, tolerance = 0.05)
  }
})

test_that("billions of trials take no more work than a few", {
  formula <- cbind(1e8 * (hits + 1), 1e8 * (5 - hits)) ~ x
  oracle <- glm(formula, binomial, trial)
  fit <- expect_silent(anti_glm(formula, binomial, trial, seed = 1))
  expect_lt(max(abs(coef(fit) - coef(oracle)) / sqrt(diag(vcov(oracle)))), 0.05)
  expect_refusal(anti_probit(formula, trial), "trials", "`anti_glm()`")
})

test_that("counts without overdispersion do not keep the run going", {
  withr::local_seed(1)
  x <- rnorm(300)
  y <- rbinom(300, 12, plogis(x / 4))
  fit <- expect_silent(anti_glm(y ~ x, "negbinomial", seed = 1))
  oracle <- glm(y ~ x, poisson)
  expect_lt(max(abs(coef(fit) - coef(oracle)) / sqrt(diag(vcov(oracle)))), 0.1)
  expect_gt(median(fit$shape), 100)
  expect_lt(max(fit$.iteration), 10000)
})

test_that("rare events are as accurate under the probit as under the logit", {
  withr::local_seed(1)
  x <- rnorm(5000)
  y <- rank(x / 2 + rnorm(5000)) > 4978
  ess <- vapply(c("probit", "logit"), function(link) {
    min(summary(anti_glm(y ~ x, binomial(link), iter = 250, seed = 1))$ess)
  }, 0)
  expect_gt(min(ess), 20000)
  expect_message(
    suppressWarnings(anti_probit(y ~ x, iter = 200, seed = 1)), "anti_glm()",
    fixed = TRUE, class = "antithetic_slow_mixing"
  )
})

test_that("a covariate named sigma or shape stays apart from the family's", {
  named <- changed(trial, sigma = trial$x, shape = trial$x)
  fit <- quick_glm(score ~ sigma, data = named)
  expect_identical(colnames(as.matrix(fit))[2:3], c("sigma", "family_sigma"))
  expect_same_draws(fit, quick_glm(score ~ x, data = trial))
  fit <- quick_glm(cost ~ shape, Gamma("log"), named)
  expect_identical(colnames(as.matrix(fit))[2:3], c("shape", "family_shape"))
})

test_that("every form of a binomial response gives the same draws", {
  fit <- quick_glm(y ~ x, binomial, toy)
  typed <- ifelse(toy$y == 1, c("Yes", "yes "), "NO")
  for (response in list(toy$y == 1, factor(toy$y), typed)) {
    expect_same_draws(quick_glm(response ~ x, binomial, toy), fit)
  }
  expect_same_draws(
    quick_glm(hits / 4 ~ x, binomial, trial, rep(4, 48)),
    quick_glm(cbind(hits, 4 - hits) ~ x, binomial, trial)
  )
  expect_refusal(quick_glm(y + 1 ~ x, binomial, toy), "holds 1, 2")
  expect_refusal(quick_glm(y ~ x, binomial, toy, rep(0.5, 60)), "`weights`")
  ones <- quick_glm(rep(1, 30) ~ 1, binomial, prior_sd = 2)
  expect_gt(mean(as.matrix(ones)), 2)
})

test_that("short runs keep their shape, and absurd starts stay finite", {
  fit <- anti_glm(hits ~ 1, poisson, trial, iter = 5, seed = 1)
  expect_identical(dim(as.matrix(fit)), c(40L, 1L))
  expect_identical(nrow(suppressMessages(summary(fit))), 1L)
  families <- list(gaussian(), poisson(), "negbinomial", Gamma("log"))
  for (family in families) {
    warnings <- capture_warnings(far <- anti_glm(
      I(hits + 1) ~ x, family, trial,
      init = c(0, 1000), iter = 100, seed = 1
    ))
    expect_true(all(is.finite(as.matrix(far))))
    expect_true(length(warnings) > 0 || abs(coef(far)[2]) < 3)
  }
})

test_that("a call written for glm() runs, and other arguments are named", {
  expect_message(
    fit <- quick_glm(hits ~ x, poisson, trial, control = stop(), y = FALSE),
    "Ignoring .*`control`"
  )
  expect_same_draws(fit, quick_glm(hits ~ x, poisson, trial))
  expect_refusal(quick_glm(score ~ x, data = trial, chains = 4), "See `k`")
  expect_refusal(quick_glm(score ~ x, trial), "`data = `")
  expect_refusals(anti_glm, list(formula = score ~ x, data = trial), list(
    family = 1, tolerance = 0, control_variates = NA, prior_dispersion = -1,
    prior_sd = "weak", iter = 1e12, init = 1:3, weights = -trial$w,
    formula = score ~ 0, acceptance = 2
  ))
})
