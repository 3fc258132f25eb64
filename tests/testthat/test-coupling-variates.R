test_that("shapes are kept at n = 0 and n = 1", {
  for (draw in list(anti_runif, anti_rnorm, anti_rtruncnorm)) {
    expect_identical(draw(0, 3), matrix(0, 0, 3))
    expect_identical(dim(draw(1, 3)), c(1L, 3L))
  }
  u <- anti_runif(1, 3)
  expect_true(all(u > 0 & u < 1))
  expect_identical(dim(anti_rmvnorm(0, 3, c(0, 0))), c(0L, 3L, 2L))
  expect_identical(dim(anti_rmvnorm(1, 3, 5, 2)), c(1L, 3L, 1L))
  expect_identical(dim(anti_rsymmetric(0, 3, rexp)), c(0L, 3L))
})

test_that("normals have the stated law, row by row", {
  mean <- seq_len(3000)
  sd <- rep(c(0.1, 10), 1500)
  for (method in stateless_couplings) {
    x <- anti_rnorm(3000, 5, mean, sd, method, seed = 1)
    expect_law((x[, 2] - mean) / sd, "pnorm")
  }
  expect_equal(rowMeans(anti_rnorm(3000, 5, mean, sd)), mean)
})

test_that("Phi and its inverse are accurate to 1e-13 on every path", {
  x <- c(seq(-37, 8, length.out = 20001), 0, 1e-300, -1e-9)
  p <- c(10^-seq(0.31, 300, length.out = 20001), 1 - 2^-(2:53), ppoints(20000))
  for (path in cpp_simd_paths()) {
    expect_lt(max(abs(cpp_normal_kernel(x, FALSE, path) / pnorm(x) - 1)), 1e-13)
    expect_lt(max(abs(cpp_normal_kernel(p, TRUE, path) / qnorm(p) - 1)), 1e-13)
    expect_equal(cpp_normal_kernel(c(-1e300, 1e300), FALSE, path), c(0, 1))
  }
})

test_that("truncated normals invert the coupled uniforms", {
  u <- anti_runif(200, 4, seed = 1)
  for (ends in list(c(-Inf, Inf), c(-1, 2), c(1.5, Inf), c(-Inf, 3), c(2, 9))) {
    x <- anti_rtruncnorm(200, 4, 1, 2, ends[1], ends[2], seed = 1)
    edges <- pnorm(ends, 1, 2)
    expect_equal(x, qnorm(edges[1] + u * diff(edges), 1, 2), tolerance = 1e-10)
  }
})

test_that("far tails are exact, in bounds, and mirror images", {
  u <- anti_runif(500, 4, seed = 1)
  tail <- function(x) pnorm(x, lower.tail = FALSE, log.p = TRUE)
  for (ends in list(c(4.5, 5), c(9, 10), c(40, Inf), c(450, Inf))) {
    x <- anti_rtruncnorm(500, 4, lower = ends[1], upper = ends[2], seed = 1)
    expect_true(all(x >= ends[1] & x <= ends[2] & is.finite(x)))
    share <- expm1(tail(x) - tail(ends[1])) / expm1(diff(tail(ends)))
    expect_equal(share, u, tolerance = 1e-9)
    expect_identical(
      anti_rtruncnorm(500, 4, lower = -ends[2], upper = -ends[1], seed = 1), -x
    )
  }
  x <- rowMeans(anti_rtruncnorm(20000, 8, lower = 40, seed = 2))
  expect_within(mean(x), 40.0249688, sd(x) / sqrt(20000))
})

test_that("any interval, however narrow or far, holds its draws", {
  withr::local_seed(1)
  lower <- sample(c(-1, 1), 2000, TRUE) * 10^runif(2000, -10, 300)
  upper <- lower + abs(lower) * 10^runif(2000, -14, 3)
  x <- anti_rtruncnorm(2000, 3, 0, 10^runif(2000, -8, 8), lower, upper)
  expect_true(all(is.finite(x) & x >= lower & x <= upper))
  narrow <- anti_rtruncnorm(3000, 2, lower = 0, upper = 1e-12)
  expect_law(narrow[, 1] * 1e12, "punif")
})

test_that("multivariate normals have the covariance and a zero sum", {
  sigma <- matrix(c(4, -1.2, -1.2, 1), 2)
  x <- anti_rmvnorm(4000, 3, c(a = 1, b = -2), sigma, seed = 1)
  expect_identical(dimnames(x)[[3]], c("a", "b"))
  expect_equal(rowMeans(x[, , "b"]), rep(-2, 4000))
  expect_law(mahalanobis(x[, 2, ], c(1, -2), sigma), "pchisq", 2)
  singular <- anti_rmvnorm(5, 2, sigma = matrix(1, 2, 2))
  expect_equal(singular[, , 1], singular[, , 2])
})

test_that("symmetric variates have the law and correlation of section 3.3", {
  chi <- function(m) sqrt(rchisq(m, 3))
  x <- anti_rsymmetric(20000, 3, chi, coupling = "displacement", seed = 1)
  expect_law(x[, 1], "pnorm")
  # -1 / ((k - 1) (1 + CV^2)), where 1 + CV^2 = 3 pi / 8
  expect_within(cor(x)[1, 2], -4 / (3 * pi), 1 / sqrt(20000))
  shared <- anti_rsymmetric(50, 3, chi, TRUE, "displacement")
  expect_equal(rowSums(shared), rep(0, 50))
})

test_that("bad arguments are named", {
  expect_refusals(anti_runif, list(n = 3), list(
    n = -1, n = 2.7, n = NA, k = 1, k = Inf, coupling = "x", coupling = NULL,
    seed = "a", seed = 1.5, seed = NA
  ))
  expect_refusals(anti_rnorm, list(n = 3), list(
    mean = numeric(0), mean = 1:2, mean = NA_real_, sd = -1, sd = "1"
  ))
  expect_refusals(anti_rtruncnorm, list(n = 3, upper = 1), list(
    mean = numeric(0), sd = 0, lower = 1, lower = NaN, upper = c(1, 2)
  ))
  expect_refusals(anti_rmvnorm, list(n = 3, mean = 1:2), list(
    mean = numeric(0), sigma = diag(3), sigma = matrix(1:4, 2),
    sigma = matrix(c(1, 2, 2, 1), 2)
  ))
  expect_refusals(anti_rsymmetric, list(n = 3, rq = rexp), list(
    rq = 1, rq = function(m) 1, rq = function(m) rep(NA, m), shared = NA
  ))
})

test_that("a named sigma is matched to the mean by name", {
  sigma <- matrix(c(9, 1, 1, 4), 2, dimnames = list(c("b", "a"), c("b", "a")))
  expect_identical(
    anti_rmvnorm(5, 2, c(a = 0, b = 1), sigma, seed = 1),
    anti_rmvnorm(5, 2, c(a = 0, b = 1), sigma[2:1, 2:1], seed = 1)
  )
})
