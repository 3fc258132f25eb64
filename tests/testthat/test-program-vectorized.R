test_that("draws of length n are coupled, and keep their laws", {
  model <- function(n, shape) {
    data.frame(
      a = rbeta(n, 2, shape), b = rgamma(n, shape), c = sample(9, n, TRUE),
      product = rnorm(n) * rnorm(n), row.names = NULL
    )
  }
  x <- expect_silent(anti_vectorized(model, 2000, shape = 3, seed = 1))
  expect_identical(names(attributes(x)), names(attributes(model(9, 3))))
  expect_law(x$a, pbeta, 2, 3)
  expect_law(x$b, pgamma, 3)
  table <- anti_summary(x)
  expect_within(table$mean, c(0.4, 3, 5, 0), table$mcse)
  expect_lt(max(table$vrf), 0.2)
  expect_identical(anti_vectorized(model, 2000, 3, seed = 1), x)
  expect_identical(anti_summary(c(x, limit = 2e4)), table)
})

test_that("each replicate keeps its law, however its sample is laid out", {
  layouts <- list(
    function(n) rowSums(matrix(rnorm(n * 12), n)),
    function(n) colSums(matrix(rnorm(n * 12), 12)),
    function(n) {
      rowSums(matrix(rnorm(n * 6), n)) + colSums(matrix(rnorm(6 * n), 6))
    },
    function(n) Reduce(function(x, step) rnorm(n, x), 1:12, 0),
    function(n) t(matrix(rnorm(n * 12), n, byrow = TRUE) %*% rep(1, 12))
  )
  for (f in layouts) {
    z <- c(anti_vectorized(f, 1200, seed = 1)) / sqrt(12)
    expect_law(z, pnorm)
    expect_lt(vrf(z)$vrf, 0.05)
  }
  # No layout fits a sample whose members come from all over the call.
  scattered <- function(n) c(rowsum(rnorm(n * 12), rep(1:n, 4, each = 3)))
  expect_message(z <- anti_vectorized(scattered, 1200, seed = 1), "Nothing")
  expect_law(z / sqrt(12), pnorm)
})

test_that("a sample of n patients in n replicates is not coupled", {
  for (n in c(110, 320)) {
    patients <- n
    means <- vapply(1:25, function(seed) {
      x <- anti_vectorized(seed = seed, n = n, function(n) {
        list(sample = mean(rnorm(patients)), own = rnorm(n))
      })
      c(x$sample, mean(x$own)) * sqrt(n)
    }, c(0, 0))
    expect_within(mean(means[1, ]^2), 1, sqrt(2 / 25), 2.5)
    expect_lt(mean(means[2, ]^2), 0.3)
  }
})

test_that("replicates that use each other's draws are left plain", {
  for (f in list(
    function(n) cumsum(rnorm(n)), function(n) c(scale(runif(n))),
    function(n) sort(rexp(n)), function(n) replicate(n, mean(rnorm(n))),
    function(n) cumsum(rnorm(n)) > 25
  )) {
    expect_message(anti_vectorized(f, 200), "not separate")
  }
  expect_message(anti_vectorized(function(n) sample(n), 200), "multiple of")
  fixed <- function(n) if (n == 200) rnorm(n) else stop("200 only")
  expect_message(anti_vectorized(fixed, 200), "200 only")
})

test_that("trials are not seen, and errors are the function's own", {
  noisy <- function(n) {
    cat(n, "")
    message("hello")
    rnorm(n)
  }
  expect_length(capture_messages(
    expect_output(anti_vectorized(noisy, 64), "^64 $")
  ), 1)
  expect_error(anti_vectorized(function(n) stop("mine"), 9), "^mine$")
})

test_that("draws are repeated when the seed is put back", {
  x <- anti_vectorized(seed = 1, n = 320, function(n) {
    before <- .Random.seed
    first <- rbeta(n, 2, 3)
    assign(".Random.seed", before, globalenv())
    cbind(first, again = rbeta(n, 2, 3))
  })
  expect_identical(x[, 1], x[, 2])
  expect_lt(vrf(x[, 1])$vrf, 0.2)
})

test_that("a k of the user's goes with the result", {
  u <- anti_vectorized(runif, 400, k = 40, coupling = "lhs", seed = 1)
  expect_values(sort(ceiling(40 * plain_replicates(u)[41:80])), 1:40)
  forms <- c(runif, \(n) cbind(runif(n), 1), \(n) data.frame(runif(n)))
  for (f in forms) {
    x <- suppressMessages(anti_vectorized(f, 400, k = 40))
    expect_identical(vrf(x)$k[1], 40)
  }
})

test_that("bad arguments are named", {
  expect_refusals(anti_vectorized, list(f = rnorm, n = 9), list(
    f = 1, f = function(n) mean(rnorm(n)), n = 0, k = 1, coupling = "sorted"
  ))
  expect_refusal(anti_vectorized(function(n, k) rgamma(n, k), 9, k = 4), "`k`")
})
