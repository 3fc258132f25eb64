#' Methods for regression fits
#'
#' A fit from [anti_probit()] or [anti_logit()] is a data frame of
#' [draws][anti_draws] that also answers to the usual methods. They use the rows
#' that the fit has now, so they follow `fit[fit$.iteration > 100, ]`.
#'
#' A fit keeps the rows it used and whatever its formula refers to, but nothing
#' else of your workspace. After [saveRDS()] it predicts in another process. A
#' CSV file keeps the draws alone.
#'
#' With broom or generics loaded, `tidy(fit, conf.int = FALSE, conf.level =
#' 0.95)` gives `term`, `estimate`, `std.error` (the posterior sd), `mcse` and,
#' on request, `conf.low` and `conf.high`. As in broom, `exponentiate = TRUE`
#' changes the estimate and the interval, and leaves the errors as they are.
#'
#' @param object,x,formula A fit.
#' @param parm Coefficients, by name or position; all by default.
#' @param level The probability of the central credible interval.
#' @param formula. Changes to the formula, as in [update.formula()].
#' @param evaluate Whether to fit, or only return the call.
#' @param type The one kind of residual that there is.
#' @param ... For `update()`, arguments to change. Otherwise unused.
#' @return `coef()` gives posterior means, `vcov()` their posterior covariance,
#'   `confint()` posterior quantiles, and `fitted()` the posterior mean
#'   probabilities. `residuals()` are the observed proportions less those.
#'   `nobs()` counts the rows with any trials.
#' @seealso [predict.anti_fit()], [anti_effects()], [anti_log_lik()]
#' @name anti_fit
#' @examples
#' fit <- anti_probit(type ~ glu + bmi, data = MASS::Pima.tr, seed = 1)
#' coef(fit)
#' confint(fit, "glu", level = 0.9)
#' coef(update(fit, . ~ . + age))
NULL

fit_of <- function(x, name = "object") {
  fit <- if (inherits(x, "anti_fit")) attr(x, "fit")
  if (is.null(fit)) {
    refuse(name, "a fit from `anti_probit()` or `anti_logit()`", x)
  }
  lost <- setdiff(fit$coefficients, names(x))
  if (length(lost) > 0) {
    abort("`", name, "` has lost its column ", listing(ticked(lost)), ".")
  }
  fit
}

# One row a draw.
coefficient_draws <- function(x) {
  do.call(cbind, unclass(x)[fit_of(x)$coefficients])
}

#' @rdname anti_fit
#' @importFrom stats nobs
#' @export
nobs.anti_fit <- function(object, ...) {
  fit <- fit_of(object)
  sum(fit$successes + fit$failures > 0)
}

#' @rdname anti_fit
#' @export
fitted.anti_fit <- function(object, ...) {
  check_no_dots(...)
  predict.anti_fit(object, type = "response")
}

#' @rdname anti_fit
#' @export
residuals.anti_fit <- function(object, type = "response", ...) {
  check_no_dots(...)
  check_choice(type, "type", "response")
  fit <- fit_of(object)
  observed <- fit$successes / (fit$successes + fit$failures)
  stats::naresid(attr(fit$frame, "na.action"), observed) -
    fitted.anti_fit(object)
}

#' @rdname anti_fit
#' @export
formula.anti_fit <- function(x, ...) stats::formula(terms.anti_fit(x))

#' @rdname anti_fit
#' @export
terms.anti_fit <- function(x, ...) attr(fit_of(x, "x")$frame, "terms")

#' @rdname anti_fit
#' @export
model.frame.anti_fit <- function(formula, ...) fit_of(formula)$frame

#' @rdname anti_fit
#' @export
model.matrix.anti_fit <- function(object, ...) {
  fit <- fit_of(object)
  stats::model.matrix(terms.anti_fit(object), fit$frame, fit$contrasts)
}

#' @rdname anti_fit
#' @importFrom stats getCall
#' @export
getCall.anti_fit <- function(x, ...) fit_of(x, "x")$call
