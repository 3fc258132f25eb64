# What every Hamiltonian sampler shares: its settings, its run and its result.

# NaN tells the driver to tune a value.
hmc_control <- function(acceptance, step_size, path_length,
                        control_variates = FALSE) {
  optional <- function(x, name) {
    if (is.null(x)) NaN else check_number(x, name, "positive", is_positive)
  }
  control <- list(
    acceptance = check_share(acceptance, "acceptance"),
    step_size = optional(step_size, "step_size"),
    path_length = optional(path_length, "path_length"),
    scores = check_flag(control_variates, "control_variates")
  )
  if (isTRUE((path_length %||% 1) / step_size > 1e4)) {
    refuse("step_size", "at least 1 / 10,000 of the path", step_size)
  }
  control
}

momentum_coupling <- function(coupling) {
  independent <- as_coupling(coupling)$method == "independent"
  anti_coupling(if (independent) "independent" else "normal")
}

# Runs engine(settings, control) once or to the tolerance, and returns the
# draws. `cost` is as in hmc_draws(). `rule` and the dots go to run_sampler().
run_hamiltonian <- function(engine, settings, control, variables, coupling,
                            label, cost, rule, ...) {
  as_draws <- function(result, settings) {
    draws <- hmc_draws(result, variables, settings, coupling, label, cost)
    warn_of_rejections(draws$.divergent, result$rejections, rule$advice)
    draws
  }
  run_sampler(passing_control(engine, control), settings, as_draws, rule, ...)
}

# A function of its own, so that workers are sent nothing else.
passing_control <- function(engine, control) {
  force(list(engine, control))
  function(settings) engine(settings, control)
}

# `cost` is about how many nanoseconds one gradient of one chain takes.
hmc_draws <- function(result, variables, settings, coupling, label, cost) {
  draws <- new_draws(
    result, variables, settings, coupling, paste0(label, ", by HMC")
  )
  attr(draws, "tuning") <- as_table(result$tuning)
  divergent <- sum(draws$.divergent)
  if (length(result$scores$position) > 0) {
    kept <- settings$iter %/% settings$thin
    attr(draws, "scores") <- list(
      position = result$scores$position, gradient = result$scores$gradient,
      iterations = kept, chains = settings$k * settings$groups,
      cost = cost * mean(result$tuning$gradients) / kept,
      # The estimates allow for a few divergent paths (src/estimates).
      divergent = divergent / nrow(draws),
      unsound = if (divergent > 0.01 * nrow(draws)) {
        paste(counted(divergent, "path"), "diverged or left the support")
      }
    )
  }
  draws
}

# One warning covers both, since an error also marks its path as divergent.
warn_of_rejections <- function(divergent, rejections, advice) {
  errors <- describe_rejections(rejections)
  paths <- if (any(divergent)) {
    paste0(
      big(sum(divergent)), " of ", counted(length(divergent), "draw"),
      " followed a divergent path: see `.divergent`. The chains may be ",
      "missing part of the posterior. ", advice(NULL)
    )
  }
  if (is.null(errors) && is.null(paths)) return(invisible())
  class <- c(
    if (!is.null(errors)) "antithetic_rejection",
    if (!is.null(paths)) "antithetic_divergence"
  )
  warn(paste(c(errors, paths), collapse = " "), class = class)
}
