gibbs <- function(sweeps, rho = 0.6) {
  draws <- matrix(0, sweeps, 2, dimnames = list(NULL, c("a", "b")))
  b <- 0
  for (i in seq_len(sweeps)) {
    a <- rnorm(1, rho * b, sqrt(1 - rho^2))
    b <- rnorm(1, rho * a, sqrt(1 - rho^2))
    draws[i, ] <- c(a, b)
  }
  draws
}

test_that("a loop in a function has its exact moments, and gains", {
  draws <- expect_silent(anti_run(gibbs(1010), warmup = 10, seed = 1))
  expect_s3_class(draws, c("anti_draws", "data.frame"), exact = TRUE)
  expect_named(draws, c("a", "b", ".group", ".chain", ".iteration"))
  expect_identical(dim(as.array(draws)), c(1000L, 8L, 2L))
  expect_moments(draws, list(mean = 0, sd = 1))
  expect_lt(max(vrf(draws)$vrf), 0.06)
  plain <- anti_run(gibbs(1000), coupling = "independent", seed = 1)
  expect_gt(min(vrf(plain)$vrf), 0.7)
})

test_that("a script's helpers see what it assigns, and it has the pumps' law", {
  failures <- c(5, 1, 5, 14, 3, 19, 1, 1, 4, 22)
  times <- c(
    94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48
  )
  rates <- function() rgamma(10, 1.802 + failures, beta + times)
  draws <- anti_run(warmup = 20, seed = 1, {
    beta <- 1
    kept <- NULL
    for (i in 1:520) {
      lambda <- rates()
      beta <- rgamma(1, 18.03, 1 + sum(lambda))
      kept <- rbind(kept, c(beta = beta, first = lambda[1]))
    }
    kept
  })
  expect_means(draws, c(beta = 2.47097489, first = 0.07027894))
  expect_lt(vrf(draws)$vrf[1], 0.12)
  expect_false(exists("kept", inherits = FALSE))
})

test_that("a sampler in a package is coupled, and the package left alone", {
  skip_if_not_installed("LearnBayes")
  before <- as.list(asNamespace("LearnBayes"), sorted = TRUE)
  x <- cbind(1, toy$x)
  expect_message(
    draws <- anti_run(
      LearnBayes::bayes.probit(toy$y, x, 350),
      warmup = 50, seed = 1
    ),
    "not draws: `log.marg`"
  )
  ours <- summary(draws)
  exact <- summary(anti_probit(y ~ x, toy, iter = 4000, seed = 1))
  expect_within(ours$mean, exact$mean, sqrt(ours$mcse^2 + exact$mcse^2))
  expect_lt(max(ours$vrf), 0.15)
  expect_identical(as.list(asNamespace("LearnBayes"), sorted = TRUE), before)
})

test_that("a seed repeats the draws, and groups are independent", {
  withr::local_seed(1)
  before <- r_seed()
  draws <- anti_run(gibbs(400), 2, 2, seed = 7)
  expect_identical(r_seed(), before)
  expect_identical(anti_run(gibbs(400), 2, 2, seed = 7), draws)
  expect_false(identical(anti_run(gibbs(5)), anti_run(gibbs(5))))
  chains <- cor(as.array(draws)[, , "a"])
  expect_lt(max(chains[1, 2], chains[3, 4]), -0.9)
  expect_lt(max(abs(chains[1:2, 3:4])), 0.25)
})

test_that("stated errors cover the exact mean", {
  draws <- anti_run(gibbs(155), 4, 200, warmup = 5, seed = 1)
  covered <- vapply(split(draws, draws$.group), function(group) {
    table <- short(anti_summary(group, NULL))
    abs(table$mean[1]) < 1.96 * table$mcse[1]
  }, NA)
  expect_within(mean(covered), 0.95, sqrt(0.95 * 0.05 / 200), z = 3)
})

test_that("bad arguments are named", {
  expect_refusals(anti_run, list(expr = quote(rnorm(9))), list(
    k = 1, k = 2.5, groups = 0, groups = 1e12, warmup = -1, warmup = 9,
    coupling = "sorted", seed = "a", variables = 1, variables = "b",
    ignore_set_seed = NA
  ))
  expect_refusal(anti_run(), "`expr`")
})
