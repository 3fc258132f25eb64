value <- function(x) sum(3 * x - exp(x))
slope <- function(x) 3 - exp(x)
run <- function(...) {
  short(anti_hmc(..., init = c(a = 0, b = 1), iter = 20, warmup = 50, seed = 1))
}

test_that("value and gradient may come from one function, in several forms", {
  expected <- run(value, slope)
  forms <- list(
    function(x) list(value = value(x), gradient = slope(x)),
    function(x) list(gradient = slope(x), log_density = value(x)),
    function(x) list(value(x), slope(x)),
    function(x) structure(value(x), gradient = rbind(slope(x)))
  )
  for (form in forms) expect_same_draws(run(form), expected)
  by_rows <- function(x) {
    list(value = rowSums(3 * x - exp(x)), gradient = slope(x))
  }
  expect_same_draws(run(by_rows, vectorized = TRUE), expected)
})

test_that("outside the support the value alone is enough", {
  half <- function(x) if (x < 0) -Inf else list(-x^2 / 2, -x)
  expect_warning(
    draws <- anti_hmc(half, init = 1, seed = 1), "^[0-9,]+ of 8,000 draws"
  )
  expect_means(draws, c(x = sqrt(2 / pi)))
})

test_that("a result that is not a value and a gradient is refused", {
  expect_refusal(run(value), "Without `gradient`")
  expect_refusal(run(function(x) list(a = 1, b = x)), "Without `gradient`")
  expect_refusal(run(function(x) list(1, 1:3)), "of length 2", "length 3")
  expect_refusal(run(function(x) list(x, 1)), "1 value")
  expect_refusal(run(function(x) list("1", x)), "not numbers")
  expect_refusal(run(function(x) list(value(x), -slope(x))), "disagrees")
  turned <- function(x) list(rowSums(3 * x - exp(x)), t(slope(x)))
  expect_refusal(run(turned, vectorized = TRUE), "x 2 matrix")
})
