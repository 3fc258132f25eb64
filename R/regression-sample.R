# Samples any regression with the Hamiltonian driver.

# `problem` is from regression_problem(), and `control` from hmc_control().
# `least` goes to stopping_rule().
sample_regression <- function(problem, control, least = 1) {
  fit <- problem$fit
  parts <- regression_parts(problem)
  found <- settle_coordinates(parts)
  model <- found$model
  if (length(found$theta) > 0) warn_of_prior_conflict(parts$prior, found$gamma)
  if (!fit$keep_effects) model$layout$reported <- integer()
  views <- list()
  # With no overdispersion the shape has no mean, and its errors never fall.
  if (parts$rows$dispersion_power < 0) {
    views[[fit$dispersion]] <- function(shape) 1 / sqrt(shape)
  }
  cost <- gradient_cost(model, parts$layout)
  rule <- stopping_rule(
    fit_variables(fit, FALSE),
    views = views, sampled = problem$variables, least = least,
    cost = 3 * cost, # on an ordinary machine
    advice = function(variables) advise_on_regression(variables, fit)
  )
  run_hamiltonian(
    regression_engine(model, found$metric, coordinate_starts(problem, found)),
    problem$settings, control, problem$variables, problem$coupling,
    problem$family$label, cost, rule
  )
}

# `variables` are those that are hard to sample, the hardest first.
advise_on_regression <- function(variables, fit) {
  sds <- unlist(lapply(fit$groups, `[[`, "sd"))
  if (length(sds) == 0) {
    return(paste(
      "A proper prior, such as `prior_sd = \"auto\"`, would help, as would",
      "dropping predictors that the data say little about."
    ))
  }
  hard <- c(intersect(variables, sds), if (length(sds) == 1) sds)
  paste0(
    "The data may say too little about ",
    if (length(hard) > 0) ticked(hard[1]) else "a group sd",
    ". A smaller `prior_group_sd` would help, as would a simpler term: one ",
    "with fewer slopes, or with `||`, or coefficients for a factor with few ",
    "levels."
  )
}

regression_parts <- function(problem) {
  design <- problem$design
  fit <- problem$fit
  rows <- likelihood_rows(problem)
  list(
    rows = rows, layout = effect_layout(fit$groups, rows),
    simd = problem$settings$simd,
    prior = list(
      mean = c(design$prior_mean), precision = design$precision,
      unwhiten = design$unwhiten,
      scales = as.double(
        c(fit$prior$dispersion, unlist(lapply(fit$groups, `[[`, "prior_sd")))
      )
    )
  )
}

# When the data contradict the coefficients' prior, a large sd can explain the
# gap instead. The posterior then has a second mode, which may hold most of its
# mass, and which the chains would not reach.
warn_of_prior_conflict <- function(prior, gamma) {
  away <- gamma - prior$mean
  squared <- sum(away * (prior$precision %*% away))
  if (squared > stats::qchisq(1 - 1e-6, max(length(gamma), 1))) {
    warn(
      "The data put the coefficients ", signif(sqrt(squared), 2), " prior sds ",
      "from `prior_mean`. The posterior may then have a second mode, with a ",
      "much larger residual or group sd, that these draws leave out. Check ",
      "`prior_mean` and `prior_sd`, or use `prior_sd = \"auto\"`.",
      class = "antithetic_prior_conflict"
    )
  }
}

# A function of its own, so that workers are sent nothing else.
regression_engine <- function(model, metric, starts) {
  force(list(model, metric, starts))
  function(settings, control) {
    cpp_sample_regression(model, metric, starts, control, settings)
  }
}

# The user's `init` sets the coefficients. The variances and effects start at
# the approximation's centre.
coordinate_starts <- function(problem, found) {
  starts <- problem$starts
  if (length(starts) == 0) return(NULL)
  n_effects <- length(found$metric$centre) - length(found$theta) - nrow(starts)
  rbind(
    matrix(found$theta, length(found$theta), ncol(starts)),
    solve(found$model$fixed$basis, starts - found$gamma, tol = 0),
    matrix(0, n_effects, ncol(starts))
  )
}

# About how many nanoseconds one chain's gradient takes on a fast machine. It is
# a count of operations and not a timing, so that a seed gives the same
# estimates anywhere.
gradient_cost <- function(model, layout) {
  x <- model$rows$x
  p <- ncol(x)
  per_row <- 8 + p / 2 + 2 * ncol(layout$effect)
  effects <- vapply(layout$factors, function(factor) {
    length(factor$effects) * (50 * factor$q + p)
  }, 0)
  (1000 + nrow(x) * per_row + sum(effects) + p^2) / 8
}
