test_that("a mode is missed only if it is apart, and the draws avoid it", {
  noise <- stats::qnorm(stats::ppoints(200))
  here <- list(noise, noise, noise)
  there <- list(noise + 5, noise + 1, noise - 9)
  missed <- function(draws, rival = there) {
    missed_differences(draws, mode_outline(here), mode_outline(rival), 0.05)
  }
  expect_identical(missed(here), c(3L, 1L))
  expect_length(missed(here, lapply(here, `+`, 1)), 0)
  visiting <- function(n) Map(function(a, b) c(a, b[90 + 1:n]), here, there)
  expect_identical(missed(visiting(4)), c(3L, 1L))
  expect_length(missed(visiting(20)), 0)
})
