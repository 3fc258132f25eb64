test_that("what counts as symmetric or singular does not depend on units", {
  units <- c(1e-9, 1e9)
  sigma <- matrix(c(1, 0.5, 0.5, 1), 2) * outer(units, units)
  expect_equal(check_semidefinite(sigma, "x")$values, c(1.5, 0.5))
  sigma[1, 2] <- 0.6
  expect_refusal(check_symmetric(sigma, "x", 2), "`x` must be symmetric")
})

# The covariance of all the variables, given the first two. It is singular, and
# rounding leaves it slightly asymmetric, with variances slightly below zero.
conditional_covariance <- function(units) {
  sigma <- crossprod(matrix(rnorm(40), 8)) * outer(units, units)
  sigma - sigma[, 1:2] %*% solve(sigma[1:2, 1:2], sigma[1:2, ])
}

test_that("a covariance is accepted wherever MASS and mvtnorm accept it", {
  skip_if_not_installed("MASS")
  skip_if_not_installed("mvtnorm")
  withr::local_seed(1)
  accepted <- 0
  for (i in 1:200) {
    sigma <- conditional_covariance(10^(runif(1, -6, 6) + runif(5, -1, 1)))
    peers <- try(silent = TRUE, {
      MASS::mvrnorm(1, numeric(5), sigma)
      mvtnorm::rmvnorm(1, sigma = sigma)
    })
    if (inherits(peers, "try-error")) next
    accepted <- accepted + 1
    root <- covariance_root(check_symmetric(sigma, "x", 5), "x")
    expect_lt(max(abs(tcrossprod(root) - sigma)), 1e-7 * max(sigma))
  }
  expect_gt(accepted, 150)
})

test_that("a variance that is negative by rounding counts as zero", {
  x <- anti_rmvnorm(2000, 2, sigma = diag(c(1, -1e-16, 1e-10)), seed = 1)
  expect_law(x[, 1, 1], "pnorm")
  expect_true(all(x[, , 2] == 0))
  expect_law(x[, 1, 3], "pnorm", sd = 1e-5)
  expect_true(all(anti_rmvnorm(2, 2, sigma = diag(c(1, -9e-7)))[, , 2] == 0))
})

test_that("a matrix that is wrong by more than rounding is refused", {
  for (unit in c(1e-12, 1, 1e12)) {
    refused <- function(x, why) {
      expect_refusal(anti_rmvnorm(1, sigma = unit * x), "`sigma`", why)
    }
    refused(diag(c(1, -1e-5)), "semi-definite")
    refused(-diag(2), "semi-definite")
    refused(matrix(c(1, 0.5, 0.501, 1), 2), "symmetric")
  }
})

test_that("a prior precision is allowed rounding, and no more", {
  expect_identical(check_semidefinite(diag(c(1, -1e-16)), "x")$values, c(1, 0))
  expect_refusal(check_semidefinite(diag(c(1e8, -1)), "x"), "semi-definite")
})

test_that("a covariance may be a data frame, or come from Matrix", {
  skip_if_not_installed("Matrix")
  sigma <- matrix(c(4, 1, 1, 2), 2, dimnames = rep(list(c("a", "b")), 2))
  draw <- function(sigma) anti_rmvnorm(3, 2, sigma = sigma, seed = 1)
  expect_identical(draw(as.data.frame(sigma)), draw(sigma))
  expect_identical(draw(Matrix::Matrix(sigma)), draw(sigma))
})
