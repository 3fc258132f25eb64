explore <- function(model, max_dense) {
  with_child_seed(0, 0, explore_model(model, calls_spec(model, max_dense)))
}

test_that("a small normal gets its own mean and covariance", {
  covariance <- matrix(c(4, 1.9, 1.9, 1), 2)
  density <- function(x) {
    slope <- solve(covariance, c(3, -5) - x)
    `attr<-`(slope, "log_prob", sum(slope * (x - c(3, -5))) / 2)
  }
  found <- explore(model_in_r(density, c(a = 2)), 2)
  expect_equal(found$centre, c(3, -5), tolerance = 1e-4)
  expect_equal(tcrossprod(found$root), covariance, tolerance = 1e-4)
})

test_that("a large model's scales take fewer calls than it has parameters", {
  sd <- 10^seq(-3, 3, length.out = 2000)
  normal <- independent_normals(50, sd)
  calls <- 0
  model <- model_in_r(sizes = c(u = 2000), function(x) {
    calls <<- calls + 1
    normal(x)
  })
  found <- explore(model, 200)
  expect_lt(max(abs(log(found$scale / sd))), 0.7)
  expect_lt(max(abs(found$centre - 50) / sd), 1)
  expect_lt(calls, 1000)
})

test_that("the start is not in the neck of a funnel", {
  # The log sd of 30 effects is N(0, 1), yet the mode has it at -30.
  funnel <- function(x) {
    pull <- x[-1] * exp(-2 * x[1])
    squares <- sum(x[-1] * pull)
    value <- -30 * x[1] - (x[1]^2 + squares) / 2
    `attr<-`(c(squares - 30 - x[1], -pull), "log_prob", value)
  }
  model <- model_in_r(funnel, c(log_sd = 1, u = 30), c(0, sin(1:30)))
  for (max_dense in c(1, 31)) {
    expect_lt(abs(explore(model, max_dense)$centre[1]), 3)
  }
})
