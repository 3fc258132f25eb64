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
