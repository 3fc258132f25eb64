# Exact answers: stored from quadrature done elsewhere, or worked out here.

lupus_exact <- list(
  mean = c(-3.018193, 6.913209, 3.980823),
  sd = sqrt(c(2.926679, 10.50541, 4.519463))
)

slice_mean <- 0.9328491263

slice_cdf <- function(q) {
  grid <- seq(0, 4, length.out = 40001)
  mass <- cumsum(grid^2 * exp(-exp(grid)))
  stats::approx(grid + 5e-5, mass / max(mass), q, rule = 2)$y
}

slice_update <- function(x, u) u[1]^(1 / 3) * log(exp(x) - log1p(-u[2]))

mixture_densities <- list(
  f0 = stats::dnorm(mixture$x, 3.2, sqrt(3.2)),
  f1 = stats::dnorm(mixture$x, 1.4, sqrt(1.4))
)

mixture_model <- function(update = "inverse") {
  model_mixture(mixture_densities$f0, mixture_densities$f1, update)
}

mixture_cdf <- function(q) {
  p <- seq(0, 1, length.out = 10001)
  each <- outer(p, mixture_densities$f0) + outer(1 - p, mixture_densities$f1)
  log_density <- rowSums(log(each))
  mass <- cumsum(exp(log_density - max(log_density)))
  stats::approx(p + 5e-5, mass / max(mass), q, rule = 2)$y
}

# Means and sds on a grid that covers the density; one row of `points` a point.
quadrature <- function(log_density, points) {
  weight <- exp(log_density(points) - max(log_density(points)))
  weight <- weight / sum(weight)
  mean <- colSums(weight * points)
  list(mean = mean, sd = sqrt(colSums(weight * sweep(points, 2, mean)^2)))
}

# A grid of `reach` standard errors each way, along the Laplace axes.
regression_exact <- function(x, y, cdf = stats::pnorm, offset = 0,
                             prior_mean = 0, precision = diag(0, ncol(x)),
                             reach = 12) {
  log_density <- function(beta) {
    eta <- (2 * y - 1) * (x %*% t(beta) + offset)
    gap <- sweep(beta, 2, rep_len(prior_mean, ncol(x)))
    colSums(cdf(eta, log.p = TRUE)) - rowSums(gap %*% precision * gap) / 2
  }
  peak <- stats::optim(
    numeric(ncol(x)), function(beta) -log_density(t(beta)),
    method = "BFGS", hessian = TRUE
  )
  axis <- seq(-reach, reach, length.out = c(401, 61, 41)[ncol(x)])
  z <- as.matrix(expand.grid(rep(list(axis), ncol(x))))
  points <- sweep(z %*% chol(solve(peak$hessian)), 2, peak$par, "+")
  quadrature(log_density, points)
}

# The share of runs whose mean +/- 1.96 MCSE covers `exact`, for each variable.
coverage <- function(tables, exact) {
  rowMeans(rbind(vapply(tables, function(table) {
    abs(table$mean - exact) < 1.96 * table$mcse
  }, logical(length(exact)))))
}

expect_coverage <- function(tables, exact) {
  expect_gte(min(coverage(tables, exact)), 0.92)
  expect_lte(max(coverage(tables, exact)), 0.98)
}
