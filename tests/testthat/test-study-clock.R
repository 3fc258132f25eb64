test_that("a run that is quicker than the clock is repeated and timed", {
  now <- 0
  clock <- function() {
    now <<- now + 1e-6
    floor(now * 64) / 64 # as coarse as the old clock of Windows
  }
  run <- function(seconds) {
    function() {
      now <<- now + seconds
      runif(1)
    }
  }
  tick <- clock_tick(clock)
  expect_identical(tick, 1 / 64)

  set.seed(1)
  expected <- runif(2)
  for (seconds in c(1e-4, 0.02, 3)) {
    set.seed(1)
    timed <- time_run(run(seconds), tick, clock)
    expect_lt(abs(timed$seconds / seconds - 1), 0.11)
    expect_identical(c(timed$result, runif(1)), expected)
  }
})

test_that("a run that the clock can time is made once", {
  now <- 0
  timed <- time_run(function() now <<- now + 10, 1, function() now)
  expect_identical(c(now, timed$seconds), c(10, 10))
})

test_that("the package's clock advances and never runs backwards", {
  expect_gt(clock_tick(), 0)
  expect_false(is.unsorted(replicate(1000, cpp_clock())))
})
