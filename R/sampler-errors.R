# An error in a density at a proposal rejects that proposal.

# Calls action(errors). When R code fails, this leaves the message in the
# environment `errors` and starts to unwind. survives() in
# src/bridge/density_errors.h stops the unwinding if the error came from the
# density. Any other error arrives here and is raised again.
catching_errors <- function(action) {
  errors <- new.env(parent = emptyenv())
  on_error <- function(e) {
    if (ends_the_run(e)) return()
    errors$message <- paste(conditionMessage(e), collapse = "\n")
    invokeRestart("antithetic_unwind", e)
  }
  withRestarts(
    withCallingHandlers(
      action(errors),
      error = on_error, warning = muffle_nans
    ),
    antithetic_unwind = stop
  )
}

ends_the_run <- function(e) {
  inherits(e, "antithetic_bad_return") || is_time_limit(e)
}

# A result of the wrong form is a mistake in the code, wherever it occurs.
abort_return <- function(...) {
  stop(errorCondition(
    paste0(...),
    class = c("antithetic_bad_return", "antithetic_error")
  ))
}

# A path often steps outside the support, where log() and sqrt() warn. The NaN
# rejects the proposal, so the warning adds nothing.
muffle_nans <- function(w) {
  if (identical(conditionMessage(w), gettext("NaNs produced", domain = "R"))) {
    tryInvokeRestart("muffleWarning")
  }
}

# A sentence about the errors that cpp_hmc() counted, or NULL if there are none.
describe_rejections <- function(rejections) {
  count <- sum(rejections$count)
  if (count == 0) return(NULL)
  paste0(
    "The density raised an error at ", counted(count, "proposal"),
    ", warm-up included, and ", if (count == 1) "it was" else "they were",
    " rejected. The last message was: ",
    quoted(trimws(utils::tail(rejections$message, 1))), "."
  )
}
