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

#' @rdname anti_fit
#' @export
update.anti_fit <- function(object,
                            formula., # nolint: object_name_linter.
                            ..., evaluate = TRUE) {
  call <- getCall.anti_fit(object)
  formula <- formula.anti_fit(object)
  # The fit kept only what its old formula used; the rest is the caller's.
  kept <- as.list(environment(formula), all.names = TRUE)
  if (!missing(formula.)) {
    formula <- stats::update(formula, formula.)
    # What is typed anew means what it means now.
    for (name in intersect(all.names(stats::formula(formula.)), names(kept))) {
      now <- get0(name, parent.frame())
      if (!is.null(now) && is.function(now) == is.function(kept[[name]])) {
        kept[[name]] <- NULL
      }
    }
  }
  environment(formula) <- list2env(kept, parent = parent.frame())
  call$formula <- formula

  changes <- match.call(expand.dots = FALSE)$...
  if (sum(nzchar(names(changes))) < length(changes)) {
    abort("The arguments to change in `update()` must be named.")
  }
  call <- as.call(utils::modifyList(as.list(call), as.list(changes)))
  if (check_flag(evaluate, "evaluate")) eval(call, parent.frame()) else call
}

# nolint start: object_name_linter.
#' @exportS3Method generics::tidy
tidy.anti_fit <- function(x, conf.int = FALSE, conf.level = 0.95,
                          exponentiate = FALSE, ...) {
  probs <- interval_probs(conf.level, "conf.level")
  table <- anti_summary(x, probs, variables = fit_of(x, "x")$coefficients)
  columns <- c(
    term = "variable", estimate = "mean", std.error = "sd", mcse = "mcse"
  )
  if (check_flag(conf.int, "conf.int")) {
    columns[c("conf.low", "conf.high")] <- quantile_names(probs)
  }
  table <- stats::setNames(table[columns], names(columns))
  if (check_flag(exponentiate, "exponentiate")) {
    raised <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[raised] <- exp(table[raised])
  }
  table
}
# nolint end
