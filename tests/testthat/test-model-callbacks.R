run <- function(update, init = 0, n_unif = 1, ...) {
  anti_mcmc(anti_model(update, n_unif, init, ...), 4, 20, warmup = 2, seed = 1)
}

test_that("an update that uses R's generator draws one warning", {
  warnings <- capture_warnings(draws <- run(function(x, u) rnorm(1)))
  expect_length(warnings, 1)
  expect_match(warnings, "not coupled")
  expect_identical(anyDuplicated(draws$x), 0L)
  expect_warning(
    run(function(x, u, t) if (t > 20) runif(1) else u), "not coupled"
  )
  expect_warning(
    run(function(x, u) rnorm(nrow(x)), vectorized = TRUE), "not coupled"
  )
  expect_silent(run(function(x, u) qnorm(u)))
})

test_that("a bad result or an error names the chain and the iteration", {
  after <- function(bad) {
    run(function(x, u) if (x == 36) bad() else x + 1, matrix(c(0, 0, 30, 0)))
  }
  place <- "chain 3, iteration 5"
  expect_refusal(after(function() 1:2), place, "length 2")
  expect_refusal(after(function() NaN), place, "NaN")
  expect_refusal(after(function() NA), place, "NA")
  expect_refusal(after(function() Inf), place, "infinite")
  expect_refusal(after(function() NULL), place, "NULL")
  expect_refusal(after(function() "1"), place, "character")
  expect_refusal(after(function() stop("my own")), place, "my own")
  expect_refusal(run(function(x, u) stop("x")), "chain 1, warm-up iteration 1")
})

test_that("a vectorised update's failures are placed too", {
  rows <- function(...) run(..., vectorized = TRUE)
  expect_refusal(
    rows(function(x, u) 1 / (x - 3) * 0 + x + 1, matrix(c(9, 0, 9, 9))),
    "chain 2, iteration 2"
  )
  expect_refusal(rows(function(x, u) t(x), 1:2), "chains 1 to 4", "2 x 4")
})

test_that("the update sees the variables' names, and keeps their order", {
  init <- c(a = 1, b = 2)
  expect_equal(run(function(x, u) c(x[["b"]], 5), init)$a[2], 5)
  by_name <- function(x, u) cbind(x[, "b"], 5)
  expect_equal(run(by_name, init, vectorized = TRUE)$a[2], 5)
  expect_warning(run(function(x, u) c(b = 1, a = 2), init), "order of `init`")
})

test_that("what an update keeps of its arguments is not overwritten", {
  kept <- list()
  draws <- run(function(x, u) {
    kept[[length(kept) + 1]] <<- u
    u
  })
  expect_true(all(draws$x %in% unlist(kept)))
})

test_that("a vectorised update that mixes rows is refused before sampling", {
  mixing <- list(
    function(x, u) x + u[1],
    function(x, u) x - mean(x) + u,
    function(x, u) pmin(x + u, max(u)),
    function(x, u) u + c(0, 1),
    function(x, u) x + u[rev(seq_len(nrow(u))), ],
    function(x, u) matrix(cumsum(u), nrow(u))
  )
  for (update in mixing) {
    expect_refusal(run(update, 1:2, 2, vectorized = TRUE), "mixes rows")
  }
  expect_silent(run(function(x, u) x / 2 + u %*% diag(2), 1:2, 2, NULL, TRUE))
})
