# Tells the user how far a long run has come. Only what is shown depends on the
# clock.

is_knitting <- function() isTRUE(getOption("knitr.in.progress"))

wants_progress <- function() {
  by_default <- interactive() && !is_knitting()
  isTRUE(getOption("antithetic.progress") %||% by_default)
}

# Calls action(report), where report(fraction) draws a progress bar once the
# run has lasted `delay` seconds. `report` is NULL when no bar is wanted.
with_progress <- function(action, delay = 2) {
  if (!wants_progress()) return(action(NULL))

  bar <- NULL
  start <- proc.time()[["elapsed"]]
  on.exit(if (!is.null(bar)) close(bar))
  report <- function(fraction) {
    if (proc.time()[["elapsed"]] - start < delay) return()
    bar <<- bar %||% utils::txtProgressBar(style = 3, file = stderr())
    utils::setTxtProgressBar(bar, min(fraction, 1))
  }
  result <- action(report)
  if (!is.null(bar)) report(1)
  result
}

# A function to call between the batches of a run. A script shows no bar, but
# gets these lines once it has waited a while.
batch_reporter <- function(delay = if (wants_progress()) 2 else 30) {
  wanted <- isTRUE(getOption("antithetic.progress") %||% !is_knitting())
  start <- proc.time()[["elapsed"]]
  function(iterations, check, next_check) {
    if (!wanted || proc.time()[["elapsed"]] - start < delay) return(invisible())
    if (is.null(check$errors %||% check$reached)) return(invisible())
    inform(
      "After ", counted(iterations, "iteration"), ", ",
      if (is.null(check$errors)) {
        describe_mixing(check$reached)
      } else {
        paste("errors are up to", signif(max(check$errors), 2), "sds")
      },
      ". Going on to ", big(next_check), ".",
      class = "antithetic_progress"
    )
  }
}
