test_that("the density is the posterior under every law on the coefficients", {
  laws <- list(
    new_prior("student_t", df = 3, location = 0.5, scale = 0.3),
    new_prior("laplace", location = -2, scale = c(0.2, 1)),
    new_prior("series_t", df = 1, location = 0.2, scale = 0.4),
    list(v = new_prior("student_t", df = 1, location = 0, scale = 2))
  )
  normal <- new_prior("normal", location = 1, scale = 0.5)
  cauchy <- new_prior("student_t", df = 1, location = 1, scale = 0.5)
  for (law in laws) {
    expect_exact_density(regression_pieces(
      y ~ x + v, family_data(poisson()), poisson(),
      prior = law, prior_intercept = normal
    ))
    expect_exact_density(regression_pieces(
      y ~ x + v + (1 | a), family_data(gaussian()), gaussian(),
      prior = law, prior_intercept = cauchy
    ))
  }
})

test_that("the density is the posterior under every law on the scales", {
  laws <- list(
    new_prior("normal", location = 0.5, scale = 0.3),
    new_prior("student_t", df = 3, location = 0, scale = 2),
    new_prior("laplace", location = 0, scale = 2),
    new_prior("exponential", rate = 3), new_prior("gamma", shape = 3, rate = 2)
  )
  families <- list(gaussian(), "negbinomial", Gamma("log"))
  for (i in seq_along(laws)) {
    family <- families[[i %% 3 + 1]]
    expect_exact_density(regression_pieces(
      y ~ x + (x + v | a) + (1 | b), family_data(family), family,
      prior_aux = laws[[i]], prior_group_sd = list(laws[[i]]),
      prior_covariance = new_prior("lkj", eta = i / 2)
    ))
  }
})

test_that("the density is the posterior under decov()", {
  prior <- decov_law()$write(2, 1.7, 2.5, 0.6)
  for (family in list(gaussian(), "negbinomial", poisson())) {
    expect_exact_density(regression_pieces(
      y ~ x + (x + v | a) + (1 | b), family_data(family), family,
      prior_covariance = prior
    ))
  }
})

test_that("a kink or a tail that the data bound leaves control variates true", {
  run <- function(prior) {
    anti_glm(
      y ~ x, binomial, six_trials,
      prior = prior, prior_intercept = normal(0, 1), iter = 8000, seed = 1
    )
  }
  kinked <- run(laplace_law()$write(0, 0.5))
  exact <- slope_exact(function(b) -abs(b) / 0.5)
  expect_marginals(kinked, exact, variables = "x")
  corrected <- summary(kinked, mcse = "all", variables = "x")
  plain <- summary(
    kinked, mcse = "all", variables = "x", control_variates = FALSE
  )
  expect_lt(corrected$mcse_sd, plain$mcse_sd)

  tailed <- run(student_t_law()$write(3, 0, 1))
  expect_null(attr(tailed, "scores")$unsound)
  exact <- slope_exact(function(b) dt(b, 3, log = TRUE))
  expect_marginals(tailed, exact, variables = "x")
})

test_that("a heavy tail that the data do not bound turns them off", {
  apart <- transform(six_trials, y = x > 0)
  heavy <- list(
    quick_glm(y ~ x, binomial, apart, prior = student_t(3), prior_sd = "auto"),
    quick_glm(y ~ x + I(0 * x), binomial, six_trials, prior = cauchy()),
    quick_glmer(score ~ (1 | h), trial, prior_group_sd = cauchy(0, 1))
  )
  for (fit in heavy) {
    expect_message(short(summary(fit)), "heavy tail of the prior")
  }
  light <- list(
    quick_glm(y ~ x, binomial, apart, prior = laplace(), prior_sd = "auto"),
    quick_glmer(score ~ (1 | g), trial, prior_group_sd = cauchy(0, 1))
  )
  for (fit in light) expect_null(attr(fit, "scores")$unsound)
})

test_that("a heavy tail gives way to data that are far from it", {
  withr::local_seed(1)
  far <- data.frame(x = rnorm(40))
  far$y <- 5000 + 800 * far$x + rnorm(40)
  fit <- expect_silent(anti_glm(
    y ~ x, data = far, prior = cauchy(0, 0.1), prior_intercept = cauchy(),
    seed = 1
  ))
  expect_equal(coef(fit), coef(lm(y ~ x, far)), tolerance = 1e-5)
  # These tails are so light that the main mode has a small slope, and a sigma
  # large enough to explain the data.
  dear <- list(laplace_law()$write(0, 0.1), student_t_law()$write(99, 0, 1))
  for (prior in dear) {
    fit <- expect_silent(anti_glm(y ~ x, data = far, prior = prior, seed = 1))
    expect_lt(abs(mean(fit$x)), 1)
    expect_gt(min(fit$sigma), 400)
  }
})
