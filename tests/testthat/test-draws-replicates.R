x <- anti_replicate(650, c(a = rnorm(1), b = rexp(1) * runif(1)), seed = 1)
plain <- plain_replicates(x)

test_that("replicates behave as the plain array does", {
  functions <- c(
    mean, rowMeans, quantile, range, summary, t, sort, rev, as.data.frame,
    function(x) apply(x, 1, sd), function(x) utils::head(x, 1),
    function(x) x[, 1:3], function(x) x[x > 2], function(x) cbind(x, 1)
  )
  for (f in functions) expect_equal(plain_replicates(f(x)), f(plain))
  expect_identical(capture_output(print(x)), capture_output(print(plain)))
})

test_that("the groups survive what keeps every replicate in order", {
  whole <- anti_summary(x)
  expect_equal(anti_summary(x["b", ])$mcse, whole$mcse[2])
  expect_equal(anti_summary(-2 * x[2:1, ] + 1)$mcse, 2 * whole$mcse[2:1])
  expect_equal(anti_summary(exp(x[1, ]) > 1)$mean, mean(plain[1, ] > 0))
  for (lost in list(x[, 650:1], x[, -1], t(x))) {
    expect_refusal(anti_summary(lost), "`x`")
  }
  expect_gt(anti_summary(x[1, -(1:7)])$mcse, whole$mcse[1])
})

test_that("a vector is plain, unless it must hold a k of the user's", {
  expect_null(attributes(anti_replicate(70, rnorm(1), seed = 1)))
  expect_null(attributes(x["a", ]))
  own <- anti_replicate(600, rnorm(1), k = 50, seed = 1)
  expect_identical(vrf(exp(own) > 2)$k, 50)
})

test_that("errors come from the groups' totals", {
  group <- rep(1:33, rep(c(20, 19), c(23, 10)))
  totals <- rowsum(plain[2, ] - mean(plain[2, ]), group)
  table <- anti_summary(x)
  expect_equal(table$mcse[2], sqrt(33 * var(c(totals))) / 650)
  expect_equal(table$q97.5, unname(apply(plain, 1, quantile, 0.975)))
  expect_equal(vrf(x)$vrf, 650 * table$mcse^2 / table$sd^2)
  expect_identical(anti_summary(x, variables = "b")$variable, "b")
  expect_output(print(table), "variable +mean +mcse")
  expect_warning(anti_summary(anti_replicate(9, rnorm(1), k = 3)), "3 groups")
})

test_that("lists and arrays are summarised too, and NA stays NA", {
  rows <- anti_replicate(
    64, data.frame(a = rnorm(1), b = NA, c = "text"), FALSE,
    seed = 1
  )
  expect_identical(is.na(anti_summary(rows)$mean), c(FALSE, TRUE))
  cube <- anti_replicate(64, diag(2) + rnorm(4), seed = 1)
  expect_identical(anti_summary(cube)$variable[2], "x[2,1]")
  expect_refusal(anti_summary(anti_replicate(64, "a")), "numbers")
  ragged <- anti_replicate(64, rnorm(rpois(1, 2)), seed = 1)
  expect_refusal(anti_summary(ragged), "same numbers")
})

test_that("stated errors cover exact means, sds and quantiles", {
  # Each row is a study of its own, since their uniforms are independent.
  z <- anti_replicate(640, rnorm(400) + rnorm(400), seed = 1) / sqrt(2)
  expect_covers <- function(table, estimate, error, exact) {
    covered <- abs(table[[estimate]] - exact) < 1.96 * table[[error]]
    expect_within(mean(covered), 0.945, sqrt(0.95 * 0.05 / 400))
  }
  table <- anti_summary(z, 0.9, "all")
  expect_covers(table, "mean", "mcse", 0)
  expect_covers(table, "sd", "mcse_sd", 1)
  expect_covers(table, "q90", "mcse_q90", qnorm(0.9))
  expect_covers(anti_summary(z > 1, NULL), "mean", "mcse", pnorm(-1))

  # Here nearly every group has the same count.
  table <- anti_summary(anti_replicate(640, runif(400) < 0.303, seed = 1), NULL)
  expect_gt(mean(abs(table$mean - 0.303) < 1.96 * table$mcse), 0.92)
})

test_that("a sparse matrix takes replicates as it takes a plain matrix", {
  skip_if_not_installed("Matrix")
  x <- anti_replicate(64, rnorm(3), seed = 1)
  sparse <- Matrix::sparseMatrix(1:3, 3:1, x = 2)
  for (f in list(`%*%`, Matrix::crossprod, Matrix::solve, methods::cbind2)) {
    expect_equal(f(sparse, x), f(sparse, plain_replicates(x)))
  }
})
