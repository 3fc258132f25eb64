test_that("a reflecting walk has its exact law in every process", {
  for (method in stateless_couplings) {
    draws <- anti_cftp(reflecting_walk(3, 0.6), 3, 4000, 1e3, 1, method, 1)
    for (chain in c(1, 3)) {
      expect_gt(count_test(draws$x[draws$.chain == chain] + 1, 1.5^(0:3)), 1e-4)
    }
  }
})

# Plain coupling from the past; uniform(back) drives the step at time -back.
from_the_past <- function(model, uniform) {
  depth <- 1
  repeat {
    paths <- unlist(model$bounds)
    for (back in (depth - 1):0) paths <- model$update(paths, uniform(back))
    if (paths[1] == paths[2]) return(c(paths[[1]], depth))
    depth <- 2 * depth
  }
}

test_that("that test fails if the past is redrawn", {
  withr::local_seed(1)
  walk <- reflecting_walk(3, 0.6)
  redrawn <- replicate(4000, from_the_past(walk, function(back) runif(1))[1])
  expect_lt(count_test(redrawn + 1, 1.5^(0:3)), 1e-4)
})

test_that("each process reuses the shared past, and stops at its own depth", {
  walk <- reflecting_walk(4)
  draws <- anti_cftp(walk, 3, 10, seed = 2)
  settings <- settings_for(3, "ilhs", 2)
  replayed <- mapply(function(set, chain) {
    from_the_past(walk, function(back) {
      u <- stream_at(settings, "update", set - 1, back - back %% 8, 8)
      u[back %% 8 + 1, chain]
    })
  }, draws$.iteration, draws$.chain)
  expect_equal(rbind(draws$x, draws$.depth), replayed)
  expect_type(draws$.depth, "integer")
  expect_gt(max(tapply(draws$.depth, draws$.iteration, sd)), 0)
})

test_that("a vectorised model gets all pending draws in one call", {
  walk <- reflecting_walk()
  rows <- NULL
  counting <- anti_model(function(x, u) {
    rows <<- c(rows, nrow(x))
    walk$update(x, u)
  }, 1, bounds = walk$bounds, vectorized = TRUE)
  singly <- anti_model(walk$update, 1, bounds = walk$bounds)
  expect_identical(
    c(anti_cftp(counting, 4, 100, seed = 1)),
    c(anti_cftp(singly, 4, 100, seed = 1))
  )
  expect_gte(max(rows), 2 * 4 * 99)
})

test_that("whatever would bias the sample is an error", {
  run <- function(update, ...) {
    model <- anti_model(update, 1, bounds = list(lower = 0, upper = 1))
    anti_cftp(model, 2, 20, seed = 1, ...)
  }
  expect_refusal(run(function(x, u) runif(1)), "cannot be replayed")
  expect_refusal(
    run(function(x, u, t) if (t < -2) runif(1) else x), "cannot be replayed"
  )
  expect_error(run(function(x, u) x, max_depth = 100), "`max_depth` = 100")
  expect_refusal(run(function(x, u) (1 - x) * u), "not monotone", "chain 1")
  expect_refusal(run(function(x, u) x + u), "left `bounds`")
  expect_refusal(run(function(x, u) NaN), "chain 1, iteration 1", "NaN")
  expect_refusal(run(function(x, u) u, coupling = "sorted"), "replay")
  expect_refusal(run(function(x, u) u, max_depth = 0), "`max_depth`")
  expect_refusal(anti_cftp(model_slice()), "`bounds`")
})

test_that("an update(state) that draws by inversion runs from the past", {
  walk <- anti_model(
    function(state) {
      move <- sample(c(-1, 1), 1, prob = c(0.4, 0.6))
      list(x = min(max(state$x + move, 0), 3))
    },
    bounds = list(lower = list(x = 0), upper = list(x = 3))
  )
  draws <- anti_cftp(walk, 3, 600, seed = 1)
  for (chain in 1:3) {
    expect_gt(count_test(draws$x[draws$.chain == chain] + 1, 1.5^(0:3)), 1e-4)
  }
  expect_lt(vrf(draws)$vrf, 0.8)
})

test_that("the mixture's usual Gibbs sampler gives perfect draws", {
  f0 <- dnorm(mixture$x, 3.2, sqrt(3.2))
  f1 <- dnorm(mixture$x, 1.4, sqrt(1.4))
  update <- function(p) {
    m <- sum(rbinom(100, 1, p * f0 / (p * f0 + (1 - p) * f1)))
    rbeta(1, m + 1, 100 - m + 1)
  }
  model <- anti_model(update, bounds = list(lower = c(p = 0), upper = 1))
  draws <- anti_cftp(model, 4, 100, seed = 1)
  draws$square <- (draws$p - 0.226372624)^2
  expect_means(draws, c(p = 0.226372624, square = 0.005346220))
})

test_that("any other update(state) is told why it cannot", {
  run <- function(update) {
    model <- anti_model(update, bounds = list(lower = 0, upper = 9))
    anti_cftp(model, 2, 20, seed = 1)
  }
  expect_refusal(
    run(function(x) rwilcox(1, 4, 4)), "`rwilcox()`", "cannot be replayed"
  )
  expect_refusal(run(function(x) {
    repeat {
      y <- rnorm(1, x)
      if (y > 0 && y < 9) return(y)
    }
  }), "rejection loop")
  last <- 0
  expect_refusal(run(function(x) {
    y <- last
    last <<- runif(1)
    y
  }), "`last` outside the state")
})
