# The expected factors were simulated elsewhere, to the relative error given.
expect_vrf <- function(draws, expected, error = 0.03) {
  table <- vrf(draws)[seq_along(expected), ]
  expect_within(table$vrf, expected, sqrt(table$se^2 + (error * expected)^2))
}

step <- function(model, x, u) {
  c(cpp_update(model_spec(model), cbind(x), cbind(u), 1))
}

test_that("the slice sampler has its exact moments", {
  draws <- anti_mcmc(model_slice(), iter = 20000, seed = 1)
  draws <- transform(draws, square = x^2, low = x <= 1, wave = sin(5 * x))
  expect_means(draws, c(
    x = slice_mean, square = 1.0204430066, low = 0.5868383246,
    wave = -0.1067941171
  ))
})

test_that("the slice sampler has the expected reduction factors", {
  k <- c(2, 3, 6, 10, 64)
  expected <- list(
    list("displacement", c(0.28, 0.21, 0.15, 0.14)),
    list("normal", c(0.27, 0.22, 0.18, 0.17)),
    list("lhs", c(0.46, 0.30, 0.17, 0.12, 0.087)),
    list(anti_coupling("ilhs", 5), cbind(
      c(0.27, 0.21, 0.14, 0.12, 0.091), c(1.37, 1.13, 0.91, 0.85, 0.72)
    ))
  )
  for (case in expected) {
    factors <- cbind(case[[2]])
    for (i in seq_len(nrow(factors))) {
      draws <- anti_mcmc(
        model_slice(), k[i], if (i < 5) 40000 else 10000,
        coupling = case[[1]], seed = i
      )
      expect_vrf(within(draws, wave <- sin(5 * x)), factors[i, ])
    }
  }
})

test_that("coupled circles keep the correlation that they start with", {
  for (tau in c(0, 0.3, pi / 4, 1.2)) {
    draws <- anti_mcmc(
      model_circle(), 2, 10000,
      init = rbind(1, pi + 2 * tau - 1), coupling = "displacement", seed = 1
    )
    theta <- matrix(draws$theta, ncol = 2)
    expect_law(theta[, 2], "punif", 0, 2 * pi)
    expect_within(cor(cos(theta))[1, 2], -cos(2 * tau), 0.01)
  }
})

test_that("the mixture's updates are those of section 2.3, and monotone", {
  withr::local_seed(1)
  f <- mixture_densities
  for (trial in 1:20) {
    p <- sort(runif(2))
    u <- runif(202)
    m <- sum(u[1:100] <= p[1] * f$f0 / (p[1] * f$f0 + (1 - p[1]) * f$f1))
    w <- -log(1 - u[101:202])
    expected <- c(
      inverse = qbeta(u[101], m + 1, 101 - m),
      exponential = sum(w[seq_len(m + 1)]) / sum(w)
    )
    for (update in names(expected)) {
      expect_equal(step(mixture_model(update), p[1], u), expected[[update]])
      expect_gte(
        step(mixture_model(update), p[2], u), expected[[update]] - 1e-9
      )
    }
  }
})

test_that("the mixture's perfect draws have the exact law and expected gain", {
  expected <- list(
    exponential = cbind(c(0.59, 0.47, 0.30, 0.27), c(0.69, 0.61, 0.49, 0.42)),
    inverse = cbind(c(0.30, 0.27, 0.17, 0.12))
  )
  for (update in names(expected)) {
    for (i in 1:4) {
      k <- c(2, 3, 6, 10)[i]
      draws <- anti_cftp(mixture_model(update), k, 2000, seed = k, threads = 2)
      expect_law(draws$p[draws$.chain == k], mixture_cdf)
      draws$wave <- sin(5 * draws$p)
      expect_means(draws, c(p = 0.226372624, wave = 0.845467221))
      expect_vrf(draws, expected[[update]][i, ])
    }
  }
})

test_that("a point that one component cannot explain is no obstacle", {
  draws <- anti_cftp(model_mixture(c(1, 1, 0), c(0, 0, 1)), seed = 1)
  expect_law(draws$p[draws$.chain == 1], "pbeta", 3, 2)
})

test_that("the pumps' update is a Gibbs sweep", {
  failures <- c(5, 1, 5, 14, 3, 19, 1, 1, 4, 22)
  times <- c(
    94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48
  )
  u <- c(anti_runif(1, 11, "independent", seed = 1))
  lambda <- qgamma(u[-1], 1.802 + failures, 2 + times)
  expect_equal(
    step(model_pumps(), rep(2, 11), u),
    c(qgamma(1 - u[1], 18.03, 1 + sum(lambda)), lambda)
  )
})

test_that("the pumps have their exact means and expected gain", {
  for (case in list(c(2, 0.067), c(8, 0.050))) {
    draws <- anti_mcmc(model_pumps(), case[1], 5000, seed = 1)
    expect_means(draws, c(
      beta = 2.47097489, "lambda[1]" = 0.07027894, "lambda[7]" = 0.82829080,
      "lambda[10]" = 1.84326761
    ))
    expect_vrf(draws, case[2], 0.1)
  }
})

grid <- 0.3 * (as.matrix(dist(expand.grid(1:3, 1:3))) == 1)
field <- seq(-0.2, 0.3, length.out = 9)

test_that("Ising draws match the enumeration of a 3 x 3 grid", {
  states <- as.matrix(expand.grid(rep(list(c(-1, 1)), 9)))
  weights <- c(exp(rowSums(states %*% grid * states) / 2 + states %*% field))
  model <- model_ising(grid, field)
  runs <- list(
    anti_cftp(model, 2, 20000, seed = 1),
    anti_mcmc(model, 2, 200000, thin = 20, seed = 1)
  )
  for (draws in runs) {
    spins <- as.matrix(draws[draws$.chain == 2, ])
    expect_gt(count_test((spins > 0) %*% 2^(0:8) + 1, weights), 1e-4)
    expect_true(all(vrf(draws)$vrf < 0.9))
  }
})

test_that("sparse graphs give the draws of dense ones", {
  skip_if_not_installed("Matrix")
  run <- function(graph) c(anti_cftp(model_ising(graph), 2, 20, seed = 1))
  expect_identical(run(Matrix::Matrix(grid, sparse = TRUE)), run(grid))
  pattern <- Matrix::sparseMatrix(1, 2, dims = c(2, 2), symmetric = TRUE)
  expect_identical(run(pattern), run(1 - diag(2)))
  expect_named(run(matrix(0))[1], "s[1]")
})

test_that("built-in models survive saving, and check their data", {
  model <- mixture_model()
  expect_identical(
    anti_mcmc(unserialize(serialize(model, NULL)), iter = 5, seed = 1),
    anti_mcmc(model, iter = 5, seed = 1)
  )
  expect_refusals(model_mixture, list(f0 = 0:1, f1 = 1:2), list(
    f0 = c(-1, 1), f0 = c(NA, 1), f1 = 1:3, f1 = 0:1, update = "beta"
  ))
  expect_refusals(model_ising, list(graph = grid), list(
    graph = -grid, graph = grid[, -1], graph = grid * upper.tri(grid),
    graph = diag(2), graph = grid * NA, graph = 1, field = 1:2, field = NA
  ))
})

test_that("a start outside a built-in model's states is refused", {
  expect_refusal(anti_mcmc(mixture_model(), init = 2), "`init`", "bounds")
  expect_refusal(anti_mcmc(model_slice(), init = 1000), "chain 1", "infinite")
})
