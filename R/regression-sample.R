# Samples any regression with the Hamiltonian driver.

# `problem` is from regression_problem(), and `control` from hmc_control().
# `least` goes to stopping_rule(). If the problem names a `likelihood`, a
# variable of that name has the log-likelihood, up to a constant.
sample_regression <- function(problem, control, least = 1) {
  spec <- problem$spec
  if (spec$prior_only) return(sample_prior(problem))
  parts <- regression_parts(problem)
  modes <- search_modes(parts)
  found <- modes[[1]]
  model <- found$model
  if (!spec$keep_effects) model$layout$reported <- integer()
  model$reports_likelihood <- !is.null(problem$likelihood)
  views <- list()
  # With no overdispersion the shape has no mean, and its errors never fall.
  if (any(powers_of_scales(spec$parameters) < 0)) {
    views[[spec$dispersion]] <- function(shape) 1 / sqrt(shape)
  }
  cost <- gradient_cost(model, parts$layout)
  rule <- stopping_rule(
    fit_variables(spec, FALSE),
    views = views, sampled = problem$variables, least = least,
    cost = 3 * cost, # on an ordinary machine
    advice = function(variables) advise_on_regression(variables, spec)
  )
  withheld <- control$scores && problem$heavy_tails
  if (withheld) control$scores <- FALSE
  draws <- run_hamiltonian(
    regression_engine(model, found$metric, coordinate_starts(problem, found)),
    problem$settings, control, c(problem$variables, problem$likelihood),
    problem$coupling, problem$family$label, cost, rule
  )
  warn_of_missed_modes(modes, draws, spec)
  if (withheld) {
    attr(draws, "scores") <- list(
      unsound = "the data leave a heavy tail of the prior in the posterior"
    )
  }
  draws
}

# `variables` are those that are hard to sample, the hardest first.
advise_on_regression <- function(variables, spec) {
  sds <- unlist(lapply(spec$groups, `[[`, "sd"))
  own_call <- is.null(spec[["prior_hint"]])
  others <- unlist(lapply(spec$others, `[[`, "coefficients"))
  other <- isTRUE(variables[1] %in% others)
  if (length(sds) == 0 || other) {
    return(paste0(
      "A tighter `prior` ", if (own_call && !other) "or `prior_sd` ",
      "would help, as would dropping predictors that the data say little about."
    ))
  }
  hard <- c(intersect(variables, sds), if (length(sds) == 1) sds)
  paste0(
    "The data may say too little about ",
    if (length(hard) > 0) ticked(hard[1]) else "a group sd",
    ". A tighter prior would help",
    if (own_call) " (see `prior_group_sd` or `decov()`)",
    ", as would a simpler term: one with fewer slopes, or with `||`, or ",
    "coefficients for a factor with few levels."
  )
}

regression_parts <- function(problem) {
  spec <- problem$spec
  rows <- likelihood_rows(problem)
  list(
    rows = rows, layout = effect_layout(spec$groups, rows, spec$parameters),
    prior = sampler_prior(spec, problem$design), table = spec$parameters,
    has_dispersion = !is.null(spec$dispersion), simd = problem$settings$simd,
    gaps = problem$design$gaps, links = coefficient_links(spec)
  )
}

# The links through which users see the coefficients, or none if all are plain.
coefficient_links <- function(spec) {
  rows <- coefficient_rows(spec$priors)
  if (length(constant_others(spec)) == 0) return(character())
  vapply(rows, function(row) row[["link"]] %||% "identity", "")
}

# A function of its own, so that workers are sent nothing else.
regression_engine <- function(model, metric, starts) {
  force(list(model, metric, starts))
  function(settings, control) {
    cpp_sample_regression(model, metric, starts, control, settings)
  }
}

# The user's `init` sets the mean's coefficients. All else starts at the
# approximation's centre.
coordinate_starts <- function(problem, found) {
  if (is.null(problem$init)) return(NULL)
  beta <- found$model$fixed$estimate[, rep(1, ncol(problem$init)), drop = FALSE]
  beta[seq_len(nrow(problem$init)), ] <- problem$init
  starts <- problem$design$root %*% beta
  places <- function(...) block_places(problem$spec$parameters, c(...))
  points <- matrix(0, length(found$metric$centre), ncol(starts))
  points[places("scales", "correlations"), ] <- found$theta
  points[places("coefficients"), ] <- solve(
    found$model$fixed$basis, starts - found$normal$mean$gamma,
    tol = 0
  )
  points
}

# About how many nanoseconds one chain's gradient takes on a fast machine. It is
# a count of operations and not a timing, so that a seed gives the same
# estimates anywhere.
gradient_cost <- function(model, layout) {
  p <- ncol(model$rows$x)
  per_row <- sum(vapply(layout$predictors, function(predictor) {
    8 + predictor$p / 2 + 2 * ncol(predictor$effect)
  }, 0))
  effects <- vapply(layout$factors, function(factor) {
    length(factor$effects) * (50 * factor$q + p)
  }, 0)
  (1000 + length(model$rows$y) * per_row + sum(effects) + p^2) / 8
}

# On small data, a group sd has a long tail, and so may a second parameter, or
# a coefficient under a t prior. Short runs with long steps miss those, and
# understate their errors.
may_have_long_tails <- function(spec) {
  orders <- vapply(coefficient_rows(spec$priors), tail_order, 0)
  nrow(spec$frame) <= 1000 &&
    (length(c(spec$groups, spec$others)) > 0 || any(is_positive(orders)))
}

default_acceptance <- function(spec) {
  if (may_have_long_tails(spec)) 0.99 else 0.95
}

least_batches <- function(spec) if (may_have_long_tails(spec)) 4 else 1
