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
