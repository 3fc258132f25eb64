# Calls action(report), where report(fraction) draws a progress bar once the
# run has lasted `delay` seconds. `report` is NULL when no bar is wanted.
with_progress <- function(action, delay = 2) {
  wanted <- getOption("antithetic.progress") %||%
    (interactive() && !isTRUE(getOption("knitr.in.progress")))
  if (!isTRUE(wanted)) return(action(NULL))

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
