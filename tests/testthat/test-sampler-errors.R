positive_only <- function(x) {
  if (any(x <= 0)) stop("negative")
  log(x) - x
}
slope <- function(x) 1 / x - 1

test_that("an error at a proposal is a rejection, reported once", {
  warnings <- capture_warnings(
    draws <- anti_hmc(positive_only, slope, c(x = 1), iter = 3000, seed = 1)
  )
  expect_length(warnings, 1)
  expect_match(warnings, "error at [0-9,]+ proposals.*\"negative\"")
  expect_means(draws, c(x = 2))

  gamma <- function(x) if (x <= 0) stop("negative") else 11 * log(x) - x
  draws <- suppressWarnings(
    anti_hmc(gamma, function(x) 11 / x - 1, c(x = 11), seed = 1),
    classes = "antithetic_rejection"
  )
  expect_means(draws, c(x = 12))
})

test_that("an error rejects the same proposals as -Inf, in its chain alone", {
  run <- function(f, ...) {
    suppressWarnings(anti_hmc(f, slope, 1, iter = 200, seed = 1, ...))
  }
  expected <- run(function(x) log(max(x, 0)) - x)
  expect_true(any(expected$.divergent))
  expect_identical(run(positive_only), expected)
  expect_identical(run(positive_only, vectorized = TRUE)$x, expected$x)
})

test_that("the count is that of the errors while sampling", {
  count <- 0
  counting <- function(x) {
    if (x <= 0) count <<- count + 1
    positive_only(x)
  }
  reported <- function(iter) {
    count <<- 0
    text <- capture_warnings(anti_hmc(counting, slope, 1, 8, iter, seed = 1))
    c(count, as.numeric(sub(".*error at ([0-9]+) .*", "\\1", text[1])))
  }
  # The search for the mode adds the same number of errors to both counts.
  more <- reported(400) - reported(200)
  expect_gt(more[1], 0)
  expect_identical(more[1], more[2])
})

test_that("errors at `init` and results of the wrong shape stay errors", {
  expect_refusal(anti_hmc(positive_only, slope, -1), "at `init`", "negative")
  calls <- 0
  erratic <- function(x) if ((calls <<- calls + 1) == 2000) 1:2 else -x
  expect_refusal(
    anti_hmc(function(x) -x^2 / 2, erratic, 0), "length 2", "chain"
  )
})

test_that("time limits and other conditions pass through", {
  for (from in c(3, 500)) {
    calls <- 0
    doing <- function(action) {
      function(x) {
        if ((calls <<- calls + 1) == from) action()
        -x^2 / 2
      }
    }
    time_out <- function() {
      setTimeLimit(elapsed = 0.01, transient = TRUE)
      for (i in 1:1000) Sys.sleep(0.01)
    }
    expect_error(anti_hmc(doing(time_out), `-`, 0), "time limit")
    calls <- 0
    interrupt <- structure(list(), class = c("interrupt", "condition"))
    outcome <- tryCatch(
      anti_hmc(doing(function() signalCondition(interrupt)), `-`, 0),
      interrupt = function(condition) "interrupted"
    )
    expect_identical(outcome, "interrupted")
  }
})

test_that("an error that the density handles itself is not counted", {
  handled <- function(x) tryCatch(stop("mine"), error = function(e) -x^2 / 2)
  expect_silent(anti_hmc(handled, `-`, 0, iter = 100, seed = 1))
})
