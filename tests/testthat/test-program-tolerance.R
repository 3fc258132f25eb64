test_that("a study stops at the first group that meets the tolerance", {
  x <- anti_replicate(1e6, mean(rnorm(9)) > 0.2, tolerance = 0.003, seed = 1)
  table <- anti_summary(x)
  expect_lte(table$mcse, 0.003)
  expect_within(table$mean, pnorm(-0.6), table$mcse)
  # Independent replicates would need 22,000.
  expect_lt(length(x), 3000)
  sizes <- group_sizes(attr(x, "design"))
  fewer <- sizes[-length(sizes)]
  before <- plain_replicates(x)[seq_len(sum(fewer))]
  expect_gt(error_of_mean(before, fewer), 0.003)
})

test_that("each mean may have its own, and failures are passed over", {
  one <- function() c(a = rnorm(1)^2, b = 100 * rexp(1)) + sample(c(0, NA), 1)
  study <- function(...) {
    x <- anti_replicate(1e5, one(), seed = 1, ...)
    anti_summary(x, na.rm = TRUE)$mcse
  }
  expect_true(all(study(tolerance = c(0.05, 1)) <= c(0.05, 1)))
  errors <- study(tolerance = c(a = 0.05), k = 20)
  expect_true(errors[1] <= 0.05 && errors[2] > 1)
})

test_that("an event that has not been seen does not end the study at once", {
  never <- anti_replicate(1e5, runif(1) > 2, tolerance = 0.002, seed = 1)
  expect_gte(length(never), 1500)
})

test_that("a study with a long tail goes on past the first small error", {
  x <- anti_replicate(1e5, rlnorm(1), tolerance = 0.05, seed = 1)
  sizes <- group_sizes(attr(x, "design"))
  half <- sizes[cumsum(sizes) <= length(x) / 2]
  early <- plain_replicates(x)[seq_len(sum(half))]
  errors <- vapply(10:length(half), function(groups) {
    error_of_mean(early[seq_len(sum(half[1:groups]))], half[1:groups])
  }, 0)
  expect_lte(min(errors), 0.05)
})

test_that("a cap that is too low draws a warning, and loses nothing", {
  expect_warning(
    x <- anti_replicate(333, rnorm(1), tolerance = 1e-9, seed = 1),
    "333 replicates.*Raise `n`"
  )
  expect_length(x, 333)
})

test_that("workers stop at the same replicate", {
  study <- function() {
    as_script(anti_replicate(1e4, rexp(1), seed = 1, tolerance = 0.03))
  }
  alone <- study()
  local_cluster()
  expect_identical(study(), alone)
})

test_that("a bad tolerance is named", {
  code <- quote(c(a = rnorm(1), b = 1))
  expect_refusals(anti_replicate, list(n = 500, expr = code), list(
    tolerance = 0, tolerance = NA, tolerance = "a", tolerance = 1:3,
    tolerance = c(z = 1), tolerance = double()
  ))
  expect_refusal(anti_replicate(500, "text", tolerance = 1), "`tolerance`")
})

test_that("calls with one seed give a smooth curve", {
  power <- function(size, seed) {
    mean(anti_replicate(500, seed = seed, {
      a <- rnorm(size)
      b <- rnorm(size, 0.15)
      (mean(b) - mean(a)) / sqrt((var(a) + var(b)) / size) > 2
    }))
  }
  sizes <- 400:415
  roughness <- function(seeds) var(diff(mapply(power, sizes, seeds)))
  expect_lt(roughness(1), roughness(sizes) / 4)
})
