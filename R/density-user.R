# A density that the user wrote, in R or C++.

density_spec <- function(log_density, gradient, states, vectorized) {
  vectorized <- check_flag(vectorized, "vectorized")
  if (is.function(log_density)) {
    return(callback_spec(
      states, vectorized,
      log_density = log_density, gradient = check_function(gradient, "gradient")
    ))
  }
  describe_compiled(log_density, "log_density", "density", ncol(states))
  if (!is.null(gradient)) {
    refuse("gradient", "NULL for a compiled density", gradient)
  }
  log_density
}

# Stepping outside the support is routine here, and counts as a rejection.
quietly <- function(code) {
  withCallingHandlers(code, warning = function(w) {
    if (conditionMessage(w) == gettext("NaNs produced", domain = "R")) {
      tryInvokeRestart("muffleWarning")
    }
  })
}
