samplers <- list(
  function(...) anti_runif(5, ...),
  function(...) anti_rsymmetric(5, rq = rexp, ...),
  function(...) anti_mcmc(anti_model(slice_update, 2, 1), iter = 5, ...),
  function(...) anti_cftp(reflecting_walk(), iter = 5, ...),
  function(...) anti_probit(y ~ x, toy, iter = 5, ...),
  function(...) anti_logit(y ~ x, toy, iter = 5, ...),
  function(...) anti_hmc(function(x) -x^2 / 2, `-`, 0, iter = 5, ...)
)

test_that("set.seed() decides the draws, and the next call differs", {
  for (sampler in samplers) {
    first <- withr::with_seed(1, list(sampler(), sampler()))
    expect_identical(withr::with_seed(1, c(sampler())), c(first[[1]]))
    expect_false(identical(c(first[[1]]), c(first[[2]])))
    expect_false(identical(withr::with_seed(2, c(sampler())), c(first[[1]])))
  }
})

test_that("a seed decides the draws and leaves R's generator alone", {
  withr::local_seed(1)
  for (sampler in samplers) {
    before <- .Random.seed
    draws <- c(sampler(seed = 7))
    expect_identical(.Random.seed, before)
    runif(1)
    expect_identical(c(sampler(seed = 7)), draws)
    expect_false(identical(c(sampler(seed = -7)), draws))
  }
})

test_that("loading and seeded calls do not create .Random.seed", {
  expect_false(in_new_process(function() {
    library(antithetic)
    summary(anti_probit(disease ~ igg, lupus, seed = 1))
    anti_mcmc(anti_model(function(x, u) u, 1, 0), iter = 5, seed = 1)
    anti_hmc(function(x) -x^2 / 2, function(x) -x, 0, seed = 1)
    exists(".Random.seed", globalenv())
  }))
})

test_that("the kind of R's generator neither matters nor changes", {
  expected <- anti_rsymmetric(5, rq = rnorm, seed = 1)
  withr::local_seed(1, .rng_kind = "L'Ecuyer-CMRG")
  withr::defer(RNGkind("default"))
  expect_identical(anti_rsymmetric(5, rq = rnorm, seed = 1), expected)
  expect_identical(RNGkind()[1], "L'Ecuyer-CMRG")
})
