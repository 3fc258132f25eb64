# The variables `lprior` and `lp__` of a brms program, for draws from our
# kernels. Both are as Stan would compute them, constants included.

stan_log_prior <- function(spec, draws) {
  counts <- function(row) row$law != "flat" && is.null(row$outside_program)
  rows <- Filter(counts, spec$priors)
  Reduce(`+`, lapply(rows, function(row) {
    if (row$class == "cor") {
      root <- correlation_roots(draws, spec$groups[[row$term]])
      return(lkj_log_density(root, row$arguments$eta))
    }
    names <- if (is.null(row[["weights"]])) {
      prior_subject(row, spec)
    } else {
      spec$others[[row[["predictor"]] %||% "mu"]]$coefficients %||%
        c(spec$coefficients, spec$thresholds)
    }
    x <- c(draw_columns(draws, names) %*% (row[["weights"]] %||% 1))
    law <- law_of(row)
    law$log_density(x, row$arguments) -
      log(law$above(lower_bound(row), row$arguments))
  }), double(draws$n))
}

correlation_roots <- function(draws, term) {
  covariance_roots(draws, term) / c(draw_columns(draws, term$sd))
}

# Of the Cholesky factors `root`, which are draws by q by q (Lewandowski,
# Kurowicka and Joe 2009).
lkj_log_density <- function(root, eta) {
  q <- ncol(root)
  left <- q - seq_len(q - 1)
  shape <- eta + (left - 1) / 2
  total <- -sum(left * ((2 * shape - 1) * log(2) + lbeta(shape, shape)))
  for (a in 2:q) total <- total + (q - a + 2 * eta - 2) * log(root[, a, a])
  total
}

# In Stan's unbounded coordinates.
stan_log_density <- function(model, draws) {
  spec <- model$spec
  column <- function(name) c(draw_columns(draws, name))
  total <- stan_log_prior(spec, draws)
  if (!spec$prior_only) {
    kernel <- column(".likelihood")
    total <- total + kernel - kernel[1] + first_log_likelihood(model, draws)
  }
  for (row in rows_of_class(spec$priors, c("constant", "dispersion", "sd"))) {
    x <- column(prior_subject(row, spec))
    total <- total + log(x - lower_bound(row))
    if ("probability" %in% law_of(row)$on) total <- total + log1p(-x)
  }
  for (k in seq_along(spec$thresholds)[-1]) {
    total <- total + log(
      column(spec$thresholds[k]) - column(spec$thresholds[k - 1])
    )
  }
  for (term in spec$groups) {
    squares <- Reduce(`+`, lapply(standard_effects(term, draws), function(z) {
      rowSums(z^2)
    }))
    total <- total - (squares + length(term$effects) * log(2 * pi)) / 2 +
      root_log_jacobian(correlation_roots(draws, term))
  }
  total
}

# Stan builds each row of the factor from partial correlations tanh(y).
root_log_jacobian <- function(root) {
  total <- 0
  for (a in seq_len(ncol(root))[-1]) {
    left <- 1
    for (b in seq_len(a - 2)) {
      left <- left - root[, a, b]^2
      total <- total + log(left) / 2
    }
    total <- total + 2 * log(root[, a, a])
  }
  total
}

# The kernels leave constants out, so one draw is worked out in full.
first_log_likelihood <- function(model, draws) {
  spec <- model$spec
  first <- function(names) {
    c(draw_columns(replace(draws, c("rows", "n"), list(1, 1)), names))
  }
  eta <- lapply(model$designs, function(design) {
    c(design$x %*% first(design$coefficients)) + design$offset
  })
  for (term in spec$groups) {
    for (a in seq_along(term$columns)) {
      name <- term_predictors(term)[a]
      effects <- first(term$effects[, a])[term$index]
      eta[[name]] <- eta[[name]] + term$x[, a] * effects
    }
  }
  family <- family_of(spec)
  value_of <- function(kind) {
    name <- names(parameters_of_kind(family, kind))
    if (length(name) == 0) return(as.list(first(spec$thresholds)))
    other <- spec$others[[name]]
    if (name %in% names(eta)) {
      return(parameter_link(other$link)$inverse(eta[[name]]))
    }
    other$fixed %||% first(name)
  }
  rows <- family$log_lik(
    eta$mu, model$response, TRUE, value_of("scalar"), value_of("second")
  )
  weights <- rep_len(model$data[["weights"]] %||% 1, length(rows))
  sum((weights * rows)[weights > 0])
}
