skip_if_not_installed("loo")

line <- trial[1:20, c("score", "x", "g")]
known_sigma <- function(formula, data, ...) {
  one <- gamma_law()$write(1e6, 1e6)
  anti_glm(formula, data = data, prior_aux = one, seed = 1, ...)
}

# Under a flat prior and a sigma of 1, a new row is normal about least squares.
exact_elpd <- function(data, rows) {
  new <- predict(lm(score ~ x, data[-rows, ]), data[rows, ], TRUE, scale = 1)
  dnorm(data$score[rows], new$fit, sqrt(1 + new$se.fit^2), log = TRUE)
}

test_that("kfold() gives the exact predictive densities", {
  fit <- known_sigma(score ~ x, line)
  folds <- rep(c(2, 1, 3, 1), 5)
  result <- loo::kfold(fit, folds = folds, seed = 1, save_fits = TRUE)
  exact <- unsplit(lapply(split(1:20, folds), exact_elpd, data = line), folds)
  expect_lt(max(abs(result$pointwise[, "elpd_kfold"] - exact)), 0.06)
  expect_equal(
    result$estimates["kfoldic", 1], -2 * sum(exact), tolerance = 0.01
  )
  expect_identical(nobs(result$fits[[1, "fit"]]), 10L)
  expect_output(print(result), "3-fold")
  expect_identical(loo::kfold(fit, 2, seed = 3), loo::kfold(fit, 2, seed = 3))
  expect_refusals(kfold.anti_fit, list(x = fit), list(
    K = 1, K = 21, folds = 1:3, folds = rep(1, 20), save_fits = NA
  ))
})

test_that("a level that is left out whole is predicted as a new one", {
  fit <- anti_glmer(
    score ~ (1 | g), line, prior_intercept = normal(0, 1e-3), seed = 1,
    prior_aux = gamma(1e6, 1e6), prior_group_sd = gamma(1e6, 2e6)
  )
  result <- loo::kfold(fit, folds = line$g, seed = 1)
  exact <- dnorm(line$score, 0, sqrt(1.25), log = TRUE)
  expect_lt(max(abs(result$pointwise[, "elpd_kfold"] - exact)), 0.2)
  fixed <- known_sigma(score ~ g, line)
  expect_refusal(
    loo::kfold(fixed, folds = line$g), "without rows 1, 2", "aliased"
  )
})

test_that("loo() refits for a row that has too much influence", {
  withr::local_seed(1)
  line[1, c("x", "score")] <- c(12, 0)
  fit <- known_sigma(score ~ x, line)
  expect_warning(loo::loo(fit), "Pareto k")
  expect_message(result <- loo::loo(fit, k_threshold = 0.7), "of 1 row")
  point <- result$pointwise[1, ]
  expect_within(
    point[["elpd_loo"]], exact_elpd(line, 1), point[["mcse_elpd_loo"]]
  )
  expect_equal(result$estimates[1, 1], sum(result$pointwise[, "elpd_loo"]))
})

test_that("loo_compare() takes fits, and uses a criterion that is stored", {
  withr::local_seed(1)
  plain <- anti_glm(score ~ 1, data = trial, iter = 250)
  sloped <- update(plain, . ~ x + o)
  expected <- loo::loo_compare(
    list(plain = loo::loo(plain), sloped = loo::loo(sloped))
  )
  expect_equal(loo::loo_compare(plain, sloped), expected)
  plain$kfold <- loo::kfold(plain, 2)
  sloped$kfold <- loo::kfold(sloped, 2)
  expect_false("kfold" %in% names(plain))
  compared <- loo::loo_compare(plain, sloped, criterion = "kfold")
  expect_equal(compared["plain", "elpd_kfold"], plain$kfold$estimates[1, 1])
  plain$kfold <- NULL
  expect_null(plain$kfold)
})
