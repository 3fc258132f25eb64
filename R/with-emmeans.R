#' Use a fit with emmeans and marginaleffects
#'
#' Both packages take any [regression fit][anti_fit] and work on its draws, as
#' they do for rstanarm. So they report posterior medians and credible
#' intervals, from the plain draws, with no Monte Carlo error. [anti_effects()]
#' gives average marginal effects with their Monte Carlo errors.
#'
#' @section emmeans:
#' `emmeans()`, `emtrends()` and their contrasts use the coefficients, with any
#' group effects at zero. They take `ndraws`, as in [anti_posterior].
#'
#' @section marginaleffects:
#' `predictions()`, `comparisons()`, `slopes()` and their `avg_` versions take
#' `type = "response"` (the default), `"link"` or `"prediction"`. They also pass
#' on `ndraws`, `re.form` and `allow.new.levels`, as described in
#' [anti_posterior], with a warning that marginaleffects does not know these
#' arguments. By default each row gets the effects of its own levels.
#' `hypotheses()` takes their results, but not the fit itself.
#'
#' marginaleffects needs the package collapse to work on draws. It holds several
#' matrices of draws by rows, so on large data give it `ndraws`. It accepts only
#' the classes that it knows, so loading antithetic adds `"anti_fit"` to
#' `options(marginaleffects_model_classes)`.
#'
#' @name anti_emmeans
#' @aliases anti_marginaleffects
#' @examplesIf requireNamespace("emmeans", quietly = TRUE)
#' fit <- anti_glm(breaks ~ wool + tension, poisson(), warpbreaks, seed = 1)
#' emmeans::emmeans(fit, ~tension, type = "response")
#'
#' # marginaleffects 1.0.0 runs only on R 4.4 and later
#' if (getRversion() >= "4.4" &&
#'   requireNamespace("marginaleffects", quietly = TRUE) &&
#'   requireNamespace("collapse", quietly = TRUE)) {
#'   marginaleffects::avg_comparisons(fit, variables = "wool")
#' }
NULL

# nolint start: object_name_linter.

# From the rows that the fit holds, since the user's data may have changed.
#' @exportS3Method emmeans::recover_data
recover_data.anti_fit <- function(object, data = NULL, params = NULL, ...) {
  fit <- fit_of(object)
  terms <- stats::delete.response(terms.anti_fit(object))
  constants <- setdiff(all.vars(terms), names(fit$inputs))
  # emmeans looks for a transformed response in the call's first argument.
  call <- call("anti_glm", formula = stats::formula(terms.anti_fit(object)))
  recovered <- emmeans::recover_data(
    call, terms, NULL,
    data = data %||% droplevels(fitted_inputs(fit)),
    params = union(params, constants), frame = fit$frame, ...
  )
  if (is.null(data) && NROW(recovered) == nrow(fit$frame)) {
    recovered[["(weights)"]] <- stats::model.weights(fit$frame)
  }
  recovered
}

#' @exportS3Method emmeans::emm_basis
emm_basis.anti_fit <- function(object, trms, xlev, grid, ndraws = NULL, ...) {
  fit <- fit_of(object)
  frame <- stats::model.frame(trms, grid, na.action = stats::na.pass)
  for (name in names(Filter(is.factor, fit$frame[names(frame)]))) {
    frame[[name]] <- conform(frame[[name]], fit$frame[[name]], name)
  }
  x <- stats::model.matrix(trms, frame, fit$contrasts)
  beta <- parameter_draws(object, spread_draws(object, ndraws))$beta
  colnames(beta) <- fit$coefficients
  list(
    X = x, bhat = colMeans(beta), V = stats::cov(beta), post.beta = beta,
    nbasis = matrix(NA), # every linear function is estimable
    dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = emmeans::.std.link.labels(
      list(family = sub("negbinomial", "count", fit$family), link = fit$link),
      list()
    )
  )
}

# nolint end
