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

test_that("the mode and metric are found from afar, on any scales", {
  withr::local_seed(1)
  for (trial in 1:10) {
    scales <- 10^runif(4, -4, 4)
    mode <- 30 * scales * rnorm(4)
    precision <- rWishart(1, 6, diag(4))[, , 1] / outer(scales, scales)
    gradient <- function(x) -c(precision %*% (x - mode))
    spec <- density_spec(
      function(x) sum((x - mode) * gradient(x)) / 2, gradient, t(mode), FALSE
    )
    found <- explore_density(spec, matrix(0, 4))
    expect_lt(mahalanobis(found$centre, mode, precision, TRUE), 1e-3)
    whitened <- t(found$root) %*% precision %*% found$root
    expect_equal(whitened, diag(4), tolerance = 1e-4)
  }
})

test_that("a second mode draws a warning", {
  expect_warning(
    anti_hmc(
      function(x) -x^2 / 2 + log(cosh(9 * x)), function(x) 9 * tanh(9 * x) - x,
      3
    ),
    class = "antithetic_multimodal"
  )
})
