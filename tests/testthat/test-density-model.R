test_that("small blocks share the dense metric, and come first", {
  model <- model_in_r(identity, c(big = 5, a = 2, b = 1, mid = 3))
  spec <- calls_spec(model, 4)
  expect_equal(spec$order, c(8, 6:7, 9:11, 1:5))
  expect_equal(spec$n_scores, 3)
  expect_equal(calls_spec(model, 11)$n_scores, 11)
  expect_equal(calls_spec(model, 0)$n_scores, 0)
  expect_refusal(calls_spec(list(blocks = character()), 4), "no parameters")
})

test_that("every variable keeps its name and law, whatever the metric", {
  mean <- c(10 * 1:5, -1, -2, 7)
  sd <- 10^c(-2:2, 1, -1, 0)
  model <- model_in_r(independent_normals(mean, sd), c(u = 5, a = 2, b = 1))
  for (max_dense in c(0, 3, 8)) {
    draws <- sample_in_r(model, max_dense = max_dense, iter = 300)
    expect_named(draws[1:8], c(indexed("u", 5), "a[1]", "a[2]", "b"))
    expect_length(attr(draws, "scores")$gradient, max_dense)
    table <- anti_summary(draws, NULL, "all", control_variates = FALSE)
    expect_within(table$mean, mean, table$mcse)
    expect_within(table$sd, sd, table$mcse_sd)
  }
})

test_that("3,000 parameters on many scales need only short paths", {
  withr::local_seed(1)
  mean <- rnorm(3001, sd = 10)
  sd <- 10^runif(3001, -2, 2)
  model <- model_in_r(independent_normals(mean, sd), c(u = 3000, a = 1))
  draws <- sample_in_r(model, iter = 100, warmup = 100)
  z <- scale(as.matrix(draws), mean, sd)
  expect_lt(max(abs(colMeans(z))), 0.1)
  expect_equal(mean(z^2), 1, tolerance = 0.01)
  expect_lte(attr(draws, "tuning")$gradients, 100 * 8)
})

test_that("a prior and bounds follow their parameters into our order", {
  model <- model_in_r(independent_normals(0, 1), c(u = 2, a = 1), c(1, 1, 1))
  model$prior <- list(mean = c(0, 4, 0), precision = c(0, 3, 0))
  model$bounds <- list(lower = c(-Inf, -Inf, 0), upper = rep(Inf, 3))
  draws <- sample_in_r(model, max_dense = 1, iter = 500)
  expect_moments(draws, list(
    mean = c(0, 3, sqrt(2 / pi)), sd = c(1, 0.5, sqrt(1 - 2 / pi))
  ))
})

test_that("`variables` chooses arrays or elements", {
  available <- c("a", "u[1]", "u[2]", "uu", "S[1,2]")
  expect_equal(chosen_variables(available, NULL), 1:5)
  expect_equal(chosen_variables(available, c("S[1,2]", "u")), c(2, 3, 5))
  expect_refusal(chosen_variables(available, "v"), "\"uu\"", "not \"v\"")
  expect_refusal(chosen_variables(available, 1), "`variables`")
})

test_that("a large array need not reach the tolerance, unless asked for", {
  large <- indexed("u", 101)
  expect_equal(large_arrays(c("a", large, indexed("v", 100)), NULL), large)
  expect_length(large_arrays(c("a", large), c("a", "u")), 0)
  expect_length(large_arrays(large, NULL), 0)
})

test_that("a draw that cannot be mapped is NA, with one warning", {
  f <- function(x) if (x[1] == 2) stop("not two") else c(x, sum(x))
  call <- as.call(list(f, quote(x)))
  columns <- list(c(1, 2, 3), c(10, 20, 30))
  expect_warning(
    mapped <- map_draws(call, columns, 3, c(3, 1), "It"),
    "It failed at 1 of 3 draws.*not two",
    class = "antithetic_missing_draws"
  )
  expect_equal(mapped, list(c(11, NA, 33), c(1, NA, 3)))
  expect_error(map_draws(call, columns, 4, 1, "It"), "number of values")
})

test_that("an error gives a warning only if a path is lost to it", {
  failing_at <- function(when) {
    normal <- independent_normals(0, 1)
    calls <- 0
    model_in_r(sizes = c(a = 1), function(x) {
      calls <<- calls + 1
      if (calls == when) stop("overflow") else normal(x)
    })
  }
  run <- function(when, ...) {
    sample_in_r(failing_at(when), iter = 300, warmup = 100, ...)
  }
  for (when in c(1000, 5000)) {
    expect_message(
      expect_no_warning(run(when)), "1 proposal.*overflow",
      class = "antithetic_early_rejection"
    )
  }
  # A given step is never shortened, so the path gets no second try.
  expect_warning(
    run(5000, step_size = 1), "overflow",
    class = "antithetic_divergence"
  )
})

test_that("the search avoids points where only the gradient is not finite", {
  normal <- independent_normals(2, 1)
  model <- model_in_r(sizes = c(a = 1), function(x) {
    slope <- normal(x)
    if (abs(x) < 0.01) slope[] <- NaN
    slope
  })
  model$start <- function(value) {
    points <- rbind(c(0, -5))
    points[, which.max(value(points))]
  }
  draws <- suppressWarnings(sample_in_r(model, iter = 300))
  expect_equal(mean(draws$a), 2, tolerance = 0.02)
})

test_that("bad settings and starts are named", {
  model <- model_in_r(independent_normals(0, 1), c(a = 1))
  expect_refusals(sample_in_r, list(model), list(
    max_dense = -1, max_dense = 1e6, k = 1, tolerance = 0, iter = 1e12,
    control_variates = NA, variables = "b"
  ))
  expect_refusal(
    sample_in_r(model_in_r(function(x) stop("no"), c(a = 1))), "`init`: no"
  )
  expect_refusal(
    sample_in_r(model_in_r(independent_normals(0, 0), c(a = 1))),
    "The log density must be finite"
  )
})
