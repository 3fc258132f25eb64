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
#' In place of brms's `epred = TRUE`, write `regrid = "response"`.
#'
#' @section marginaleffects:
#' `predictions()`, `comparisons()`, `slopes()` and their `avg_` versions take
#' `type = "response"` (the default), `"link"` or `"prediction"`. They also pass
#' on `ndraws`, `re.form` and `allow.new.levels`, as described in
#' [anti_posterior], or brms's `re_formula` and `allow_new_levels`.
#' marginaleffects warns that it does not know these arguments. By default each
#' row gets the effects of its own levels.
#'
#' Test a hypothesis with the argument `hypothesis` of those functions, since
#' `hypotheses()` takes neither draws nor a fit. For `by` or `wts` to name a
#' column that the model does not use, the fit's data must still exist,
#' unchanged.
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
  terms <- stats::delete.response(fit_terms(fit))
  # emmeans evaluates an offset as it was written, without its fitted constants.
  for (i in attr(terms, "offset") + 1) {
    attr(terms, "variables")[[i]] <- attr(terms, "predvars")[[i]]
  }
  # emmeans looks for a transformed response in the call's first argument.
  call <- call("anti_glm", formula = stats::formula(fit_terms(fit)))
  fitted <- is.null(data)
  frame <- if (fitted) fit$frame
  data <- if (fitted) droplevels(fitted_inputs(fit)) else as.data.frame(data)
  if (!is.null(fit$frame[["(offset)"]])) {
    # Some versions of emmeans read it from the frame, and some from the data.
    call$offset <- fit$call$offset
    offset <- frame[["(offset)"]] %||% offset_argument(fit, data)
    data[["(offset)"]] <- offset
    data <- data[!is.na(offset), , drop = FALSE]
    frame[["(offset)"]] <- offset[!is.na(offset)]
  }
  recovered <- emmeans::recover_data(
    call, terms, NULL,
    data = data, frame = frame %||% list(),
    params = union(params, setdiff(all.vars(terms), names(fit$inputs))), ...
  )
  if (!is.data.frame(recovered)) return(recovered)
  weights <- if (fitted) fit$weights else weights_in(fit, data)
  rows <- match(row.names(recovered), row.names(data))
  if (!anyNA(weights[rows])) recovered[["(weights)"]] <- weights[rows]
  recovered
}

#' @exportS3Method emmeans::emm_basis
emm_basis.anti_fit <- function(object, trms, xlev, grid, ndraws = NULL, ...) {
  check_emmeans_arguments(list(...))
  fit <- fit_of(object)
  check_one_model(fit, needs_rows = FALSE)
  # emmeans adds the `offset` argument itself.
  fit$new_offset <- fit$call$offset <- fit$others <- NULL
  x <- predictors(fit, grid, integer())$x
  draws <- parameter_draws(object, spaced_rows(object, ndraws))
  beta <- `colnames<-`(draws$beta, fit$coefficients)
  family <- family_of(fit)
  # As for polr(), the latent scale has its origin at the thresholds' mean.
  if (length(fit$thresholds) > 0) {
    x <- cbind(x, -1)
    beta <- cbind(beta, rowMeans(draw_columns(draws, fit$thresholds)))
  }
  list(
    X = x, bhat = colMeans(beta), V = stats::cov(beta), post.beta = beta,
    nbasis = matrix(NA), # every linear function is estimable
    dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = if (isTRUE(family$latent)) {
      list()
    } else {
      emmeans::.std.link.labels(list(
        family = sub("negbinomial", "count", fit$family),
        link = family$acts_as_link %||% fit$link
      ), list())
    }
  )
}

# nolint end

# emtrends() hands back the data that it recovered, with the offset among them.
offset_argument <- function(fit, data) {
  recovered <- intersect(c(".offset.", ".static.offset."), names(data))
  if (length(recovered) > 0) return(data[[recovered[1]]])
  fit$others <- NULL
  new_frame(fit, list(), data)[["(offset)"]]
}

# A user's `data` may lack the trials or weights, and then has none.
weights_in <- function(fit, data) {
  data[["(weights)"]] %||% tryCatch(
    rep_len(new_weights(fit, data), nrow(data)),
    antithetic_error = function(e) NULL
  )
}

# emmeans sends all its arguments to every method, so only those that other
# models' methods take can be known to be meant for ours.
check_emmeans_arguments <- function(given) {
  if (!isFALSE(given[["epred"]] %||% FALSE)) {
    abort(
      "`epred` is not supported. To average on the scale of the response, use ",
      "`regrid = \"response\"`."
    )
  }
  for (name in intersect(c("re_formula", "re.form"), names(given))) {
    if (!identical(given[[name]], NA)) {
      refuse(name, "NA, since emmeans sets group effects to 0", given[[name]])
    }
  }
  foreign <- intersect(names(given), c(
    other_prediction_arguments, "allow.new.levels", "allow_new_levels", "vcov.",
    "mode"
  ))
  if (length(foreign) > 0) refuse_arguments(foreign)
}
