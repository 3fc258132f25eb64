# The log posterior of the variables that users see, in plain R.
plain_log_posterior <- function(values, problem) {
  fit <- problem$fit
  values <- stats::setNames(values, problem$variables)
  beta <- values[fit$coefficients]
  eta <- c(stats::model.matrix(fit$terms, fit$frame) %*% beta) +
    (stats::model.offset(fit$frame) %||% 0)
  away <- beta - fit$prior$mean
  total <- -sum(away * (fit$prior$precision %*% away)) / 2
  for (term in fit$groups) {
    sd <- values[term$sd]
    cor <- diag(length(sd))
    cor[upper.tri(cor)] <- values[term$cor]
    root <- chol(cor) * rep(sd, each = length(sd))
    u <- matrix(values[term$effects], ncol = length(sd))
    eta <- eta + rowSums(term$x * u[term$index, , drop = FALSE])
    total <- total - sum(sd / term$prior_sd) - nrow(u) * sum(log(diag(root))) -
      sum(backsolve(root, t(u), transpose = TRUE)^2) / 2
  }
  dispersion <- unname(values[fit$dispersion])
  if (identical(fit$dispersion, "sigma")) {
    total <- total - dispersion / fit$prior$dispersion
  } else if (length(dispersion) == 1) {
    total <- total - dispersion^-0.5 / fit$prior$dispersion -
      1.5 * log(dispersion)
  }
  rows <- vapply(which(fit$weights > 0), function(row) {
    problem$family$log_lik(eta[row], fit, row, dispersion)
  }, 0)
  total + sum(rows)
}

# Whatever the approximation, the density of the coordinates must be the
# posterior times the Jacobian, and the gradient must be its derivative.
expect_exact_density <- function(pieces) {
  withr::local_seed(1)
  centre <- pieces$metric$centre
  d <- length(centre)
  gaps <- replicate(3, {
    x <- centre + stats::rnorm(d, 0, 0.5)
    up <- posterior_at(pieces, x + diag(1e-5, d))
    down <- posterior_at(pieces, x - diag(1e-5, d))
    at <- posterior_at(pieces, x)
    slopes <- (up$value - down$value) / 2e-5
    expect_equal(c(at$gradient), slopes, tolerance = 1e-6)
    for (path in cpp_simd_paths()) {
      expect_equal(posterior_at(pieces, x, path), at, tolerance = 1e-10)
    }
    jacobian <- determinant((up$variables - down$variables) / 2e-5)$modulus
    at$value - plain_log_posterior(c(at$variables), pieces$problem) - jacobian
  })
  expect_lt(diff(range(gaps)), 1e-6)
}
