test_that("batches join into the draws of one run of the same length", {
  for (thin in c(1, 3)) {
    draws <- run_batches(tolerance = 0.03, thin = thin, groups = 2)
    iter <- thin * max(draws$.iteration)
    expect_gt(iter, thin * 250)
    expect_equal(draws, run_batches(iter = iter, thin = thin, groups = 2))
    expect_identical(unique(draws$.time), 20 + seq(thin, iter, thin))
  }
})

test_that("a run reaches its tolerance in few batches, and not far past it", {
  for (seed in 1:5) {
    batches <- 0
    counting <- function(settings) {
      batches <<- batches + 1
      autoregression(rho = 0.8)(settings)
    }
    draws <- expect_silent(run_batches(counting, 0.04, seed = seed))
    expect_lte(worst_error(draws), 0.04)
    expect_gt(worst_error(draws), 0.02)
    expect_lte(batches, 5)
  }
})

test_that("a given `iter` is run as given; a first batch has 2,000 draws", {
  expect_identical(nrow(run_batches(tolerance = 1e-4, iter = 7)), 28L)
  expect_identical(nrow(run_batches(tolerance = 10)), 2000L)
  expect_identical(nrow(run_batches(tolerance = 10, groups = 5)), 5000L)
})

test_that("scores, tuning and other results join", {
  batch <- function(x, acceptance, used) {
    list(
      variables = list(x), state = list(x), used = used,
      scores = list(position = list(x), gradient = list(-x), cost = 9),
      tuning = list(step_size = 1, acceptance = acceptance, gradients = 10)
    )
  }
  joined <- join_batches(batch(1:2, 0.6, TRUE), batch(3:8, 1, FALSE), 1, 3)
  x <- c(1L, 3:5, 2L, 6:8)
  expect_equal(joined, list(
    variables = list(x), state = list(3:8), used = c(TRUE, FALSE),
    scores = list(position = list(x), gradient = list(-x), cost = 9),
    tuning = list(step_size = 1, acceptance = 0.9, gradients = 20)
  ))
})

test_that("the caps end a run with its draws, and say what was reached", {
  withr::local_options(antithetic.max_draws = 700)
  expect_warning(
    draws <- run_batches(tolerance = 0.001, thin = 2),
    "cap, after 1,400 iterations.*0.001.*up to 0.0[0-9]+ sds, for `x`",
    class = "antithetic_tolerance"
  )
  expect_identical(nrow(draws), 2800L)
  expect_identical(most_draws(1e6, 1), 100)
})

test_that("a bad tolerance is refused", {
  for (bad in list(0, -1, NA, Inf, "a", 1:2)) {
    expect_refusal(run_batches(tolerance = bad), "`tolerance`")
  }
  expect_refusal(run_batches(tolerance = NULL), "`iter` or `tolerance`")
  expect_refusal(run_batches(thin = 1e8), "`thin`")
  withr::local_options(antithetic.max_draws = "many")
  expect_refusal(run_batches(), "antithetic.max_draws")
})
