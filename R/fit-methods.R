#' Methods for regression fits
#'
#' A fit from [anti_glm()], [anti_glmer()], [anti_probit()] or [anti_logit()] is
#' a data frame of [draws][anti_draws] that also has the usual methods of a
#' model. They use the draws that the fit has now, so they work on a subset such
#' as `fit[fit$.iteration > 100, ]`.
#'
#' A fit keeps the rows it used and whatever its formula refers to, but nothing
#' else of your workspace. After [saveRDS()] it predicts in another process. A
#' CSV file keeps the draws alone.
#'
#' @section Parts:
#' `$` gives the draws of a variable. For any other name it gives what a fit
#' from rstanarm holds: `coefficients`, `ses`, `covmat`,
#' `fitted.values`, `linear.predictors`, `residuals`, `y`, `prior.weights`,
#' `offset`, `model`, `data`, `family`, `formula`, `terms`, `call`, `contrasts`,
#' `xlevels` and `na.action`. `data` looks for the data that the call names. If
#' they have changed or gone, it gives the rows and columns that the model used,
#' with a message. A fit from [anti_stan_glm()] also has `weights`, `x`,
#' `algorithm` and `stan_function`.
#'
#' @section Refitting:
#' `update()` evaluates the fit's call again, with your changes, where you call
#' it. It moves between [anti_glm()] and [anti_glmer()] when the formula gains
#' its first group term or loses its last.
#'
#' A fit made inside a function may name data that no longer exists. `update()`
#' then uses the rows that the fit holds, if they have every column it needs.
#' Otherwise it asks for `data`. A term such as `scale(x)` keeps its fitted
#' values, though it took them from dropped rows too. If a name in the call now
#' stands for other data, another family or another prior, `update()` refits
#' with those and gives a warning of class `antithetic_other_inputs`.
#'
#' @section New data:
#' Each row of `newdata` means what it would have meant in the fit, whichever
#' rows come with it. So `I(x - mean(x))` subtracts the fitted mean, and
#' `weights = w / sum(w)` divides by the fitted total. A term that has no such
#' meaning, such as `rank(x)` or `cumsum(x)`, gives an error.
#'
#' @param object,x,formula A fit.
#' @param formula. Changes to the formula, as in [update.formula()].
#' @param evaluate Whether to fit, or only return the call.
#' @param type `"response"` or `"pearson"` for residuals, and `"prior"` for
#'   weights. `glm()` and `glmer()` default to deviance residuals, which are not
#'   available.
#' @param scaled Whether to divide the residuals by `sigma()`, as in lme4.
#' @param newdata Other rows than the fitted ones.
#' @param fixed.only Whether to leave the group terms out of the formula.
#' @param ... For `update()`, arguments to change; `newdata` stands for `data`.
#'   For `fitted()`, `re.form`, `allow.new.levels`, `seed`, `dpar` and
#'   `category`, as in [predict.anti_fit()]. Otherwise must be empty.
#' @return
#'   * `fitted()` gives the posterior mean of each row's expected response, and
#'     `residuals()` the response less that. For a binomial model both are on
#'     the scale of proportions. As in [glm()], a Pearson residual is divided by
#'     its row's sd, apart from the factor `sigma()` in a Gaussian or gamma
#'     model with one dispersion.
#'   * `sigma()` gives the posterior mean of `sigma` if there is one, and
#'     of the coefficient of variation `1 / sqrt(shape)` for a gamma model. For
#'     the others it is 1, and it is `NA` if a formula makes it vary.
#'     glmmTMB gives `shape` or `phi` instead of that 1.
#'   * `weights()` gives each row's weight, or its number of trials. `nobs()`
#'     counts the rows where that is not 0.
#'   * `family()`, `formula()`, `na.action()` and `model.frame()` are as for
#'     [glm()]. `terms()` and `model.matrix()` leave out the group terms.
#'   * `logLik()`, `deviance()`, `anova()`, `AIC()` and `BIC()` rest on a
#'     maximised likelihood, which a fit does not have. They stop and point to
#'     [anti_log_lik()] and loo.
#' @seealso [coef.anti_fit()] for estimates, [predict.anti_fit()],
#'   [simulate.anti_fit()], [anti_effects()], [anti_log_lik()], and [anti_mixed]
#'   for `ranef()` and its relatives. For other packages: [anti_posterior],
#'   [anti_kfold], [anti_prior_summary], [anti_tidy], [anti_emmeans],
#'   [anti_easystats] and [anti_coda].
#' @name anti_fit
#' @examples
#' fit <- anti_probit(type ~ glu + bmi, data = MASS::Pima.tr, seed = 1)
#' family(fit)
#' head(fitted(fit))
#' coef(update(fit, . ~ . + age))
NULL

# The spec of a fit that is still whole.
fit_spec <- function(x, name = "object") {
  spec <- if (inherits(x, "anti_fit")) spec_of(x)
  if (is.null(spec)) {
    refuse(name, "a regression fit, such as `anti_glm()` returns", x)
  }
  lost <- setdiff(all_coefficients(spec), names(x))
  if (length(lost) > 0) refuse_lost(lost, name)
  spec
}

# For methods that read the fitted rows, which pooled fits may not share.
spec_with_rows <- function(x) {
  spec <- fit_spec(x)
  check_one_model(spec)
  spec
}

refuse_lost <- function(columns, name) {
  abort("`", name, "` has lost its column ", listing(ticked(columns)), ".")
}

fit_terms <- function(spec) attr(spec$frame, "terms")

fit_formula <- function(spec) {
  spec[["formula"]] %||% stats::formula(fit_terms(spec))
}

# The response on the scale of its mean. A row with no trials has none.
response_means <- function(spec) {
  if (has_trials(spec)) spec$successes / spec$weights else spec$y
}

#' @rdname anti_fit
#' @importFrom stats nobs
#' @export
nobs.anti_fit <- function(object, ...) {
  check_no_dots(..., .allowed = "use.fallback")
  sum(spec_with_rows(object)$weights > 0)
}

#' @rdname anti_fit
#' @export
fitted.anti_fit <- function(object, ..., newdata = NULL) {
  choices <- c("re.form", "allow.new.levels", "re_formula", "allow_new_levels")
  check_no_dots(..., .allowed = c(choices, "seed", "dpar", "category"))
  if (is.null(newdata) && ...length() == 0) {
    check_effects_kept(
      fit_spec(object), "Each fitted value",
      " To leave the group terms out, use `re.form = NA`."
    )
  }
  predict.anti_fit(object, newdata, type = "response", ...)
}

#' @rdname anti_fit
#' @export
residuals.anti_fit <- function(object, type = "response", ..., scaled = FALSE) {
  check_no_dots(...)
  type <- check_choice(type, "type", c("response", "pearson"))
  spec <- spec_with_rows(object)
  padded <- function(x) stats::naresid(na.action.anti_fit(object), unname(x))
  mu <- fitted.anti_fit(with_mean_response(object))
  residuals <- padded(response_means(spec)) - mu
  if (type == "pearson") {
    variance <- pearson_variance(object, mu)
    residuals <- residuals * sqrt(padded(spec$weights) / variance)
  }
  residuals / if (check_flag(scaled, "scaled")) mean_sigma(object) else 1
}

with_mean_response <- function(object) {
  if (!has_categories(fit_spec(object))) return(object)
  aimed_at(object, moment = "mean")
}

# Medians stand in for the parameters, since a shape may have no mean.
pearson_variance <- function(object, mu) {
  spec <- fit_spec(object)
  family <- family_of(spec)
  if (has_plain_mean(spec) && length(spec$others) == 0) {
    dispersion <- stats::median(dispersion_draws(spec, parameter_draws(object)))
    unit <- if (is.null(family[["sigma"]])) 1 else family$sigma(dispersion)
    return(family$variance(mu, dispersion) / unit^2)
  }
  draws <- parameter_draws(enough_draws(object, length(mu)))
  design <- prediction_design(spec)
  spec$target <- list(moment = "variance")
  variance <- response_predictor(spec, draws, design)
  medians <- summarise_by_blocks(draws, design, "fit", function(eta, rows) {
    apply(variance(eta, rows), 2, stats::median)
  })
  stats::naresid(attr(spec$frame, "na.action"), c(medians))
}

#' @rdname anti_fit
#' @importFrom stats weights
#' @export
weights.anti_fit <- function(object, type = "prior", ...) {
  check_no_dots(...)
  check_choice(type, "type", "prior")
  spec <- spec_with_rows(object)
  weights <- stats::setNames(spec$weights, row.names(spec$frame))
  stats::naresid(na.action.anti_fit(object), weights)
}

#' @rdname anti_fit
#' @importFrom stats na.action
#' @export
na.action.anti_fit <- function(object, ...) {
  check_no_dots(...)
  attr(spec_with_rows(object)$frame, "na.action")
}

#' @rdname anti_fit
#' @importFrom stats family
#' @export
family.anti_fit <- function(object, ...) {
  check_no_dots(...)
  stats_family(family_of(fit_spec(object)))
}

#' @rdname anti_fit
#' @importFrom stats sigma
#' @export
sigma.anti_fit <- function(object, ...) {
  check_no_dots(...)
  spec <- fit_spec(object)
  family <- family_of(spec)
  name <- names(parameters_of_kind(family, "scalar"))
  differs <- is.null(family[["sigma"]]) && length(name) > 0
  # Other packages call sigma() on every model, whether or not they use the
  # value. So only a user's own call gets the message.
  by_user <- all(utils::packageName(parent.frame()) == "antithetic")
  if (differs && by_user && may_be_for_glmmtmb(spec$call)) {
    explain_dialect(
      "`sigma()` is 1 for ", family$label, ". glmmTMB gives ", ticked(name),
      " here: see `summary()`, or `predict(type = \"disp\")`."
    )
  }
  mean_sigma(object)
}

mean_sigma <- function(object) {
  spec <- fit_spec(object)
  scale <- family_of(spec)[["sigma"]]
  if (is.null(scale)) return(1)
  if (is.null(spec$dispersion)) return(NA_real_)
  unname(posterior_means(object, spec$dispersion, scale))
}

#' @rdname anti_fit
#' @export
formula.anti_fit <- function(x, ...,
                             fixed.only = FALSE) { # nolint: object_name_linter.
  check_no_dots(..., .allowed = "env") # which as.formula() passes
  spec <- fit_spec(x, "x")
  if (!check_flag(fixed.only, "fixed.only")) return(fit_formula(spec))
  stats::formula(fit_terms(spec))
}

#' @rdname anti_fit
#' @export
terms.anti_fit <- function(x, ...) {
  check_no_dots(...)
  fit_terms(fit_spec(x, "x"))
}

#' @rdname anti_fit
#' @export
model.frame.anti_fit <- function(formula, ...) {
  check_no_dots(...)
  spec_with_rows(formula)$frame
}

#' @rdname anti_fit
#' @export
model.matrix.anti_fit <- function(object, ...) {
  check_no_dots(...)
  spec <- spec_with_rows(object)
  fitted_matrix(spec)
}

fitted_matrix <- function(spec) {
  x <- stats::model.matrix(fit_terms(spec), spec$frame, spec$contrasts)
  x <- with_spline_columns(x, spec, "mu", penalised = FALSE)
  if (length(spec$thresholds) > 0) without_intercept(x) else x
}

#' @rdname anti_fit
#' @importFrom stats getCall
#' @export
getCall.anti_fit <- function(x, ...) {
  check_no_dots(...)
  fit_spec(x, "x")$call
}
