# Each law's log density, written from its definition.
plain_law <- function(x, row) {
  a <- row$arguments
  z <- (x - (a$location %||% 0)) / (a$scale %||% 1)
  switch(row$law,
    flat = 0, normal = stats::dnorm(z, log = TRUE), laplace = -abs(z),
    student_t = stats::dt(z, a$df, log = TRUE),
    exponential = stats::dexp(x, a$rate, log = TRUE),
    gamma = stats::dgamma(x, a$shape, a$rate, log = TRUE),
    logistic = stats::dlogis(z, log = TRUE),
    lognormal = stats::dlnorm(x, a$meanlog, a$sdlog, TRUE),
    inv_gamma = -(a$shape + 1) * log(x) - a$scale / x,
    beta = stats::dbeta(x, a$shape1, a$shape2, log = TRUE),
    series_t = {
      value <- function(n) series_t_law()$exceeded(stats::pnorm(-n), a)
      n <- stats::uniroot(function(n) value(n) - x, c(-7, 7), tol = 1e-13)$root
      stats::dnorm(n, log = TRUE) - log(value(n + 1e-4) - value(n - 1e-4))
    }
  )
}

# The density of (size, shares), and the Jacobian from the sds by differences.
plain_decov <- function(sd, a, dispersion) {
  q <- length(sd)
  parts <- function(sd) c(sqrt(mean(sd^2)), (sd^2 / sum(sd^2))[-1])
  jacobian <- vapply(seq_len(q), function(j) {
    step <- 1e-5 * sd * (seq_len(q) == j)
    (parts(sd + step) - parts(sd - step)) / (2 * step[j])
  }, sd)
  stats::dgamma(parts(sd)[1], a$shape, 1 / (a$scale * dispersion), log = TRUE) +
    (a$concentration - 1) * sum(log(sd^2 / sum(sd^2))) +
    c(determinant(as.matrix(jacobian))$modulus)
}

correlation_matrix <- function(values, term) {
  cor <- diag(length(term$sd))
  cor[upper.tri(cor)] <- values[term$cor]
  cor + t(cor) - diag(nrow(cor))
}

plain_log_prior <- function(row, values, fit) {
  term <- if (!is.null(row[["term"]])) model_terms(fit)[[row$term]]
  dispersion <- c(values[fit$dispersion], 1)[[1]]
  if (row$law == "lkj") {
    (row$arguments$eta - 1) * log(det(correlation_matrix(values, term)))
  } else if (row$law == "decov") {
    plain_decov(values[term$sd], row$arguments, dispersion)
  } else if (!is.null(row[["weights"]])) {
    names <- fit$others[[row$predictor %||% "mu"]]$coefficients %||%
      c(fit$coefficients, fit$thresholds)
    plain_law(sum(row$weights * values[names[seq_along(row$weights)]]), row)
  } else if (isTRUE(row$on_sd) && fit$dispersion != "sigma") {
    plain_law(dispersion^-0.5, row) - 1.5 * log(dispersion)
  } else {
    plain_law(values[[prior_subject(row, fit)]], row)
  }
}

# The log posterior of the variables that users see, in plain R.
plain_log_posterior <- function(values, problem) {
  fit <- problem$spec
  values <- stats::setNames(values, problem$variables)
  x <- fitted_matrix(fit)
  eta <- list(
    mu = c(x[, fit$coefficients, drop = FALSE] %*% values[fit$coefficients]) +
      (stats::model.offset(fit$frame) %||% 0)
  )
  for (name in names(formula_others(fit))) {
    other <- fit$others[[name]]
    eta[[name]] <- c(other$x %*% values[other$coefficients]) + other$offset
  }
  total <- sum(vapply(fit$priors, plain_log_prior, 0, values, fit))
  for (term in model_terms(fit)) {
    sd <- values[term$sd]
    root <- chol(correlation_matrix(values, term)) * rep(sd, each = length(sd))
    u <- matrix(values[term$effects], ncol = length(sd))
    name <- term$predictor %||% "mu"
    picked <- if (is.null(term$basis)) u else term$basis %*% u
    eta[[name]] <- eta[[name]] +
      rowSums(term$x * picked[term$index, , drop = FALSE])
    total <- total - nrow(u) * sum(log(diag(root))) -
      sum(backsolve(root, t(u), transpose = TRUE)^2) / 2
  }
  total + sum(plain_log_lik(fit, eta, values))
}

# Each used row's, from the linear predictors `eta` and the other `values`.
plain_log_lik <- function(fit, eta, values) {
  parameter <- function(name, inverse) {
    if (name %in% names(eta)) inverse(eta[[name]]) else c(values, hu = 0)[name]
  }
  spread <- intersect(c("sigma", "shape", "phi"), c(names(eta), names(values)))
  spread <- c(fit$dispersion, spread, "none")[1]
  dispersion <- rep_len(parameter(spread, exp), length(fit$y))
  second <- if (length(fit$thresholds) > 0) {
    list(as.list(values[fit$thresholds]))
  } else if ("coi" %in% names(fit$others)) {
    Map(list, zoi = parameter("zoi", stats::plogis), coi = values[["coi"]])
  } else {
    parameter(c(names(fit$others), "none")[1], stats::plogis)
  }
  second <- rep_len(second, length(fit$y))
  log_lik <- family_of(fit)$log_lik
  vapply(which(fit$weights > 0), function(row) {
    log_lik(eta$mu[row], fit, row, dispersion[row], second[[row]])
  }, 0)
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
