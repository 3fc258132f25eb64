skip_if_not_installed("brms")

# With a level for each row, the sd and sigma are slow to tell apart.
single_rows <- withr::with_seed(1, data.frame(g = gl(30, 1), y = rnorm(30)))

test_that("fits that ran for different lengths can be joined", {
  fit <- anti_brm(y ~ (1 | g), single_rows, iter = 500, seed = 1)
  other <- update(fit, seed = 2)
  work <- function(x) x$antithetic$attributes$tuning$gradients
  expect_false(work(fit) == work(other))
  both <- brms::combine_models(fit, other)
  expect_equal(brms::ndraws(both), 4000)
  expect_message(table <- anti_summary(both), "pooled")
  expect_equal(table$mean[1], mean(as.data.frame(both)$b_Intercept))

  withr::local_seed(1)
  folds <- hushed(brms::kfold(fit, K = 3, save_fits = TRUE))
  expect_gt(sd(vapply(folds$fits[, "fit"], work, 0)), 0)
  expect_true(all(is.finite(folds$pointwise)))
  expect_equal(dim(brms::kfold_predict(folds)$yrep), c(2000, 30))

  attr(both$fit@sim$samples[[9]], "args")$sampler_t <- "NUTS(diag_e)"
  expect_refusal(anti_summary(both), "chains from Stan")
})

test_that("a tolerance keeps every draw, and its folds keep as many", {
  fit <- anti_brm(dist ~ speed, cars, iter = 500, tolerance = 0.003, seed = 1)
  expect_gt(brms::ndraws(fit), 2000)
  withr::local_seed(1)
  folds <- hushed(brms::kfold(fit, K = 2, save_fits = TRUE))
  for (fold in folds$fits[, "fit"]) {
    expect_equal(brms::ndraws(fold), brms::ndraws(fit))
  }
  looser <- update(fit, newdata = cars, tolerance = 0.5)
  expect_equal(brms::ndraws(looser), 2000)
})

test_that("thinning keeps each draw's gradient, and loses no divergence", {
  long <- anti_glm(dist ~ speed, gaussian(), cars, k = 8, iter = 600, seed = 1)
  long$.divergent[c(1, 601)] <- TRUE
  thinned <- with_asked_length(long, list(least = 2000, any_length = FALSE))
  rows <- match(thinned$speed, long$speed)
  expect_equal(long$.chain[rows], rep(1:8, each = 250))
  expect_equal(which(thinned$.divergent), c(1, 251))
  expect_equal(
    attr(thinned, "scores")$gradient[[1]],
    attr(long, "scores")$gradient[[1]][rows]
  )
  table <- anti_summary(thinned, variables = "speed")
  expect_within(table$mean, coef(lm(dist ~ speed, cars))[[2]], table$mcse)
  expect_lt(table$mcse, table$sd / 500)
})
