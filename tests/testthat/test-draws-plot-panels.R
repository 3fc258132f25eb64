curves <- function(...) {
  lapply(drawn(plot(...))$C_plotXY, function(call) {
    list(x = call[[1]]$x, y = call[[1]]$y, col = call[[5]])
  })
}

test_that("each chain has its own colour, and at most 12 are drawn", {
  for (k in c(8, 12, 100)) {
    draws <- anti_mcmc(model_slice(), k, 20, seed = 1)
    for (type in c("density", "trace")) {
      lines <- curves(draws, type)
      expect_length(unique(lapply(lines, `[[`, "col")), min(k, 12) + 1)
    }
    pooled <- lines[[length(lines)]]$y
    expect_equal(pooled, rowMeans(matrix(draws$x, 20)))
  }
})

test_that("whole numbers get bars at their shares, unless they are many", {
  draws <- anti_mcmc(model_slice(), 3, 200, seed = 1)
  bars <- function(values) {
    draws$x <- values
    drawn(plot(draws, "density"))$C_rect[[1]]
  }
  counts <- floor(4 * draws$x)
  shares <- table(counts) / 600
  expect_equal(bars(counts)[[4]], as.vector(shares))
  expect_equal(bars(counts)[[1]] + 0.4, as.double(names(shares)))
  expect_equal(bars(draws$x > 1)[[4]][2], mean(draws$x > 1))
  expect_null(bars(floor(1000 * draws$x)))
  expect_null(bars(counts + 0.5))
})

test_that("a long trace keeps its extremes and its order", {
  withr::local_seed(1)
  for (n in c(2001, 2999, 123457)) {
    y <- replace(rnorm(n), c(7, n), c(-9, 9))
    kept <- envelope(seq_len(n), y)
    expect_lte(length(kept$x), 2000)
    expect_false(is.unsorted(kept$x))
    expect_identical(kept$y, y[kept$x])
    expect_identical(range(kept$y), c(-9, 9))
  }
})

test_that("the derived curves err as much as independent chains do", {
  ends <- function(coupling) {
    vapply(1:300, function(seed) {
      draws <- anti_mcmc(
        model_slice(), 8, 50, 20, coupling = coupling, seed = seed
      )
      lines <- gain_panel(matrix(draws$x, 50), 1:50, 1, NULL, NULL)$curves
      c(derived = lines[[1]]$y[20], pooled = lines[[2]]$y[20])
    }, c(derived = 0, pooled = 0))
  }
  coupled <- apply(ends("ilhs"), 1, sd)
  independent <- sd(ends("independent")["pooled", ])
  expect_within(log(coupled[["derived"]] / independent), 0, sqrt(1 / 300))
  expect_lt(coupled[["pooled"]], independent / 2)
})

test_that("a run of independent chains is drawn as it is", {
  run <- function(...) anti_mcmc(model_slice(), 4, seed = 1, ...)
  baseline <- run(iter = 30, coupling = "independent")
  lines <- curves(run(iter = 50), "gain", independent = baseline)
  expect_length(lines, 2)
  expect_equal(lines[[1]]$y[30], mean(baseline$x))
})
