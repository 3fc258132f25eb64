auto_run <- function(engine = autoregression(), ...) {
  run_batches(engine, "auto", ...)
}

test_that("a cheap run reaches 0.05 sds, and says so", {
  draws <- expect_silent(auto_run(cost = 100))
  expect_lte(worst_error(draws), 0.05)
  expect_output(print(draws), "errors are at most 0.05 sds")
  expect_false(any(grepl("at most", capture.output(draws[1:900, ]))))
})

test_that("a dear run stops at the standard, as posterior computes it", {
  skip_if_not_installed("posterior")
  for (seed in 1:5) {
    engine <- autoregression(rho = 0.8)
    draws <- expect_silent(auto_run(engine, cost = 1e7, seed = seed))
    chains <- matrix(draws$x, ncol = 4)
    expect_lte(posterior::rhat(chains), 1.01)
    expect_gte(posterior::ess_bulk(chains), 400)
    expect_gte(posterior::ess_tail(chains), 400)
    expect_gt(worst_error(draws), 0.05)
    expect_output(print(draws), "Means are known to about 0.0[2-5] sds")
  }
})

test_that("a generated quantity never holds a run up", {
  engine <- autoregression(function(z) list(x = z, wild = exp(3 * z)))
  run <- function(watched) {
    expect_silent(auto_run(engine, watched = watched, sampled = "x"))
  }
  expect_identical(run(c("x", "wild")), run("x"))
})

test_that("a run that cannot get there gives up in bounded work", {
  stuck <- autoregression(rho = 0.9999)
  expect_warning(
    draws <- auto_run(stuck, cost = 1e7),
    "gave up.*not converged for `x`.*R-hat is up to.*several modes",
    class = "antithetic_tolerance"
  )
  # Twice the least guess at NUTS's work, which is 80,000 gradients.
  expect_lte(nrow(draws), 160000)
  expect_output(print(draws), "Not converged")
})

test_that("chains that never move do not pass", {
  still <- autoregression(function(z) list(x = 0 * z))
  expect_warning(auto_run(still, cost = 1e7), "did not move")
})

test_that("the limit on R-hat grows a little with the number of variables", {
  limit <- function(n) rhat_limit(1.01, n, 8, few = 10)
  expect_equal(c(limit(1), limit(10)), c(1.01, 1.01))
  expect_true(limit(100) > 1.01 && limit(1e4) > limit(100) && limit(1e4) < 1.02)
})

test_that("the advice fits the entry point", {
  fit <- quick_glmer(score ~ x + (1 | g) + (1 | h), data = trial)
  hard <- fit_spec(fit)$groups[[2]]$sd
  advice <- advise_on_regression(c("x", hard), fit_spec(fit))
  expect_match(advice, paste0(ticked(hard), ". A tighter"), fixed = TRUE)
  expect_match(advise_on_regression("x", list()), "prior_sd")
})

test_that("bulk and tail sizes and R-hat equal posterior's", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  for (case in 1:25) {
    n <- sample(c(20, 51, 250, 1001), 1)
    k <- sample(2:8, 1)
    draws <- ar_draws(n, k, rho = sample(c(-0.6, 0.1, 0.5, 0.9, 0.995), 1))
    draws[[1]] <- sample(c(identity, exp, round), 1)[[1]](draws[[1]])
    ours <- short(anti_summary(draws, ess = "all"))[1, ]
    chains <- matrix(draws[[1]], n)
    expect_equal(
      c(ours$ess_bulk, ours$ess_tail, ours$rhat),
      suppressWarnings(c(
        posterior::ess_bulk(chains), posterior::ess_tail(chains),
        posterior::rhat(chains)
      ))
    )
  }
  expect_false("ess_bulk" %in% names(short(anti_summary(draws))))
  expect_refusal(anti_summary(draws, ess = "bulk"), "`ess`")
})
