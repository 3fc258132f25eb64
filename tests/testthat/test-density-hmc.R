by_rows <- function(log_density, gradient, init, ...) {
  anti_hmc(log_density, gradient, init, vectorized = TRUE, ...)
}

# The logarithm of a Gamma(3) variable.
skewed <- function(...) {
  by_rows(function(x) 3 * x - exp(x), function(x) 3 - exp(x), 0, ...)
}
skewed_exact <- quadrature(
  function(x) c(3 * x - exp(x)), cbind(-2000:500 / 100)
)

# Correlation near 0.9, a skew, and scales 1,000 apart.
mixing <- matrix(c(2, 0, -2000, 1000), 2)
tilted <- function(x) {
  z <- x %*% mixing
  -z[, 1]^2 / 2 + 4 * z[, 2] - exp(z[, 2])
}

test_that("a transition is the two-stage step and its own Metropolis test", {
  # At the standard normal's mode, the metric is the identity.
  settings <- settings_for(3, "normal", 4)
  x <- c(-1, 0.5, 2)
  draws <- anti_hmc(
    function(x) -x^2 / 2, `-`, matrix(x), 3, 30, 0,
    seed = 4, step_size = 2.4, path_length = 4.8
  ) |> short()
  b <- (3 - sqrt(3)) / 6
  for (time in 1:30) {
    p0 <- p <- c(feed_at(settings, "normal", time, 1, TRUE))
    u <- feed_at(settings_for(3, "independent", 4), "accept", time, 3)
    h <- 2.4 * (0.8 + 0.4 * u[2, 1])
    y <- x
    for (step in 1:2) {
      p <- p - b * h * y
      y <- y + h / 2 * p
      p <- p - (1 - 2 * b) * h * y
      y <- y + h / 2 * p
      p <- p - b * h * y
    }
    x <- ifelse(log(u[1, ]) < (x^2 + p0^2 - y^2 - p^2) / 2, y, x)
    expect_equal(sum(p0), 0)
  }
  expect_equal(draws$x[draws$.iteration == 30], x, tolerance = 1e-5)
  expect_true(any(diff(draws$x) == 0)) # some proposals were rejected
})

test_that("a skewed density has its exact moments and law", {
  draws <- skewed(iter = 10000, seed = 1)
  expect_moments(draws, skewed_exact)
  one <- draws$x[draws$.chain == 1 & draws$.iteration %% 5 == 0]
  expect_law(exp(one), "pgamma", 3)
  expect_lt(vrf(draws)$vrf, 0.6)
})

test_that("so does a correlated one on scales 1,000 apart", {
  z <- as.matrix(expand.grid(-80:80 / 10, -100:40 / 10))
  gradient <- function(x) {
    z <- x %*% mixing
    cbind(-z[, 1], 4 - exp(z[, 2])) %*% t(mixing)
  }
  draws <- by_rows(tilted, gradient, c(0, 0), iter = 5000, seed = 1)
  expect_moments(draws, quadrature(tilted, z %*% solve(mixing)))
  expect_gt(attr(draws, "tuning")$acceptance, 0.9)
})

test_that("the MCSE's intervals cover", {
  tables <- lapply(1:300, function(seed) {
    summary(suppressWarnings(skewed(seed = seed, iter = 500)))
  })
  expect_coverage(tables, skewed_exact$mean)
})

test_that("functions for one chain and for all give the same draws", {
  singly <- anti_hmc(
    function(x) 3 * x - exp(x), function(x) 3 - exp(x), 0,
    iter = 50, seed = 1
  )
  expect_same_draws(singly, skewed(iter = 50, seed = 1))
  expect_named(singly, c("x", index_columns, ".divergent"))
})

test_that("a path of one whole period still moves the chains", {
  draws <- by_rows(
    function(x) -x^2 / 2, `-`, 0,
    path_length = 2 * pi, iter = 4000, seed = 1
  )
  table <- summary(draws, mcse = "all")
  expect_within(table$sd, 1, table$mcse_sd)
  expect_lt(table$mcse_sd, 0.03)
})

test_that("a density that is not finite rejects, is recorded, and warns", {
  for (outside in c(-Inf, NaN, Inf)) {
    expect_warning(
      draws <- by_rows(
        function(x) ifelse(x > -1, -x^2 / 2, outside), `-`, 1,
        iter = 3000, seed = 1
      ),
      class = "antithetic_divergence"
    )
    expect_true(any(draws$.divergent) && all(draws$x > -1))
    expect_means(draws, c(x = dnorm(1) / pnorm(1)))
  }
})

test_that("on a funnel or two modes, the factor or a warning says so", {
  funnel <- list(
    function(x) -x[, 1]^2 / 18 - (x[, 2]^2 * exp(-x[, 1]) + x[, 1]) / 2,
    function(x) {
      pull <- x[, 2] * exp(-x[, 1])
      cbind(-x[, 1] / 9 + (x[, 2] * pull - 1) / 2, -pull)
    },
    c(0, 1)
  )
  two_modes <- function(m) {
    list(
      function(x) log(dnorm(x, -m) + dnorm(x, m)),
      function(x) m * tanh(m * x) - x, 1
    )
  }
  for (target in list(funnel, two_modes(2), two_modes(8))) {
    for (seed in 1:3) {
      warnings <- capture_warnings(
        table <- summary(do.call(by_rows, c(target, seed = seed)))
      )
      expect_true(length(warnings) > 0 || table$vrf[1] > 0.5)
    }
  }
})

test_that("bad arguments and failures are named", {
  good <- list(log_density = function(x) -x^2 / 2, gradient = `-`, init = 0)
  expect_refusals(anti_hmc, good, list(
    log_density = 1, gradient = NULL, vectorized = NA, acceptance = 1,
    step_size = 0, step_size = 1e-9, path_length = Inf, coupling = "sorted"
  ))
  calls <- 0
  tiring <- function(x) if ((calls <<- calls + 1) > 2000) stop("tired") else -x
  expect_refusal(anti_hmc(good[[1]], tiring, 0), "chain", "iteration", "tired")
})
