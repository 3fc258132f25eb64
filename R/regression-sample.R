# Samples any regression with the Hamiltonian driver.

# `problem` is from regression_problem(), and `control` from hmc_control().
# `least` goes to stopping_rule(). If the problem has a name as its
# `likelihood`, the draws gain a variable of that name with the log-likelihood,
# up to a constant. If it has names as its `positions`, they gain variables of
# those names with the sampler's coordinates.
sample_regression <- function(problem, control, least = 1) {
  joint <- problem$joint
  if (joint$prior_only) return(sample_prior(problem))
  parts <- regression_parts(problem)
  modes <- search_modes(parts)
  sample_mode(problem, parts, modes, control, least)
}

# Samples the first of the `modes`.
sample_mode <- function(problem, parts, modes, control, least = 1) {
  joint <- problem$joint
  found <- modes[[1]]
  model <- found$model
  model$reports_likelihood <- !is.null(problem$likelihood)
  model$reports_position <- !is.null(problem$positions)
  # With no overdispersion the shape has no mean, and its errors never fall.
  powers <- powers_of_scales(joint$parameters)[seq_along(joint$dispersion)]
  views <- list()
  for (name in joint$dispersion[powers < 0]) {
    views[[name]] <- function(shape) 1 / sqrt(shape)
  }
  cost <- gradient_cost(model, parts$layout)
  rule <- stopping_rule(
    main_variables(joint),
    views = views, sampled = problem$variables, least = least,
    cost = 3 * cost, # on an ordinary machine
    advice = function(variables) advise_on_regression(variables, joint)
  )
  withheld <- control$scores && problem$heavy_tails
  if (withheld) control$scores <- FALSE
  draws <- run_hamiltonian(
    regression_engine(model, found$metric, coordinate_starts(problem, found)),
    problem$settings, control,
    c(problem$variables, problem$likelihood, problem$positions),
    problem$coupling, problem$label, cost, rule
  )
  warn_of_missed_modes(modes, draws, joint)
  if (withheld) {
    attr(draws, "scores") <- list(
      unsound = "the data leave a heavy tail of the prior in the posterior"
    )
  }
  draws
}

# `variables` are those that are hard to sample, the hardest first.
advise_on_regression <- function(variables, joint) {
  sds <- unlist(lapply(joint$groups, `[[`, "sd"))
  own_call <- is.null(joint[["prior_hint"]])
  if (isTRUE(variables[1] %in% unlist(lapply(joint$smooths, `[[`, "sd")))) {
    return(paste0(
      "A tighter prior on ", ticked(variables[1]), " would help",
      if (own_call) " (see `prior_smooth`)", ", as would a smaller `k`."
    ))
  }
  others <- flattened(lapply(joint$responses, `[[`, "others"))
  others <- unlist(lapply(others, `[[`, "coefficients"))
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
  joint <- problem$joint
  rows <- stacked_likelihoods(problem)
  list(
    rows = rows, layout = effect_layout(joint, rows),
    prior = sampler_prior(joint, problem$design), table = joint$parameters,
    simd = problem$settings$simd, gaps = problem$design$gaps,
    links = coefficient_links(joint)
  )
}

# The links through which users see the coefficients, or none if all are plain.
coefficient_links <- function(joint) {
  rows <- coefficient_rows(joint$priors)
  if (length(rows_of_class(rows, "constant")) == 0) return(character())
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
  places <- function(...) block_places(problem$joint$parameters, c(...))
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
  p <- length(model$fixed$estimate)
  rows <- vapply(model$likelihoods, function(own) {
    length(own$y) * sum(vapply(own$picks, function(predictor) {
      8 + predictor$p / 2 + 2 * ncol(predictor$effect)
    }, 0))
  }, 0)
  effects <- vapply(layout$factors, function(factor) {
    length(factor$effects) * (50 * factor$q + p) +
      factor$q * length(factor[["matrix"]]) / 2
  }, 0)
  # The pulls are counted only if there is a dense term, since only then can
  # they far outnumber the rows.
  pulls <- if (length(layout$bases) > 0) length(model$effects$value) else 0
  (1000 + sum(rows) + sum(effects) + pulls + p^2) / 8
}

# On small data, a group sd has a long tail, and so may a second parameter, or
# a coefficient under a t prior. Short runs with long steps miss those, and
# understate their errors.
may_have_long_tails <- function(spec) {
  orders <- vapply(coefficient_rows(spec$priors), tail_order, 0)
  nrow(spec$frame) <= 1000 &&
    (length(c(model_terms(spec), spec$others)) > 0 || any(is_positive(orders)))
}

default_acceptance <- function(spec) {
  if (may_have_long_tails(spec)) 0.99 else 0.95
}

least_batches <- function(spec) if (may_have_long_tails(spec)) 4 else 1
