# tools/sanitize.sh also runs this file under ThreadSanitizer.

many_rows <- withr::with_seed(1, toy[sample(60, 9000, TRUE), ])

test_that("threads never change the draws", {
  runs <- list(
    function(...) anti_mcmc(model_pumps(), iter = 20, groups = 3, ...),
    function(...) {
      anti_mcmc(model_slice(), 16, 20, groups = 3, coupling = "sorted", ...)
    },
    function(...) anti_cftp(mixture_model(), iter = 20, groups = 2, ...),
    function(...) anti_probit(y ~ x, toy, iter = 20, groups = 3, ...),
    function(...) anti_logit(y ~ x, toy, iter = 20, groups = 3, ...),
    function(...) anti_probit(y ~ x + f, many_rows, iter = 9, warmup = 9, ...),
    function(...) anti_logit(y ~ x + f, many_rows, iter = 9, warmup = 9, ...)
  )
  for (run in runs) {
    draws <- lapply(1:2, function(n) c(short(run(seed = 1, threads = n))))
    expect_identical(draws[[1]], draws[[2]])
  }
})

test_that("nor do threads that share the coordinates of a large model", {
  # The crossed levels are so sparse that warm-up stretches some directions.
  data <- withr::with_seed(1, {
    a <- rep(1:1500, 7)
    b <- (a %/% 3 + sample(100, 10500, TRUE)) %% 600 + 1
    data.frame(a, b, y = rnorm(10500) + 2 * (rnorm(1500)[a] + rnorm(600)[b]))
  })
  draws <- lapply(1:2, function(threads) {
    suppressWarnings(anti_glmer(
      y ~ (1 | a) + (1 | b), data, iter = 4, warmup = 100, seed = 1,
      threads = threads
    ))
  })
  expect_same_draws(draws[[1]], draws[[2]], 0)
})

test_that("threads do not change the checks of convergence", {
  variables <- withr::with_seed(1, replicate(50, rnorm(400), simplify = FALSE))
  expect_identical(convergence(variables, 100, 3), convergence(variables, 100))
})

test_that("threads work after a fork, and each child draws its own", {
  skip_on_os("windows")
  fit <- function(i) coef(anti_probit(y ~ x, toy, groups = 2, threads = 2))
  withr::local_seed(1)
  fit()
  results <- parallel::mclapply(1:2, fit, mc.cores = 2)
  expect_true(all(is.finite(unlist(results))))
  expect_false(identical(results[[1]], results[[2]]))
})

count_threads <- function() length(dir("/proc/self/task"))

# The extra threads of this process during an endless run, and after it.
watch_threads <- function(threads) {
  before <- count_threads()
  seen <- NA
  settings <- run_settings(8, 1e8, 0, 1e7, 2, anti_coupling(), 1, threads, 1)
  settings$progress <- function(fraction) {
    seen <<- count_threads()
    stop("seen")
  }
  try(
    cpp_forward(cpp_model_slice(), matrix(1), 0, settings, new.env()),
    silent = TRUE
  )
  Sys.sleep(0.05) # a joined thread leaves /proc a moment later
  c(seen, count_threads()) - before
}

test_that("a run has the threads it was given, and joins them when stopped", {
  skip_if_not(dir.exists("/proc/self/task"))
  watch_threads(2) # a sanitizer starts a thread of its own
  expect_identical(watch_threads(1), c(0L, 0L))
  expect_identical(watch_threads(2), c(1L, 0L))
})

test_that("a time limit stops every long loop with an error", {
  long <- list(iter = 1e8, thin = 1e7)
  stuck <- anti_model(function(x, u) x, 1, bounds = list(lower = 0, upper = 1))
  runs <- list(
    c(anti_mcmc, list(model_slice(), groups = 2, threads = 2), long),
    c(anti_mcmc, list(anti_model(slice_update, 2, 1)), long),
    c(anti_probit, list(y ~ x, toy), long),
    c(anti_probit, list(y ~ x, many_rows, threads = 2), long),
    c(anti_logit, list(y ~ x, many_rows, threads = 2), long),
    c(anti_hmc, list(function(x) -x^2 / 2, `-`, 0), long),
    c(anti_cftp, list(stuck, max_depth = 1e9)),
    c(anti_cftp, list(model_ising(5 - diag(5, 20)), max_depth = 1e9))
  )
  # R's compiler swallows a time limit that strikes while it is at work.
  level <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(level))
  withr::defer(setTimeLimit())
  for (run in runs) {
    message <- tryCatch(
      {
        setTimeLimit(elapsed = 0.2)
        do.call(run[[1]], run[-1])
      },
      error = conditionMessage, finally = setTimeLimit()
    )
    expect_match(message, gettext("reached elapsed time limit", domain = "R"))
  }
})

test_that("a time limit is not lost in a trial call of the user's update", {
  limited <- FALSE
  update <- function(x, u) {
    if (limited) return(u)
    limited <<- TRUE
    setTimeLimit(elapsed = 0.01)
    while (TRUE) sqrt(2)
  }
  withr::defer(setTimeLimit())
  expect_error(
    anti_mcmc(anti_model(update, 1, 0), iter = 10),
    gettext("reached elapsed time limit", domain = "R")
  )
})
