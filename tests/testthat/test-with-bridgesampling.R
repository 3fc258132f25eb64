skip_if_not_installed("bridgesampling")

evidence <- function(fit, ...) {
  withr::with_seed(1, bridgesampling::bridge_sampler(fit, ...))
}

test_that("marginal likelihoods are those of quadrature", {
  skip_if_not_installed("mgcv")
  skip_if_not_installed("brms")
  for (case in term_cases) {
    fit <- case$fit(seed = 1)
    found <- evidence(fit)
    expect_within(found$logml, case$exact(fit)$evidence, found$mcse_logml)
    expect_lt(found$mcse_logml, 0.006)
    # bridgesampling can work out the error from what we return.
    ratio <- bridgesampling::error_measures(found)$cv / found$mcse_logml
    expect_lt(abs(log(ratio)), log(2))
  }
})

# On a few rows, the mean likelihood of draws from the prior is accurate.
test_that("every prior and family has its constant", {
  data <- data.frame(
    x = c(-1, 0.5, 1, -0.3, 0.2, 1.4), g = gl(2, 3), w = c(1, 2, 1, 0, 1, 1),
    y = c(0.3, 1.1, 0.8, 2, 0.5, 1.6), count = c(0, 2, 1, 3, 0, 4),
    share = c(0, 0.4, 1, 0.2, 0.7, 0), grade = c(1, 2, 4, 2, 1, 4)
  )
  calls <- alist(
    anti_glmer(
      y ~ x + (x | g), data, weights = w, prior = laplace(0, 1),
      prior_intercept = logistic(1, 0.5), prior_covariance = lkj(2)
    ),
    anti_stan_glmer(
      count ~ x + (x | g), data, "poisson", prior = student_t(4, 0, 0.5),
      prior_intercept = normal(0, 1), prior_covariance = decov(2, 2, 2, 0.3)
    ),
    anti_stan_glmer(y ~ (1 | g), data, prior_intercept = normal(1, 1)),
    anti_glm(
      count ~ x, "zero_inflated_negbinomial", data, prior_sd = 0.7,
      prior_aux = list(shape = gamma(3, 1), zi = beta(2, 4))
    ),
    anti_glm(y ~ x, Gamma("log"), data, w, prior_precision = diag(2) + 2),
    anti_glm(y ~ 1, "student", data, prior_sd = 1),
    anti_glm(share ~ x, "zero_one_inflated_beta", data, prior_sd = 1),
    anti_glm(cbind(count, 4 - count) ~ x, binomial, data, prior_sd = 1),
    anti_glm(
      grade ~ x, "cumulative", data,
      prior_sd = 1, prior_intercept = normal(0, 1)
    )
  )
  for (call in calls) {
    found <- evidence(eval(as.call(c(as.list(call), seed = 1))))
    size <- if (is_rstanarm_call(call)) 4e4 else 1e4
    call[c("prior_PD", "iter", "seed")] <- list(TRUE, size, 1)
    prior <- eval(call)
    likelihood <- exp(rowSums(anti_log_lik(prior)))
    error <- sd(likelihood) / mean(likelihood) / sqrt(nrow(prior))
    expect_lt(error, 0.04)
    expect_within(
      found$logml, log(mean(likelihood)), sqrt(error^2 + found$mcse_logml^2)
    )
  }
})

test_that("a Bayes factor is the ratio, for the same rows and proper priors", {
  light <- anti_glm(mpg ~ wt, data = mtcars, prior_sd = "auto", seed = 1)
  full <- update(light, . ~ . + hp)
  withr::local_seed(1)
  factor <- bridgesampling::bayes_factor(full, light, log = TRUE)
  expect_within(factor$bf, evidence(full)$logml - evidence(light)$logml, 0.01)
  expect_output(print(factor), "in favor of full over light")
  expect_length(evidence(light, repetitions = 2, silent = TRUE)$logml, 2)
  chances <- bridgesampling::post_prob(full, light)
  expect_within(qlogis(chances[["full"]]), factor$bf, 0.01)
  fewer <- update(light, data = mtcars[-1, ])
  expect_refusal(bridgesampling::bayes_factor(full, fewer), "different")
  expect_refusal(evidence(update(light, prior_sd = Inf)), "`wt`", "flat")
  expect_refusal(evidence(update(light, prior_PD = TRUE)), "prior alone")
})

test_that("brms's functions get there with nothing compiled", {
  skip_if_not_installed("brms")
  withr::local_seed(1)
  prior <- brms::set_prior("normal(0, 1)")
  fit <- function(formula, ...) anti_brm(formula, brms_rows, seed = 1, ...)
  first <- fit(y ~ x, prior = prior)
  second <- fit(count ~ 1, family = poisson())
  # Responses that share nothing multiply their marginal likelihoods.
  both <- fit(
    brms::bf(y ~ x) + brms::bf(count ~ 1, family = poisson()) +
      brms::set_rescor(FALSE),
    prior = brms::set_prior("normal(0, 1)", resp = "y")
  )
  expect_within(
    evidence(both)$logml, evidence(first)$logml + evidence(second)$logml, 0.008
  )
  expect_gt(brms::bayes_factor(first, fit(y ~ 1))$bf, 10)
  stored <- brms::add_criterion(first, "marglik")
  expect_identical(evidence(stored), stored$criteria$marglik)
  expect_warning(evidence(fit(y ~ x)), "`b_x`", class = "antithetic_flat_prior")
})
