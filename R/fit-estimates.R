# Posterior summaries of a fit's coefficients.

#' @rdname anti_fit
#' @export
coef.anti_fit <- function(object, ...) colMeans(coefficient_draws(object))

#' @rdname anti_fit
#' @importFrom stats vcov
#' @export
vcov.anti_fit <- function(object, ...) stats::cov(coefficient_draws(object))

#' @rdname anti_fit
#' @export
confint.anti_fit <- function(object, parm, level = 0.95, ...) {
  probs <- interval_probs(level)
  draws <- coefficient_draws(object)
  if (!missing(parm)) {
    chosen <- if (is.numeric(parm)) colnames(draws)[parm] else parm
    if (length(chosen) == 0 || !all(chosen %in% colnames(draws))) {
      refuse("parm", paste("among", listing(quoted(colnames(draws)))), parm)
    }
    draws <- draws[, chosen, drop = FALSE]
  }
  bounds <- t(apply(draws, 2, stats::quantile, probs, names = FALSE))
  colnames(bounds) <- paste(signif(100 * probs, 6), "%")
  bounds
}

interval_probs <- function(level, name = "level") {
  0.5 + c(-0.5, 0.5) * check_share(level, name)
}
