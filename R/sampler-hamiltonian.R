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
  independent <- as_stateless_coupling(coupling)$method == "independent"
  anti_coupling(if (independent) "independent" else "normal")
}

# Runs engine(settings, control) once or to the tolerance, and returns the
# draws. `cost` is as in hmc_draws(), and the dots go to run_sampler().
run_hamiltonian <- function(engine, settings, control, variables, coupling,
                            label, cost, watched = variables, ...) {
  as_draws <- function(result, settings) {
    hmc_draws(result, variables, settings, coupling, label, cost)
  }
  run_sampler(
    passing_control(engine), settings, as_draws, watched, ...,
    control = control
  )
}

# A function of its own, so that workers are sent nothing but `engine`.
passing_control <- function(engine) {
  force(engine)
  function(settings) engine(settings, settings$control)
}

# `cost` is about how many nanoseconds one gradient of one chain takes.
hmc_draws <- function(result, variables, settings, coupling, label,
                      cost = 1000) {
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
      unsound = if (divergent > 0) {
        paste(counted(divergent, "path"), "diverged or left the support")
      }
    )
  }
  warn_of_rejections(divergent, nrow(draws), result$rejections)
  draws
}

# One warning covers both, since an error also marks its path as divergent.
warn_of_rejections <- function(divergent, n, rejections) {
  errors <- describe_rejections(rejections)
  paths <- if (divergent > 0) {
    paste0(
      big(divergent), " of ", counted(n, "draw"), " followed a divergent ",
      "path: see `.divergent`. The chains may be missing part of the ",
      "posterior. Declare any bounds on the parameters, reparameterise the ",
      "model, or raise `acceptance`."
    )
  }
  if (is.null(errors) && is.null(paths)) return(invisible())
  class <- c(
    if (!is.null(errors)) "antithetic_rejection",
    if (!is.null(paths)) "antithetic_divergence"
  )
  warn(paste(c(errors, paths), collapse = " "), class = class)
}
