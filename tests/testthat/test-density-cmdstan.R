known_model <- local({
  model <- NULL
  function() {
    skip_unless_cmdstan()
    model <<- model %||% hushed(cmdstanr::cmdstan_model(
      test_path("models", "known.stan"),
      dir = tempdir(), cpp_options = list(O = 0)
    ))
  }
})

test_that("a cmdstanr model has its exact moments", {
  model <- known_model()
  expect_message(
    draws <- compiling(anti_stan(model, known_data(), seed = 1)),
    class = "antithetic_compiling"
  )
  expect_known_moments(draws)
  expect_identical(unserialize(serialize(draws, NULL)), draws)
})

test_that("a fit, a file of data and a saved model give the same draws", {
  model <- known_model()
  expected <- expect_silent(brief_run(model))
  fit <- hushed(model$sample(
    known_data(),
    chains = 1, iter_warmup = 10, iter_sampling = 10, refresh = 0
  ))
  expect_identical(expect_silent(brief_run(fit, list())), expected)
  expect_identical(brief_run(model, fit$data_file()), expected)
  saved <- unserialize(serialize(fit, NULL))
  unlink(fit$data_file())
  expect_refusal(anti_stan(saved), "give `data` again")
  expect_identical(expect_silent(brief_run(saved)), expected)
})

test_that("cmdstanr's bad data and starts are named", {
  run <- function(..., init = NULL) {
    brief_run(known_model(), known_data(...), init = init)
  }
  expect_refusal(run(cap = NULL), "`data`", "cap")
  expect_refusal(run(y = c(1, NA, 0, 0)), "`data`", "'y'")
  expect_refusal(run(N = 3), "dimension", "name=y")
  expect_refusal(run(init = list(nu = 1)), "`init`", "not \"nu\"")
  expect_refusal(run(init = list(rate = -1)), "Stan refused `init`", "-1")
  expect_refusal(run(init = list(z = 1:3)), "Stan refused `init`", "`z`")
  draws <- suppressWarnings(run(cap = -5, init = list(mu = -6)))
  expect_lte(max(draws$mu), -5)
})

# This loads rstan beside the first model's gradient, and then a second one.
test_that("a brms fit from cmdstanr gives brms's variables and posterior", {
  skip_unless_cmdstan()
  skip_if_not_installed("brms")
  fit <- hushed(brms::brm(
    count ~ 1 + (1 | spray), InsectSprays, poisson,
    backend = "cmdstanr", chains = 2, refresh = 0, seed = 1,
    control = list(adapt_delta = 0.99),
    stan_model_args = list(cpp_options = list(O = 1))
  ))
  theirs <- posterior::summarise_draws(fit, "mean", "mcse_mean")
  theirs <- theirs[theirs$variable != "lp__", ]
  ours <- summary(hushed(compiling(anti_stan(fit, seed = 1))))
  expect_equal(ours$variable, theirs$variable)
  expect_within(ours$mean, theirs$mean, sqrt(ours$mcse^2 + theirs$mcse_mean^2))
})

test_that("cmdstanr still has the unexported functions that we call", {
  skip_if_not_installed("cmdstanr")
  arguments <- function(name) names(formals(cmdstan_internal(name)))
  expect_identical(arguments("process_data")[1:2], c("data", "model_variables"))
  expect_identical(arguments("expose_model_methods")[1], "env")
  expect_refusal(cmdstan_internal("removed"), "`removed()`", "rstan instead")
})
