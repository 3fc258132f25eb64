# One row's log-likelihood and slopes in a kernel with several predictors.
joint_kernel_at <- function(family, y, eta, dispersion, path) {
  rows <- list(kernel = family$kernel, y = y, weight = 1, dispersion_power = 0)
  spread <- rep(1e-300, length(eta))
  cpp_linearise(rows, eta, spread, dispersion, path)[c("value", "slope")]
}

# `exact(eta)` may differ from the kernel by a constant, which `base` removes.
expect_kernel <- function(family, y, points, exact, dispersion = 1,
                          base = points[1, ]) {
  points <- as.matrix(points)
  base <- unlist(base)
  for (path in cpp_simd_paths()) {
    constant <- joint_kernel_at(family, y, base, dispersion, path)$value -
      exact(base)
    errors <- apply(points, 1, function(eta) {
      found <- joint_kernel_at(family, y, eta, dispersion, path)
      step <- 1e-5 * pmin(abs(eta), 1) + 1e-7 * (eta == 0)
      slopes <- vapply(seq_along(eta), function(k) {
        move <- step * (seq_along(eta) == k)
        (exact(eta + move) - exact(eta - move)) / (2 * step[k])
      }, 0)
      size <- max(abs(exact(eta)), 1)
      c(
        abs(found$value - constant - exact(eta)) / size,
        max(abs(found$slope - slopes) / (abs(slopes) + 1e-6 * size / step))
      )
    })
    expect_lt(max(errors[1, ]), 1e-9)
    expect_lt(max(errors[2, ]), 1e-5)
  }
}

test_that("the ordinal kernels are accurate in far tails and narrow gaps", {
  points <- expand.grid(
    t = c(0.3, -300, -37, -6, 9, 40, 300), gap = c(1, 1e-4, 50)
  )
  for (link in c("logit", "probit")) {
    density <- if (link == "logit") dlogis else dnorm
    expect_kernel(cumulative_family(link), 0, points, function(eta) {
      nearest <- min(max(eta[1] - eta[2], 0), eta[1])
      peak <- density(nearest, log = TRUE)
      ends <- unique(c(eta[1] - eta[2], nearest, eta[1]))
      mass <- mapply(function(from, to) {
        integrate(
          function(x) exp(density(x, log = TRUE) - peak), from, to,
          rel.tol = 1e-13, abs.tol = 0
        )$value
      }, head(ends, -1), ends[-1])
      peak + log(sum(mass))
    })
  }
})

test_that("thresholds out of order have no likelihood", {
  found <- joint_kernel_at(cumulative_family(), 0, c(0, -0.1), 1, simd_path())
  expect_false(is.finite(found$value))
})

test_that("the kernels with extra zeros are accurate in far tails", {
  points <- expand.grid(
    mean = c(0.5, -200, -30, -3, 6, 14), zero = c(0.2, -200, 40)
  )
  for (shape in c(Inf, 0.05, 300)) {
    count <- if (is.finite(shape)) negbinomial_family() else poisson_family()
    density <- function(y, eta) dnbinom(y, shape, mu = exp(eta), log = TRUE)
    for (y in c(0, 1, 40)) {
      expect_kernel(zero_inflated(count), y, points, function(eta) {
        both <- c(density(y, eta[1]), if (y == 0) eta[2])
        plogis(-eta[2], log.p = TRUE) + max(both) + log(
          sum(exp(both - max(both)))
        )
      }, 1 / shape)
      expect_kernel(hurdle(count), y, points, function(eta) {
        if (y == 0) return(plogis(eta[2], log.p = TRUE))
        plogis(-eta[2], log.p = TRUE) + density(y, eta[1]) -
          log(-expm1(density(0, eta[1])))
      }, 1 / shape)
    }
  }
})

test_that("Student's kernel is accurate for any outlier and any nu", {
  points <- expand.grid(mean = c(0.5, -3, 40, 1e8), nu = c(1, -30, 8, 30))
  expect_kernel(student_family(), 0.2, points, function(eta) {
    dt((0.2 - eta[1]) / 3, 1 + exp(eta[2]), log = TRUE)
  }, 9)
})

test_that("the beta kernel is accurate near 0 and 1", {
  points <- data.frame(mean = c(0.5, -200, -25, -4, 7, 30, 200))
  for (y in c(1e-200, 0.3, 1 - 1e-9)) {
    for (phi in c(0.01, 5, 1e4)) {
      expect_kernel(beta_family(), qlogis(y), points, function(eta) {
        dbeta(y, plogis(eta) * phi, plogis(-eta) * phi, log = TRUE)
      }, 1 / phi)
    }
  }
})
