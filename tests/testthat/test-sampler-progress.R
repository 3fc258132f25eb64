shown <- function(...) {
  action <- function(report) if (!is.null(report)) report(0.5)
  capture.output(invisible(with_progress(action, ...)), type = "message")
}

test_that("the bar shows only when it is wanted and the run is long", {
  withr::local_options(antithetic.progress = TRUE)
  expect_match(paste(shown(delay = 0), collapse = ""), "50%.*100%")
  expect_length(shown(delay = 1000), 0)
  withr::local_options(antithetic.progress = NULL, knitr.in.progress = TRUE)
  expect_length(shown(delay = 0), 0)
})

test_that("the bar is silent in a script", {
  expect_true(in_new_process(function() {
    asNamespace("antithetic")$with_progress(is.null)
  }))
})

test_that("groups run one by one report a share of the whole", {
  seen <- NULL
  task <- function(index, report) report(0.5)
  run_parts(1:2, task, TRUE, function(x) seen <<- c(seen, x))
  expect_identical(seen, c(0, 0.25, 0.5, 0.75))
})

test_that("a long run says how far it has come, unless told not to", {
  check <- list(reached = list(rhat = 1.05, ess = 120))
  withr::local_options(antithetic.progress = NULL, knitr.in.progress = NULL)
  expect_message(
    batch_reporter(0)(250, check, 1500),
    "After 250 iterations, R-hat is up to 1.050 .* 120. Going on to 1,500",
    class = "antithetic_progress"
  )
  expect_message(
    batch_reporter(0)(250, list(errors = c(0.1, 0.2)), 500), "up to 0.2 sds"
  )
  expect_silent(batch_reporter(1000)(250, check, 1500))
  withr::local_options(antithetic.progress = FALSE)
  expect_silent(batch_reporter(0)(250, check, 1500))
})
