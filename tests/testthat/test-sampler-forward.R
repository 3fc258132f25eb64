test_that("the driver is a plain loop over the coupled uniforms", {
  for (method in stateless_couplings) {
    settings <- settings_for(3, method, 5)
    x <- c(0.5, 1, 2)
    draws <- anti_mcmc(model_slice(), 3, 360, 0, 1, 1, matrix(x), method, 5)
    for (time in 1:360) {
      u <- feed_at(settings, "update", time, 2)
      x <- vapply(1:3, function(j) slice_update(x[j], u[, j]), 0)
    }
    expect_equal(draws$x[draws$.iteration == 360], x)
  }
})

test_that("warm-up, thinning and groups only choose among the same draws", {
  all <- anti_mcmc(model_slice(), 2, 30, 0, groups = 2, seed = 1)
  some <- anti_mcmc(model_slice(), 2, 20, 10, thin = 6, seed = 1)
  kept <- all$.group == 1 & all$.iteration %in% c(16, 22, 28)
  expect_identical(some$x, all$x[kept])
  expect_identical(anyDuplicated(all$x), 0L)
})

test_that("under every coupling, one chain alone has the exact law", {
  for (method in coupling_methods) {
    draws <- anti_mcmc(model_slice(), 16, 20000, 50, 10, 1, NULL, method, 1)
    expect_law(draws$x[draws$.chain == 3], slice_cdf)
    expect_means(draws, c(x = slice_mean))
  }
})

test_that("the tests of a law catch a slightly biased sampler", {
  biased <- anti_model(
    function(x, u) u[, 1]^0.31 * log(exp(x) - log1p(-u[, 2])), 2, 1, NULL, TRUE
  )
  draws <- anti_mcmc(biased, 16, 60000, thin = 5, seed = 1)
  expect_failure(expect_law(draws$x[draws$.chain == 3], slice_cdf))
  expect_failure(expect_means(draws, c(x = slice_mean)))
})

sorted_vrf <- function(k) {
  draws <- anti_mcmc(model_slice(), k, 3000, coupling = "sorted", seed = 1)
  draws$wave <- sin(5 * draws$x)
  vrf(draws)$vrf
}

test_that("the sorted coupling's gain keeps growing with k", {
  expect_true(all(sorted_vrf(64) < c(0.025, 0.15)))
  expect_lt(sorted_vrf(256)[1], 0.01)
  for (k in c(50, 61, 100)) expect_lt(sorted_vrf(k)[1], 0.04)
})

test_that("sorted uniforms are independent of each other and of the past", {
  model <- anti_model(function(x, u) u, 3, 1:3 / 4, vectorized = TRUE)
  for (k in c(2, 7, 16)) {
    draws <- anti_mcmc(model, k, 6000, coupling = "sorted", seed = k)
    u <- floor(3 * as.matrix(draws[draws$.chain == 1, ]))
    cells <- cbind(u[-1, ], u[-6000, 1]) %*% 3^(0:3) + 1
    expect_gt(count_test(cells, rep(1, 81)), 1e-4)
  }
})

test_that("the sorting key may be names or a function", {
  update <- function(x, u) c(u[1], x[2] / 2 + u[2])
  run <- function(key, model = anti_model(update, 2, c(a = 0, b = 0))) {
    coupling <- anti_coupling("sorted", key = key)
    c(anti_mcmc(model, 16, 20, 0, coupling = coupling, seed = 1))
  }
  expect_identical(run(NULL), run("a"))
  expect_identical(run("b"), run(function(x) x[["b"]]))
  expect_identical(run(c("a", "b")), run(sum))
  expect_false(identical(run("a"), run("b")))
  expect_identical(run(exp, model_slice()), run(NULL, model_slice()))
  expect_refusal(run("c"), "`key`", "\"c\"")
  expect_error(run(function(x) NaN), "`key` returned NaN")
  expect_error(run(identity), "`key` returned a vector of length 2")
})
