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

test_that("the sparse design multiplies as the dense one does", {
  withr::local_seed(2)
  n <- 40
  for (owner in list(c(1, 1, 1), c(2, 1, 2), c(3, 3, 1))) {
    predictors <- max(owner)
    # Each column picks among its own five effects, and effect 16 has no rows.
    effect <- matrix(sample(0:4, 3 * n, TRUE) + rep(c(0, 5, 10), each = n), n)
    values <- matrix(stats::rnorm(3 * n), n)
    dense <- matrix(0, n * predictors, 16)
    rows <- row(effect) + n * (owner[col(effect)] - 1)
    dense[cbind(c(rows), c(effect) + 1)] <- values
    z <- sparse_design(effect, values, 16, owner, predictors)
    u <- matrix(stats::rnorm(32), 16)
    expect_equal(times_z(z, u), dense %*% u)
    expect_equal(times_z_transposed(z, dense), crossprod(dense))

    weights <- array(stats::rnorm(n * predictors^2), c(n, rep(predictors, 2)))
    weights <- weights + aperm(weights, c(1, 3, 2))
    found <- cpp_sparse_information(z, weights)
    information <- matrix(0, 16, 16)
    at <- cbind(found$index + 1, rep(1:16, diff(found$start)))
    information[at] <- found$value
    expect_equal(information, crossprod(dense, weighed(weights, dense)))
    expect_equal(cpp_weighted_square(weights, dense, simd_path()), information)
  }
})
