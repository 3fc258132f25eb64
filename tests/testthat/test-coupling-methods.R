test_that("every coupling has uniform margins strictly inside (0, 1)", {
  for (method in stateless_couplings) {
    for (k in c(2, 3, 8, 16, 17)) {
      u <- anti_runif(3000, k, method, seed = k)
      expect_true(all(u > 0 & u < 1))
      expect_law(u[, 1], "punif")
      expect_law(u[, k], "punif")
    }
  }
})

test_that("rows are independent, at every lag that the lanes could link", {
  for (method in stateless_couplings) {
    u <- anti_runif(20000, 4, method, seed = 1)[, 1]
    lags <- acf(u, 1024, plot = FALSE)$acf[1 + c(1:16, 1024)]
    expect_within(lags, 0, 1 / sqrt(20000))
  }
})

test_that("stratified couplings deal the strata in every order alike", {
  orders <- as.matrix(expand.grid(rep(list(0:3), 4)))
  orders <- orders[apply(orders, 1, anyDuplicated) == 0, ] %*% 4^(0:3)
  for (method in c("lhs", "ilhs", "reflected")) {
    strata <- floor(4 * anti_runif(12000, 4, method, seed = 2))
    cells <- match(strata %*% 4^(0:3), orders)
    expect_false(anyNA(cells))
    expect_gt(count_test(cells, rep(1, 24)), 1e-4)
  }
})

test_that("large shuffles are permutations with uniform pairs", {
  for (k in c(9, 16, 17, 40)) {
    strata <- floor(k * anti_runif(30000, k, "lhs", seed = k))
    expect_true(all(apply(strata[1:500, ], 1, sort) == seq_len(k) - 1))
    for (other in c(1, k - 1)) {
      cells <- strata[, k] * k + strata[, other] + 1
      expect_gt(count_test(cells, c(1 - diag(k)) + 1e-12), 1e-4)
    }
  }
})

test_that("each ILHS step shrinks the error of a row's sum k-fold", {
  for (steps in 1:4) {
    u <- anti_runif(4000, 3, anti_coupling("ilhs", steps), seed = steps)
    scaled <- (rowSums(u) - 1.5) * 3^steps
    expect_within(mean(scaled^2), 3 / 12, sd(scaled^2) / sqrt(4000))
  }
  u <- anti_runif(1000, 2, anti_coupling("ilhs", 64), seed = 1)
  expect_true(all(u > 0 & u < 1))
})

test_that("displacement stays uniform and continuous at k = 60 and beyond", {
  for (k in c(60, 200)) {
    u <- anti_runif(2000, k, "displacement", seed = 1)
    expect_equal(rowSums(u), rep(k / 2, 2000), tolerance = 1e-13)
    expect_identical(max(apply(u, 2, anyDuplicated)), 0L)
    expect_gt(min(apply(u, 2, function(x) ks.test(x, "punif")$p.value)), 1e-5)
  }
})

test_that("extremely antithetic couplings have constant sums", {
  for (k in c(2, 6, 20)) {
    expect_equal(rowSums(anti_runif(50, k, "reflected")), rep(k / 2, 50))
    expect_equal(rowSums(qnorm(anti_runif(50, k, "normal"))), rep(0, 50))
  }
})

test_that("every path draws the same variates", {
  for (method in stateless_couplings) {
    for (k in c(3, 8, 21)) {
      draw <- function(path) on_path(path, anti_runif(700, k, method, seed = 1))
      for (path in cpp_simd_paths()) {
        expect_equal(draw(path), draw("portable"), tolerance = 1e-13)
      }
    }
  }
})

test_that("the default number of steps is the fewest that are enough", {
  k <- c(2:40, 1000)
  steps <- coupling_steps(anti_coupling(), k)
  expect_true(all(k^(-2 * steps) < 0.001 & k^(-2 * (steps - 1)) >= 0.001))
  expect_equal(steps[k %in% c(2, 8)], c(5, 2))
})

test_that("couplings print, and refuse what does not apply to them", {
  expect_output(print(anti_coupling("ilhs", 3)), "ilhs (3 steps)", fixed = TRUE)
  expect_refusals(anti_coupling, list(), list(
    method = "sobol", method = 1, steps = 0, steps = 2.5, steps = 65, key = "x"
  ))
  expect_refusal(anti_coupling("lhs", steps = 2), "`steps`")
  expect_refusal(anti_coupling("sorted", key = 1), "`key`")
  expect_refusal(anti_runif(1, coupling = "sorted"), "only in `anti_mcmc()`")
  expect_identical(dim(anti_runif(3, 1, "independent")), c(3L, 1L))
})
