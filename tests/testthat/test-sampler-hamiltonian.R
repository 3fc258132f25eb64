log_gamma <- function(...) {
  anti_hmc(
    function(x) 3 * x - exp(x), function(x) 3 - exp(x), 0,
    vectorized = TRUE, seed = 1, ...
  )
}

test_that("scores are the gradients at the draws, and only kept on request", {
  expect_null(attr(log_gamma(iter = 50), "scores"))
  draws <- log_gamma(tolerance = 0.02, groups = 2, control_variates = TRUE)
  scores <- attr(draws, "scores")
  expect_identical(scores$position, list(draws$x))
  expect_equal(scores$gradient, list(3 - exp(draws$x)))
  expect_equal(scores$iterations, max(draws$.iteration))
  expect_equal(scores$chains, 16)
  expect_null(scores$unsound)
})

test_that("with bounds, scores are on the unbounded scale", {
  draws <- anti_hmc(
    function(x) 2 * log(x) - x, function(x) 2 / x - 1, 1,
    iter = 50, lower = 0, control_variates = TRUE, seed = 1
  )
  expect_equal(attr(draws, "scores")$position, list(log(draws$x)))
  expect_equal(attr(draws, "scores")$gradient, list(3 - draws$x))
})

test_that("scores are marked unsound where paths leave the support", {
  draws <- suppressWarnings(anti_hmc(
    function(x) if (x > 0) -x^2 / 2 else -Inf, `-`, 1,
    iter = 200, control_variates = TRUE, seed = 1
  ))
  expect_match(attr(draws, "scores")$unsound, "left the support")
})

test_that("a run to a tolerance continues the same chains", {
  draws <- log_gamma(tolerance = 0.03, groups = 2, thin = 2)
  iter <- 2 * max(draws$.iteration)
  expect_gt(iter, 500)
  expect_lte(worst_error(draws), 0.03)
  expect_equal(draws, log_gamma(iter = iter, groups = 2, thin = 2))
  expect_identical(nrow(log_gamma(iter = 30, tolerance = 0.001)), 240L)
})

test_that("threads do not change a run to a tolerance", {
  run <- function(threads) {
    fit <- anti_glm(
      disease ~ igg + iga, binomial(), lupus,
      groups = 2, tolerance = 0.015, seed = 1, threads = threads
    )
    as.matrix(fit)
  }
  expect_gt(nrow(one <- run(1)), 16 * 250)
  expect_identical(run(2), one)
})

test_that("a long warm-up does not make the paths dearer", {
  gradients <- function(warmup) {
    fit <- suppressWarnings(anti_logit(
      disease ~ igg + iga, lupus,
      iter = 10, warmup = warmup, groups = 20, seed = 1
    ))
    mean(attr(fit, "tuning")$gradients)
  }
  expect_lt(gradients(2500), 1.25 * gradients(250))
})
