test_that("the default priors are rstanarm's", {
  fit <- anti_stan_glmer(score ~ x + (x | g), trial, refresh = 0, seed = 1)
  table <- prior_summary.anti_fit(fit)
  s <- sd(trial$score)
  expect_identical(
    table$law, c("normal", "normal", "exponential", "decov", "lkj")
  )
  expect_equal(table$location[1:2], c(mean(trial$score), 0))
  expect_equal(table$scale[1:2], 2.5 * s / c(1, sd(trial$x)))
  expect_equal(table$rate[3], 1 / s)
  expect_s3_class(fit, "anti_glmer")
  expect_true("b[x g:a]" %in% names(fit))
  expect_equal(
    fit$`Sigma[g:x,(Intercept)]`,
    fit$cor_g__Intercept__x * fit$sd_g__Intercept * fit$sd_g__x
  )
  expect_length(predict(fit, data.frame(x = 0, g = "new")), 1)
  expect_refusal(
    predict(fit, data.frame(x = 0, g = "new"), allow.new.levels = FALSE), "new"
  )
})

test_that("`chains` and `iter` set the number of draws", {
  draws <- function(...) {
    nrow(anti_stan_glm(score ~ x, data = trial, seed = 1, ...))
  }
  expect_identical(draws(), 4000L)
  expect_identical(
    draws(chains = 2, iter = 5000, warmup = 1000, thin = 2), 4000L
  )
  expect_identical(draws(iter = 10000, cores = 4, adapt_delta = 0.99), 20000L)
  expect_identical(draws(chains = 1, iter = 100), 2000L)
  expect_message(draws(algorithm = "optimizing"), "`algorithm`")
  expect_refusals(anti_stan_glm, list(formula = score ~ x, data = trial), list(
    chains = 0, iter = 1e12, warmup = 2000, thin = 0, algorithm = "mcmc",
    QR = 1, sparse = NA, prior_PD = "yes", prior_ops = 1, tolerance = -1
  ))
})

test_that("the other forms and update() stay with rstanarm's priors", {
  counts <- anti_stan_glm.nb(count ~ x, trial, prior = normal(0, 1), seed = 1)
  expect_same_draws(counts, anti_stan_glm(
    count ~ x, neg_binomial_2, trial, prior = normal(0, 1), seed = 1
  ))
  expect_named(counts[3], "reciprocal_dispersion")
  mixed <- update(counts, . ~ . + (1 | g))
  expect_same_draws(mixed, anti_stan_glmer.nb(
    count ~ x + (1 | g), trial, prior = normal(0, 1), seed = 1
  ))
  linear <- anti_stan_lmer(score ~ (1 | g), trial, prior_PD = TRUE, seed = 1)
  expect_law(linear$sd_g__Intercept / linear$sigma, "pexp")
  expect_identical(nobs(update(linear, newdata = trial[1:30, ])), 30L)
  expect_refusal(
    anti_stan_lmer(score ~ (1 | g), trial, family = poisson), "`family`"
  )
})

test_that("what would change the model is honoured or refused", {
  glm <- function(...) anti_stan_glm(data = trial, seed = 1, ...)
  expect_refusal(glm(score ~ x, weights = w), "`weights`")
  expect_refusal(
    glm(score ~ x, prior_aux = normal(1, 1)), "location of `prior_aux`"
  )
  expect_refusal(glm(score ~ x, prior = hs()), "`hs()`")
  expect_refusal(glm(cost ~ x, Gamma), "inverse")
  expect_refusal(glm(count ~ x, neg_binomial_2, prior_aux = NULL), "improper")
  expect_refusal(glm(score ~ x, prior = NULL, prior_PD = TRUE), "flat for `x`")
  expect_warning(glm(score ~ 1, prior = normal()), "`prior` is not used")
  expect_warning(glm(score ~ x + I(0 * x)), "constant: `I\\(0")
  glmer <- function(...) anti_stan_lmer(..., data = trial)
  expect_refusal(glmer(score ~ x + I(2 * x) + (1 | g)), "aliased", "`I(2 * x)`")
  expect_refusal(glmer(score ~ (x | g), prior_covariance = lkj()), "`decov()`")
})

test_that("the same call gives rstanarm's posterior", {
  skip_if_not_installed("rstanarm")
  skip_on_cran()
  small <- trial[1:24, ]
  small$rate <- small$hits / 4
  calls <- alist(
    stan_glm(score ~ x + o, data = small, prior = normal(1:2, 0.3), QR = TRUE),
    stan_glm(
      score ~ w, data = small, prior_intercept = normal(3, 0.3), sparse = TRUE,
      prior_aux = cauchy(0, 0.1, TRUE)
    ),
    stan_glm(
      rate ~ x, binomial("probit"), small, rep(4, 24), prior = cauchy(1, 0.1),
      prior_intercept = student_t(3, 1, 0.2)
    ),
    stan_glm(
      cost ~ x, Gamma("log"), small, prior = laplace(0, 0.1, TRUE),
      prior_aux = normal(0, 1)
    ),
    stan_glmer.nb(
      count ~ x + (1 | h) + (1 | g), small,
      prior_covariance = decov(shape = 3, scale = c(0.02, 0.2))
    ),
    stan_lmer(
      score ~ x + (x | g), small, prior_covariance = decov(3, 2, 3, 0.2)
    )
  )
  for (call in calls) {
    call[c("seed", "refresh", "iter")] <- list(1, 0, 3000)
    theirs <- suppressWarnings(as.array(
      eval(call, list(small = small), asNamespace("rstanarm"))
    ))
    call[[1]] <- as.name(paste0("anti_", call[[1]]))
    names <- grep(
      "^(b|Sigma)\\[", dimnames(theirs)[[3]], invert = TRUE, value = TRUE
    )
    ours <- as.array(eval(call))
    for (name in dimnames(theirs)[[3]]) {
      f <- if (name %in% names) identity else function(x) sqrt(abs(x))
      for (statistic in c("mean", "sd")) {
        error <- getExportedValue("posterior", paste0("mcse_", statistic))
        pair <- list(f(ours[, , name]), f(theirs[, , name]))
        values <- vapply(pair, statistic, 0)
        expect_within(values[1], values[2], sqrt(sum(vapply(pair, error, 0)^2)))
      }
    }
  }
})

test_that("rstanarm's default priors may be written out", {
  data <- changed(trial, y = 1000 + trial$score)
  priors <- function(...) {
    prior_summary.anti_fit(anti_stan_glm(..., data = data, iter = 10, seed = 1))
  }
  usual <- priors(y ~ x)
  expect_equal(usual$location[1], mean(data$y))
  expect_equal(usual, priors(
    y ~ x,
    prior = default_prior_coef(family),
    prior_intercept = default_prior_intercept(family)
  ))

  skip_if_not_installed("rstanarm")
  default <- rstanarm::default_prior_intercept(gaussian())
  expect_equal(usual, priors(
    y ~ x, prior = rstanarm::default_prior_coef(), prior_intercept = default
  ))
  counts <- priors(count ~ x, poisson, prior_intercept = default)
  expect_equal(counts$location[1], 0)
  own <- quick_glm(y ~ x, data = data, prior_intercept = default)
  expect_equal(prior_summary.anti_fit(own)$location[1], mean(data$y))
})

test_that("a file that Stan would write is not left out in silence", {
  expect_message(
    anti_stan_glm(score ~ 1, data = trial, sample_file = "a.csv", seed = 1),
    "`sample_file`"
  )
})
