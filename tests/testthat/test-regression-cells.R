test_that("cells are the rows that are equal in every predictor", {
  withr::local_seed(1)
  for (case in 1:20) {
    n <- sample(200, 1)
    x <- matrix(sample(c(-1, 0.1, 2), 2 * n, TRUE), n)
    level <- sample(3, n, TRUE)
    source <- sort(sample(n, ceiling(n / 2)))
    key <- paste(x[, 1], x[, 2], level)[source]
    cell <- cells_of(list(x, level), source, n)
    expect_identical(cell, match(key, unique(key)))
    if (max(cell) > 1) expect_null(cells_of(list(x, level), source, 1))
  }
})

repeated_rows <- function(family) {
  data <- family_data(family, 400)
  changed(data, x = sign(data$x), o = 0.2 * (data$o > 0))
}

test_that("adding rows up leaves every family's posterior as it is", {
  for (family in every_family) {
    data <- repeated_rows(family)
    for (formula in c(y ~ x + offset(o), y ~ x + offset(o) + (x | a))) {
      pieces <- regression_pieces(formula, data, family, 2)
      rows <- pieces$parts$rows$likelihoods[[1]]
      # Where no few rows can stand in for a cell, only equal responses merge.
      kinds <- if (identical(rows$stand_ins, by_value)) unique(data$y) else 1:2
      expect_lte(length(rows$y), 20 * length(kinds))
      expect_exact_density(pieces)
    }
  }
})

test_that("users still see their own rows", {
  data <- repeated_rows(poisson())
  fit <- quick_glmer(y ~ x + (1 | a), data = data, family = poisson())
  expect_identical(nobs(fit), 400L)
  expect_equal(unname(fitted(fit) + residuals(fit, "response")), data$y)
})
