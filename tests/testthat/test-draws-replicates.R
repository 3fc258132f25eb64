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
  expect_equal(anti_summary(t(x)), whole)
  for (lost in list(x[, 650:1], x[, -1], t(x))) {
    expect_false(inherits(lost, "anti_replicates"))
  }
  expect_refusal(anti_summary(`dim<-`(x, c(650, 2))), "`x`")
  expect_gt(anti_summary(x[1, -(1:7)])$mcse, whole$mcse[1])
})

test_that("a vector is plain, unless it must hold a k of the user's", {
  expect_null(attributes(anti_replicate(70, rnorm(1), seed = 1)))
  expect_null(attributes(x["a", ]))
  own <- anti_replicate(600, rnorm(1), k = 50, seed = 1)
  expect_identical(vrf(exp(own) > 2)$k, 50)
})

test_that("replicates in rows keep their groups too", {
  own <- anti_replicate(600, c(a = rnorm(1), b = rexp(1)), k = 50, seed = 1)
  rows <- as_replicates(t(own), attr(own, "design"), along = 1L)
  whole <- anti_summary(own)
  expect_identical(anti_summary(rows), whole)
  expect_identical(vrf(rows), vrf(own))
  expect_equal(anti_summary(2 * rows[, 2:1])$mcse, 2 * whole$mcse[2:1])
  expect_equal(anti_summary(rows[, "b"])$mcse, whole$mcse[2])
  expect_identical(rows[600:1, ], t(own)[600:1, ])
})

test_that("lists and arrays are summarised too, and NA stays NA", {
  rows <- anti_replicate(
    64, data.frame(a = rnorm(1), b = NA, c = "text"), FALSE,
    seed = 1
  )
  expect_message(table <- anti_summary(rows), "64 of 64")
  expect_identical(is.na(table$mean), c(FALSE, TRUE))
  cube <- anti_replicate(64, diag(2) + rnorm(4), seed = 1)
  expect_identical(anti_summary(cube)$variable[2], "x[2,1]")
  expect_refusal(anti_summary(anti_replicate(64, "a")), "numbers")
  ragged <- anti_replicate(64, rnorm(rpois(1, 2)), seed = 1)
  expect_refusal(anti_summary(ragged), "same numbers")
})

test_that("a sparse matrix takes replicates as it takes a plain matrix", {
  skip_if_not_installed("Matrix")
  x <- anti_replicate(64, rnorm(3), seed = 1)
  sparse <- Matrix::sparseMatrix(1:3, 3:1, x = 2)
  for (f in list(`%*%`, Matrix::crossprod, Matrix::solve, methods::cbind2)) {
    expect_equal(f(sparse, x), f(sparse, plain_replicates(x)))
  }
})
