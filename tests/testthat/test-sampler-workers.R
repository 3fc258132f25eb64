test_that("workers give the draws of a local run", {
  skip_if_not_installed("future")
  # As in a script, the update finds its helpers in the global environment.
  evalq(
    {
      shrink <- 0.5
      pull <- function(x) shrink * x
      scripted <- antithetic::anti_model(function(x, u) pull(x) + u, 1, 0)
    },
    globalenv()
  )
  withr::defer(rm("shrink", "pull", "scripted", envir = globalenv()))
  sampler <- evalq(function(k, iter, coupling) {
    anti_mcmc(scripted, k, iter, warmup = 0, coupling = coupling)
  }, globalenv())
  noisy <- anti_model(function(x, u) u + rnorm(1), 1, 0)
  run <- function() {
    common <- list(iter = 20, groups = 3, seed = 1)
    calls <- list(
      c(anti_mcmc, list(model_pumps())),
      c(anti_mcmc, list(get("scripted"), init = matrix(1:24))),
      c(anti_mcmc, list(noisy)),
      c(anti_cftp, list(mixture_model())),
      c(anti_cftp, list(reflecting_walk())),
      c(anti_probit, list(y ~ x, toy)),
      c(anti_logit, list(y ~ x, toy)),
      c(anti_hmc, list(function(x) -x^2 / 2, `-`, 0))
    )
    draws <- lapply(calls, function(call) {
      result <- suppressWarnings(do.call(call[[1]], c(call[-1], common)))
      list(c(result), attr(result, "tuning"))
    })
    study <- vrf_study(sampler, k = 2, draws = 20, replicates = 5, seed = 1)
    list(draws, study$vrf)
  }
  local <- run()
  local_cluster()
  expect_identical(run(), local)

  where <- anti_model(function(x, u) Sys.getpid(), 1, 0)
  pids <- unique(anti_mcmc(where, iter = 1, groups = 2)$x)
  expect_length(setdiff(pids, Sys.getpid()), 2)

  withr::local_seed(1)
  before <- .Random.seed
  anti_mcmc(model_slice(), groups = 2, seed = 1)
  expect_identical(.Random.seed, before)

  failing <- anti_model(function(x, u) if (x > 10) stop("far") else x, 1, 0)
  expect_refusal(
    anti_mcmc(failing, groups = 2, init = matrix(1:16)), "chain 11", "far"
  )
  compiled <- anti_model(cpp_model_slice(), init = 1)
  expect_refusal(anti_mcmc(compiled, groups = 2), "sourceCpp", "`threads`")
})

test_that("a worker that dies is an error", {
  local_cluster()
  fatal <- anti_model(function(x, u) {
    if (x > 10) tools::pskill(Sys.getpid(), tools::SIGKILL)
    x
  }, 1, 0)
  expect_error(
    anti_mcmc(fatal, groups = 2, init = matrix(1:16)),
    class = "FutureError"
  )
})

test_that("when one worker fails, the others stop", {
  local_cluster()
  # Left alone, the first group would take five minutes, and then leave a mark.
  mark <- withr::local_tempfile()
  slow <- anti_model(function(x, u, t) {
    if (x > 2 && t > 1) stop("far")
    Sys.sleep(0.05)
    if (t == 3000) file.create(mark)
    x
  }, 1, 0)
  expect_refusal(
    anti_mcmc(slow, 2, 3000, 0, groups = 2, init = matrix(1:4)), "far"
  )
  # Each of these waits for the other, so both workers must come free.
  meeting <- withr::local_tempdir()
  meet <- function() {
    future::future({
      file.create(file.path(meeting, Sys.getpid()))
      for (i in 1:3000) if (length(dir(meeting)) < 2) Sys.sleep(0.1)
    })
  }
  future::value(list(meet(), meet()))
  expect_length(dir(meeting), 2)
  expect_false(file.exists(mark))
})
