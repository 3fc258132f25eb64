normal <- function(x) -sum(x^2) / 2

test_that("a wrong gradient is refused, even where it is right at `init`", {
  wrong <- list(
    function(x) x, function(x) -x * c(1, 1.05), function(x) -x - c(0, x[2]^3)
  )
  for (gradient in wrong) {
    expect_refusal(anti_hmc(normal, gradient, c(0, 0)), "`gradient` disagrees")
  }
  expect_refusal(anti_hmc(normal, sum, c(0, 0)), "`gradient`", "length 2")
})

test_that("a start without a finite density is refused", {
  expect_refusal(anti_hmc(log, function(x) 1 / x, -1), "finite at `init`")
  expect_refusal(anti_hmc(normal, function(x) NaN, 1), "finite at `init`")
})

test_that("vectorised functions that mix rows are refused", {
  each <- function(x) -rowSums(x^2) / 2
  run <- function(...) anti_hmc(..., init = c(1, 1), vectorized = TRUE)
  expect_refusal(run(function(x) each(x) - x[1], `-`), "mixes rows")
  expect_refusal(run(each, function(x) -x * c(1, 2)), "mixes rows")
})
