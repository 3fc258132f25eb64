expect_average <- function(x, exact) {
  expect_within(mean(x), exact, sd(x) / sqrt(length(x)) + 1e-12)
}

test_that("the published values are met", {
  expect_equal(
    k_for_gain(c(0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)),
    c(5, 6, 7, 9, 17, 32, 152)
  )
  expect_equal(
    vrf_indicator(pnorm(c(0, 1, 0, 1)), c(3, 3, 10, 10), "normal"),
    c(1 / 3, 0.6795238, 0.3620630, 0.5858378),
    tolerance = 1e-6
  )
  expect_equal(ilhs_cdf(0.2, 0.5, 3, 1:2), c(0.05, 0.0361111), tolerance = 1e-6)
  expect_equal(vrf_indicator_max(c(3, Inf)), c(1 / 3, 3 - 2 * sqrt(2)))
})

test_that("correlations match the generators", {
  for (coupling in c(stateless_couplings, list(anti_coupling("ilhs", 2)))) {
    for (k in c(2, 3, 8)) {
      u <- anti_runif(20000, k, coupling, seed = k) - 0.5
      pairs <- 12 * (rowSums(u)^2 - rowSums(u^2)) / (k * (k - 1))
      expect_average(pairs, coupling_cor(k, coupling))
      expect_average(
        12 * rowSums(u)^2 / k, 1 + (k - 1) * coupling_cor(k, coupling)
      )
    }
  }
})

test_that("the joint distribution function matches the generator", {
  withr::local_seed(1)
  for (k in 2:4) {
    for (steps in 1:3) {
      u <- anti_runif(40000, k, anti_coupling("ilhs", steps))
      at <- matrix(runif(16), 2)
      exact <- ilhs_cdf(at[1, ], at[2, ], k, steps)
      found <- apply(at, 2, function(x) mean(u[, 1] <= x[1] & u[, k] <= x[2]))
      expect_within(found, exact, sqrt(exact * (1 - exact) / 40000) + 1e-9)
    }
  }
  expect_equal(ilhs_cdf(c(0, 0.3, 1), 1, 5), c(0, 0.3, 1))
  expect_equal(ilhs_cdf(0.3, 0.4, 5, 0), 0.12)
})

test_that("ilhs_steps() is the fewest for the bound, and the bound holds", {
  withr::local_seed(1)
  bound <- function(k, t) k^-(t - 1) * (k - 1)^-(t + 2)
  at <- matrix(runif(2000), 2)
  for (k in 2:6) {
    steps <- ilhs_steps(k, 1:6)
    expect_true(all(bound(k, steps) <= 10^-(1:6)))
    expect_true(all(steps == 1 | bound(k, steps - 1) > 10^-(1:6)))
    cdf <- function(t) ilhs_cdf(at[1, ], at[2, ], k, t)
    expect_lte(max(abs(cdf(steps[3]) - cdf(40))), 1e-3)
  }
})

test_that("indicators' factors match the generators", {
  for (method in setdiff(stateless_couplings, "displacement")) {
    for (k in c(2, 5)) {
      u <- anti_runif(20000, k, method, seed = k)
      for (p in c(0.07, 0.3, 0.55)) {
        squares <- k * (rowMeans(u <= p) - p)^2 / (p * (1 - p))
        expect_average(squares, vrf_indicator(p, k, method))
      }
    }
  }
})

test_that("the worst factor is the maximum, and k_for_gain() inverts it", {
  for (k in c(3, 4, 10, 30)) {
    p <- seq(1 / k, 1 - 1 / k, length.out = 200001)
    expect_equal(
      max(vrf_indicator(p, k)), vrf_indicator_max(k), tolerance = 1e-6
    )
  }
  alpha <- ppoints(200)
  share <- function(k) (1 / 3 - vrf_indicator_max(k)) / (1 / 3 - 3 + sqrt(8))
  expect_true(all(share(k_for_gain(alpha)) >= alpha))
  expect_true(all(share(k_for_gain(alpha) - 1) < alpha))
})

test_that("bad arguments are named", {
  expect_refusals(coupling_cor, list(k = 2), list(k = 1, coupling = "sorted"))
  expect_refusals(ilhs_cdf, list(u = 1:3 / 4, v = 0.5, k = 3), list(
    u = 2, v = NA, v = 1:2 / 4, k = 2.5, steps = -1
  ))
  expect_refusals(vrf_indicator, list(p = 0.5, k = 3), list(
    p = 0, coupling = "displacement"
  ))
  expect_refusal(ilhs_steps(2, 0), "`digits`")
  expect_refusal(vrf_indicator_max(1), "`k`")
  expect_refusal(k_for_gain(1), "`alpha`")
})
