test_that("blocks hold every row once, and whole levels where they own them", {
  withr::local_seed(1)
  for (i in 1:30) {
    n <- sample(c(5, 300, 9000, 40000), 1)
    n_levels <- sample(c(2, 17, 70, 1000), 1)
    # Some levels are far larger than the rest, and some are empty.
    index <- sample(n_levels, n, TRUE, stats::rexp(n_levels)^5)
    factor <- list(index = index, n_levels = n_levels, effects = 1:n_levels)
    blocks <- thread_blocks(n, 3, list(factor))
    expect_identical(sort(blocks$order), seq_len(n) - 1L)
    expect_equal(max(blocks$row_ends), n)
    if (blocks$n_owned == 0) next
    block <- rep(seq_along(blocks$row_ends), diff(c(0, blocks$row_ends)))
    owner <- findInterval(index[blocks$order + 1] - 1, blocks$level_ends) + 1
    expect_equal(block, owner)
    expect_equal(max(blocks$level_ends), n_levels)
  }
})

test_that("terms on the same levels share one factor", {
  data <- family_data(poisson())
  formula <- y ~ (1 | b) + (x || a)
  factors <- regression_pieces(formula, data, poisson())$parts$layout$factors
  expect_identical(vapply(factors, `[[`, 0L, "q"), c(2L, 1L))
  expect_identical(factors[[1]]$terms, 2:3)
})
