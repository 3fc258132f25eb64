# A model's log prior and log-likelihood with all their constants, which the
# sampler's own density leaves out. `draws` are as draw_columns() reads them.

# The log prior of every parameter but the terms' effects. For a term's
# correlations it is the density of the Cholesky factor of their matrix. A flat
# prior adds nothing.
joint_log_prior <- function(joint, draws) {
  counts <- function(row) row$law != "flat" && is.null(row$outside_program)
  densities <- lapply(Filter(counts, joint$priors), row_log_prior, joint, draws)
  Reduce(`+`, densities, double(draws$n))
}

row_log_prior <- function(row, joint, draws) {
  term <- if (!is.null(row[["term"]])) model_terms(joint)[[row$term]]
  if (row$class == "cor") {
    return(lkj_log_density(correlation_roots(draws, term), row$arguments$eta))
  }
  if (row$law == "decov") {
    unit <- dispersion_draws(joint, draws) %||% 1
    sd <- draw_columns(draws, term$sd)
    return(decov_log_density(sd / unit, row$arguments) - ncol(sd) * log(unit))
  }
  law <- law_of(row)
  law$log_density(row_subject(row, joint, draws), row$arguments) -
    log(law$above(lower_bound(row), row$arguments))
}

# The draws of what a prior is on.
row_subject <- function(row, joint, draws) {
  if (!is.null(row[["weights"]])) {
    names <- row_coefficients(row, joint)[seq_along(row$weights)]
    return(c(draw_columns(draws, names) %*% row$weights))
  }
  if (row$class != "dispersion") {
    return(c(draw_columns(draws, prior_subject(row, joint))))
  }
  power <- powers_of_scales(joint$parameters)[scales_under(row, joint)]
  c(draw_columns(draws, row$parameter))^if (isTRUE(row$on_sd)) 1 / power else 1
}

# The names of the coefficients of the predictor that a row belongs to.
row_coefficients <- function(row, joint) {
  spec <- joint$responses[[row$response]]
  spec$others[[row[["predictor"]] %||% "mu"]]$coefficients %||%
    c(spec$coefficients, spec$thresholds)
}

correlation_roots <- function(draws, term) {
  covariance_roots(draws, term) / c(draw_columns(draws, term$sd))
}

# The log-likelihood of all the rows, for one draw.
joint_log_lik <- function(responses, draw) {
  sum(unlist(lapply(responses, function(spec) {
    response_log_lik(spec, draw, which(spec$weights > 0))
  })))
}

# The log-likelihood of several `rows` for one draw, or of one row for each
# draw. The spec must have its `model_matrix`.
response_log_lik <- function(spec, draws, rows) {
  family <- family_of(spec)
  predictor <- function(name) fitted_predictor(spec, draws, rows, name)
  values <- lapply(by_name(spec$others), function(name) {
    other <- spec$others[[name]]
    if (!is.null(other$fixed)) return(other$fixed)
    if (isTRUE(other$constant)) {
      return(c(draw_columns(draws, other$coefficients)))
    }
    parameter_link(other$link)$inverse(predictor(name))
  })
  for (name in names(single_dispersion(family, spec$others))) {
    values[[name]] <- dispersion_draws(spec, draws)
  }
  thresholds <- draw_columns(draws, as.character(spec$thresholds))
  values$thresholds <- columns_of(thresholds)
  at <- family_arguments(family, values)
  # In brms, a weight multiplies the log-likelihood under every family.
  response <- spec[["unweighted"]] %||% spec
  repeats <- spec[["repeats"]][rows] %||% 1
  repeats *
    family$log_lik(predictor("mu"), response, rows, at$dispersion, at$second)
}

fitted_predictor <- function(spec, draws, rows, name) {
  own <- spec$others[[name]] %||% list(
    x = spec$model_matrix, coefficients = spec$coefficients,
    offset = stats::model.offset(spec$frame)
  )
  beta <- draw_columns(draws, own$coefficients)
  eta <- c(tcrossprod(beta, own$x[rows, , drop = FALSE])) +
    (own$offset[rows] %||% 0)
  for (term in model_terms(spec)) {
    for (a in which(term_predictors(term) == name)) {
      effects <- function(levels) draw_columns(draws, term$effects[levels, a])
      eta <- eta + term$x[rows, a] * c(picked_values(term, effects, rows))
    }
  }
  eta
}
