#' Estimates of a regression's coefficients
#'
#' The posterior means, covariances and central intervals of the coefficients.
#' They agree with [summary()][anti_summary], which also gives their Monte Carlo
#' errors, and the other variables such as `sigma`. Thresholds count as
#' coefficients, and so do those of a `ziformula` or `dispformula`.
#'
#' They use the rows that the fit has now. If you have kept only some draws of a
#' chain, as in `fit[fit$x > 0, ]`, they are plain averages of those draws.
#'
#' @param object A [fit][anti_fit].
#' @param parm Coefficients, by name or position; all by default.
#' @param level The probability of the central credible interval.
#' @param control_variates Whether to use [control variates][control-variates]
#'   if the fit has them. `FALSE` gives plain averages.
#' @param ... Must be empty. `complete` is accepted, and changes nothing.
#' @return `coef()` gives a named vector, and `vcov()` a square matrix.
#'   `confint()` gives a matrix with a row for each coefficient, and the lower
#'   and upper quantiles as columns.
#' @export
#' @examples
#' fit <- anti_probit(type ~ glu + bmi, data = MASS::Pima.tr, seed = 1)
#' coef(fit)
#' vcov(fit)
#' confint(fit, "glu", level = 0.9)
coef.anti_fit <- function(object, ..., control_variates = TRUE) {
  check_no_dots(..., .allowed = "complete")
  names <- all_coefficients(fit_spec(object))
  stats <- corrected_estimates(object, names, control_variates, ranks = FALSE)
  if (is.null(stats)) return(colMeans(column_matrix(object, names)))
  stats::setNames(stats$mean, names)
}

#' @rdname coef.anti_fit
#' @importFrom stats vcov
#' @export
vcov.anti_fit <- function(object, ..., control_variates = TRUE) {
  check_no_dots(..., .allowed = "complete")
  names <- all_coefficients(fit_spec(object))
  stats <- corrected_estimates(
    object, names, control_variates,
    ranks = FALSE, covariances = TRUE
  )
  if (is.null(stats) || !isTRUE(all(stats$sd > 0))) {
    return(stats::cov(column_matrix(object, names)))
  }
  correlations <- corrected_correlations(stats) %||%
    stats::cor(column_matrix(object, names))
  structure(correlations * tcrossprod(stats$sd), dimnames = list(names, names))
}

#' @rdname coef.anti_fit
#' @export
confint.anti_fit <- function(object, parm, level = 0.95, ...,
                             control_variates = TRUE) {
  check_no_dots(...)
  probs <- interval_probs(level)
  names <- all_coefficients(fit_spec(object))
  if (!missing(parm)) {
    chosen <- if (is.numeric(parm)) names[parm] else parm
    if (length(chosen) == 0 || !all(chosen %in% names)) {
      refuse("parm", paste("among", listing(quoted(names))), parm)
    }
    names <- as.character(chosen)
  }
  stats <- corrected_estimates(object, names, control_variates, probs)
  bounds <- if (is.null(stats)) {
    t(vapply(unclass(object)[names], stats::quantile, probs, probs))
  } else {
    do.call(cbind, stats[quantile_names(probs)])
  }
  dimnames(bounds) <- list(names, paste(signif(100 * probs, 6), "%"))
  bounds
}

interval_probs <- function(level, name = "level") {
  0.5 + c(-0.5, 0.5) * check_share(level, name)
}

column_matrix <- function(x, names) {
  values <- as.double(unlist(unclass(x)[names], use.names = FALSE))
  matrix(values, nrow(x), dimnames = list(NULL, names))
}

# estimate() with control variates, or NULL if they do not apply. They do not
# once rows have been filtered, since the terms need not average to zero then.
corrected_estimates <- function(x, variables, control_variates, ...) {
  wanted <- check_flag(control_variates, "control_variates")
  if (!wanted || is.null(attr(x, "scores"))) return(NULL)
  draws <- read_draws_or_null(x, variables)
  stats <- if (!is.null(draws)) estimate(draws, ...)
  if (is.null(stats$why_plain)) stats
}

# The correlations have no errors of their own to compare. So they are corrected
# only if every sd gained from it, and the result is positive definite.
corrected_correlations <- function(stats) {
  if (length(stats$covariances) == 0 || any(stats$sd == stats$plain_sd)) {
    return(NULL)
  }
  covariances <- matrix(stats$covariances, length(stats$sd))
  root <- try_or(chol(covariances))
  if (!is.null(root)) stats::cov2cor(covariances)
}
