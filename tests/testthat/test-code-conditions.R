odd_error <- function() stop(errorCondition("odd", data = 1, class = "odd"))

# The error that `code` raises, and the functions that were running then.
failure_of <- function(code) {
  calls <- NULL
  note <- function(e) calls <<- vapply(sys.calls(), call_name, "")
  error <- tryCatch(withCallingHandlers(code, error = note), error = identity)
  list(error = error, calls = calls)
}

test_that("an error with a class is passed on as it is, with its frames", {
  for (call in alist(anti_replicate(4, odd_error()), anti_run(odd_error()))) {
    failure <- failure_of(eval(call))
    expect_identical(failure$error, failure_of(odd_error())$error)
    expect_true("odd_error" %in% failure$calls)
  }
})

test_that("a plain error gains its place, and keeps its call and frames", {
  fit <- function() stop("singular")
  failure <- failure_of(anti_replicate(4, fit()))
  expect_s3_class(failure$error, "simpleError")
  expect_identical(conditionCall(failure$error), quote(fit()))
  expect_match(conditionMessage(failure$error), "in run 1: singular")
  expect_true("fit" %in% failure$calls)
})

test_that("an update's error keeps its class", {
  failure <- failure_of(anti_mcmc(anti_model(function(x) odd_error(), 0)))
  expect_s3_class(failure$error, "odd")
  expect_match(conditionMessage(failure$error), "chain 1, warm-up iteration 1")
  expect_true("odd_error" %in% failure$calls)
  expect_error(
    anti_mcmc(anti_model(function(x, u) odd_error(), 1, 0)),
    class = "odd"
  )
})

test_that("options(warn = 2) fails the replicates that warn", {
  failed <- anti_replicate(640, seed = 1, {
    old <- options(warn = 2)
    result <- try(log(rnorm(1)), silent = TRUE)
    options(old)
    inherits(result, "try-error")
  })
  expect_within(mean(failed), 0.5, anti_summary(failed)$mcse)
})

test_that("a caller's handler is heard at once, and may use a restart", {
  output <- capture.output(
    tryCatch(anti_replicate(9, c(cat("run\n"), warning())), warning = c)[0]
  )
  expect_identical(sum(output == "run"), 1L)
  x <- withCallingHandlers(
    anti_replicate(3, withRestarts(odd_error(), instead = identity)),
    odd = function(e) invokeRestart("instead", 7)
  )
  expect_identical(x, c(7, 7, 7))
})
