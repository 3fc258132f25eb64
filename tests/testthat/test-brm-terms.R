skip_if_not_installed("brms")

test_that("related levels have the posterior of quadrature", {
  fit <- term_cases$Relatives$fit(seed = 1)
  expect_null(compiled_program(fit))
  expect_posterior(fit, term_cases$Relatives$exact()$table)
})

test_that("their prior alone has the known covariance", {
  fit <- term_cases$Relatives$fit(seed = 1, sample_prior = "only")
  draws <- as.matrix(fit)
  effects <- draws[, sprintf("r_species[%s,Intercept]", rownames(kinship))]
  found <- stats::cov(effects / draws[, "sd_species__Intercept"])
  expect_lt(max(abs(found - kinship)), 4.5 * sqrt(2 / nrow(draws)))
})

test_that("a covariance that cannot be used gets brms's error", {
  fit <- function(matrix) {
    formula <- y ~ (1 | gr(species, cov = A))
    anti_brm(formula, relatives, data2 = list(A = matrix))
  }
  expect_error(fit(kinship - diag(0.5, 12)), "positive definite")
  expect_error(fit(kinship[-1, -1]), "do not match")
  expect_error(fit(unname(kinship)), "names")
})

test_that("too many dense effects are left to the compiler", {
  term <- list(effects = matrix("", 3001), root = 1)
  expect_refusal(check_dense_size(list(term)), "3,001", "3,000")
  data <- data.frame(y = 1:40, x = 1:40, g = gl(20, 2))
  shell <- brms::brm(y ~ s(x), data, empty = TRUE)
  model <- kernel_model(shell)
  model$joint$smooths <- list(term)
  expect_error(check_brms_specs(model), class = "antithetic_needs_compiler")
})

test_that("the search for modes covers related levels and several responses", {
  withr::local_seed(1)
  data <- data.frame(g = gl(12, 10, labels = rownames(kinship)), z = rnorm(120))
  data$y <- 100 * rnorm(12)[data$g] + rnorm(120, 0, 20)
  prior <- brms::set_prior("exponential(0.5)", "sd", resp = "y")
  fit <- anti_brm(
    brms::bf(z ~ 1) + brms::bf(y ~ (1 | gr(g, cov = A))) +
      brms::set_rescor(FALSE),
    data, prior = prior, data2 = list(A = kinship), seed = 1
  )
  half_t <- function(scale) function(x) stats::dt(x / scale, 3, log = TRUE)
  # The intercept's prior is nearly flat.
  exact <- two_sd_exact(
    data$y - stats::median(data$y), stats::mad(data$y)^2,
    kinship[data$g, data$g],
    half_t(stats::mad(data$y)), function(x) -x / 2,
    ends = list(c(2.5, 5.2), c(-3, 5))
  )$table
  found <- colMeans(as.matrix(fit)[, c("sigma_y", "sd_g__y_Intercept")])
  expect_lt(max(abs(found - exact$mean) / exact$sd), 0.15)
})

test_that("brms's functions read a fit with smooths and several responses", {
  fit <- anti_brm(
    brms::bf(y ~ s(x, k = 5) + (1 | i | g)) +
      brms::bf(count ~ x + (1 | i | g), family = poisson()) +
      brms::set_rescor(FALSE),
    brms_rows, seed = 1
  )
  expect_true(all(c(
    "bs_y_sx_1", "sds_y_sx_1", "s_y_sx_1[1]", "sigma_y",
    "cor_g__y_Intercept__count_Intercept", "r_g__count[1,Intercept]"
  ) %in% brms::variables(fit)))
  expect_false(any(startsWith(brms::variables(fit), "zs_")))
  expect_equal(dim(brms::posterior_epred(fit, brms_rows[1:3, ])), c(4000, 3, 2))
  expect_gt(cor(stats::fitted(fit, resp = "y")[, 1], brms_rows$y), 0.5)
  expect_s3_class(brms::conditional_smooths(fit), "brms_conditional_effects")
})
