test_that("an interrupt reaches the caller, and the next run works", {
  skip_on_os("windows")
  outcome <- in_new_process(function() {
    library(antithetic)
    model <- model_slice()
    system(paste("(sleep 1; kill -INT", Sys.getpid(), ") &"))
    stopped <- tryCatch(
      anti_mcmc(model, iter = 1e9, thin = 1e8, groups = 2, threads = 2),
      interrupt = function(condition) "interrupted"
    )
    list(stopped, nrow(anti_mcmc(model, groups = 2, threads = 2)))
  })
  expect_identical(outcome, list("interrupted", 16000L))
})

test_that("garbage collection at any moment leaves the results alone", {
  skip_on_cran()
  run <- function() {
    model <- anti_model(function(x, u) x / 2 + u, 1, c(a = 0), NULL, TRUE)
    list(
      anti_rtruncnorm(2, 2, lower = 1, seed = 1),
      anti_mcmc(model, 2, 2, 0, seed = 1),
      anti_cftp(model_ising(1 - diag(2)), 2, 2, seed = 1),
      summary(anti_probit(y ~ x, toy, k = 2, iter = 3, warmup = 0, seed = 1)),
      c(anti_logit(y ~ x, toy, k = 2, iter = 3, warmup = 0, seed = 1))
    )
  }
  expected <- list(run(), run(), run())[[3]] # by now R has compiled it
  # Every allocation would take minutes; tools/sanitize.sh sets this to 1.
  gctorture2(as.integer(Sys.getenv("ANTITHETIC_GC_STEP", 97)))
  result <- tryCatch(run(), finally = gctorture(FALSE))
  expect_identical(result, expected)
})

test_that("options set the threads and the path, and are checked", {
  withr::with_options(list(antithetic.threads = 0), {
    expect_refusal(anti_mcmc(model_slice()), "`threads`")
  })
  expect_identical(on_path("portable", simd_path()), "portable")
  expect_refusal(on_path("sse9", anti_runif(1)), "antithetic.simd", "portable")
})

test_that("the shared arguments are checked alike everywhere", {
  bad <- list(
    k = 1, k = 2.5, iter = 0, iter = NA, warmup = -1, thin = 0, thin = 2000,
    groups = 0.5, coupling = "x", seed = "1", threads = 0, init = "a",
    init = NA_real_
  )
  expect_refusals(anti_mcmc, list(model = model_slice()), bad)
  expect_refusals(anti_probit, list(formula = y ~ 1, data = toy), bad)
  expect_refusals(anti_logit, list(formula = y ~ 1, data = toy), bad)
  expect_refusals(anti_hmc, list(function(x) -x^2 / 2, `-`, init = 0), bad)
})
