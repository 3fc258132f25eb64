# R collects garbage often from pass `first` to pass `last`. To do so while the
# call is set up as well would take too long. tools/sanitize.sh sets the step
# to 1.
collecting <- function(pass, first, last, step) {
  if (pass == first) gctorture2(step)
  if (pass == last) gctorture(FALSE)
}

test_that("garbage collection at any moment leaves a program's draws alone", {
  skip_on_cran()
  withr::defer(gctorture(FALSE))
  draw <- function() {
    x <- rnorm(16)
    seed <- .Random.seed
    ranks <- rwilcox(2, 3, 3)
    assign(".Random.seed", seed, globalenv())
    c(
      mean(x), ranks, sum(rbinom(16, 1, plogis(x))), sum(sample(x, 8)),
      rmultinom(1, 5, 1:2)[1], rWishart(1, 3, diag(2))[1]
    )
  }
  run <- function(step) {
    rows <- matrix(0, 200, 7)
    kept <- list()
    total <- 0
    anti_loop(seed = 1, for (i in 1:200) {
      collecting(i, 197, 200, step)
      kept[[length(kept) + 1]] <- rows[i, ] <- x <- draw()
      total <- total + x[1]
    })
    chains <- anti_run(k = 2, seed = 1, sapply(1:9, function(i) {
      collecting(i, 2, 3, step)
      draw()[1:2]
    }))
    list(rows, kept, total, c(chains))
  }
  expected <- run(0)
  expect_identical(
    run(as.integer(Sys.getenv("ANTITHETIC_GC_STEP", 97))), expected
  )
})
