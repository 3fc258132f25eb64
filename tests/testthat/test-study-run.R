# Independent rows of LHS uniforms: the factor of their mean is 1 / k^2.
uniforms <- function(k, iter, coupling) anti_runif(iter, k, coupling)

test_that("the study recovers known factors, for means and other estimates", {
  study <- vrf_study(
    uniforms, function(u) c(mean = mean(u), spread = mean((u - 0.5)^2)),
    k = 2:3, coupling = c("lhs", "displacement"), draws = 60, replicates = 600,
    seed = 1
  )
  expect_identical(names(study)[1:7], c(
    "estimand", "coupling", "k", "vrf", "se", "cost", "vrf_time"
  ))
  expect_identical(study$estimand, rep(c("mean", "spread"), each = 4))
  known <- study[c(1, 2, 7), ]
  expect_within(known$vrf, c(1 / 4, 1 / 9, 2), known$se)
  expect_equal(study$vrf_time, study$vrf * study$cost)
})

test_that("bias, SD and RMSE are relative to independent chains", {
  biased <- function(k, iter, coupling) {
    uniforms(k, iter, coupling) + if (coupling == "lhs") 0.1 else -0.2
  }
  study <- vrf_study(
    biased, function(u) c(a = mean(u), b = max(u)), 2, "lhs", 12, 1000,
    truth = c(a = 0.5), seed = 1
  )
  rmse <- sqrt((0.1^2 + 1 / 576) / (0.2^2 + 1 / 144))
  expect_within(
    unlist(study[1, c("rel_bias", "rel_sd", "rel_rmse")]), c(0.5, 0.5, rmse),
    unlist(study[1, c("se_bias", "se_sd", "se_rmse")])
  )
  expect_identical(study$rel_bias[2], NA_real_)
})

test_that("the cost is the ratio of median times", {
  runs <- function(times) cbind(times, 1:3)
  expect_equal(compare_runs(runs(c(6, 9, 600)), runs(2:4), NULL)$cost, 3)
})

test_that("every run has the same total, beside an independent one", {
  calls <- NULL
  sampler <- function(k, iter, coupling) {
    calls <<- c(calls, paste(k, iter, format(coupling)))
    anti_mcmc(model_slice(), k, iter, coupling = coupling)
  }
  run <- function() {
    vrf_study(
      sampler, NULL, c(2, 5), list(deep = anti_coupling("ilhs", 4)), 50, 2,
      seed = 1
    )
  }
  study <- run()
  expect_identical(unique(calls), c(
    "2 25 independent", "2 25 ilhs (4 steps)",
    "5 10 independent", "5 10 ilhs (4 steps)"
  ))
  expect_identical(study$coupling, c("deep", "deep"))
  expect_identical(run()$vrf, study$vrf)
})

test_that("bad arguments and bad estimates are named", {
  good <- list(sampler = uniforms, estimate = mean, draws = 20, replicates = 3)
  expect_refusals(vrf_study, good, list(
    sampler = 1, sampler = function(...) anti_runif(3, seed = 1),
    estimate = "mean", estimate = function(u) NaN, estimate = toString,
    estimate = function(u) setNames(1, u[1]), k = 1, coupling = "x",
    coupling = c("lhs", "lhs"), draws = 4, replicates = 1, truth = c(z = 1)
  ))
})

test_that("a sampler that drops an argument is refused", {
  study <- function(sampler) vrf_study(sampler, k = 4, draws = 80)
  expect_refusal(
    study(function(k, iter, coupling) anti_mcmc(model_slice(), k, iter)),
    "`coupling`", "\"independent\""
  )
  expect_refusal(study(function(k, iter, coupling) {
    anti_mcmc(model_slice(), iter, k, coupling = coupling)
  }), "`k`", "it ran 20")
})

test_that("a very fast sampler has a cost, and a constant estimand no factor", {
  study <- vrf_study(
    function(k, iter, coupling) runif(1), function(u) c(u = u, fixed = 1),
    k = 2, replicates = 20, seed = 1
  )
  expect_true(all(is.finite(study$cost) & study$cost > 0))
  expect_true(is.finite(study$se_time[1]))
  expect_false(is.nan(study$vrf[2]))
  expect_true(is.na(study$vrf[2]))
})

test_that("a study hides advice on slow mixing, but not other messages", {
  study <- function(class) {
    sampler <- function(k, iter, coupling) {
      message(structure(
        list(message = "advice"),
        class = c(class, "message", "condition")
      ))
      anti_mcmc(model_slice(), k, iter, coupling = coupling)
    }
    vrf_study(sampler, k = 2, draws = 40, replicates = 2, seed = 1)
  }
  expect_length(capture_messages(study("antithetic_slow_mixing")), 0)
  expect_match(capture_messages(study("other")), "advice")
})
