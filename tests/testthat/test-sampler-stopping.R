length_of <- function(draws) max(draws$.iteration)

test_that("a loose tolerance still waits for convergence", {
  for (seed in 1:5) {
    draws <- run_batches(autoregression(rho = 0.98), 10, seed = seed)
    expect_gt(length_of(draws), 1500)
    expect_silent(summary(draws))
  }
})

test_that("constant, missing and discrete variables do not prolong a run", {
  columns <- function(z) {
    list(
      x = z, constant = 0 * z, missing = NA * z,
      on_edge = 0.3 * (z > qnorm(0.025)) + 0.3 * (z > 0)
    )
  }
  draws <- expect_silent(
    run_batches(autoregression(columns), watched = names(columns(0)))
  )
  expect_identical(length_of(draws), length_of(run_batches()))
  expect_gt(worst_error(draws, variables = "on_edge"), 0.05)
})

test_that("heavy tails end a run early with a warning, unless given a view", {
  cauchy <- autoregression(function(z) list(x = qcauchy(pnorm(z))), 0)
  expect_warning(
    draws <- run_batches(cauchy, 0.1), "`x` is not settling",
    class = "antithetic_tolerance"
  )
  expect_lt(length_of(draws), 40000)
  draws <- expect_silent(run_batches(cauchy, 0.1, views = list(x = atan)))
  expect_identical(length_of(draws), 500L)
  expect_gt(max(draws$x), 100)
})

test_that("unwatched variables need only converge, however many there are", {
  withr::local_options(antithetic.max_draws = 1000)
  stuck <- function(z) list(x = z, level = z + rep(1:4, each = length(z) / 4))
  expect_warning(
    run_batches(autoregression(stuck), 1), "not converged for `level`"
  )
  many <- function(z) {
    noise <- matrix(rnorm(1000 * length(z)), length(z))
    levels <- stats::filter(noise, 0.7, "recursive")
    c(list(x = z), split(c(levels), paste0("r", col(levels))))
  }
  withr::local_seed(1)
  draws <- expect_silent(run_batches(autoregression(many), 1, groups = 2))
  expect_identical(length_of(draws), 250L)
  expect_gt(cpp_worst_rhat(unclass(draws)[2:1001], 250), 1.05)
})
