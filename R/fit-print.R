#' @rdname anti_fit
#' @export
print.anti_fit <- function(x, ...) {
  fit <- attr(x, "fit")
  if (is.null(fit)) return(NextMethod())
  dropped <- length(attr(fit$frame, "na.action"))
  rows <- sum(fit$successes + fit$failures > 0)
  cat(
    "Formula: ", deparse1(fit$call$formula), "\n",
    counted(rows, "observation"),
    if (fit$trials != rows) paste0(" (", counted(fit$trials, "trial"), ")"),
    if (dropped > 0) paste0("; ", big(dropped), " dropped for missing values"),
    "; success is ", fit$success, "; ",
    if (all(fit$prior$precision == 0)) "flat" else "normal", " prior\n",
    sep = ""
  )
  NextMethod()
}
