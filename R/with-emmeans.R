#' Use a fit with emmeans and marginaleffects
#'
#' Both packages take any [regression fit][anti_fit] and work on its draws, as
#' they do for rstanarm. So they report posterior medians and credible
#' intervals, from the plain draws, with no Monte Carlo error. [anti_effects()]
#' gives average marginal effects with their Monte Carlo errors.
#'
#' @section emmeans:
#' By default `emmeans()`, `emtrends()` and their contrasts work on the linear
#' predictor, with any group effects at zero. `type = "response"` and `regrid =
#' "response"` only undo the link. That is not the expected response of a
#' lognormal, ordinal, truncated, zero-inflated or hurdle model: use `epred`.
#'
#' | Argument | From | What is averaged |
#' |---|---|---|
#' | `epred = TRUE` | brms | The expected response, as in [anti_posterior] |
#' | `dpar = "zi"` | brms | That parameter's linear predictor |
#' | `re_formula`, `allow_new_levels` | brms | The same, with group effects |
#' | `component` | glmmTMB | One part of the model |
#' | `mode` | `polr()`, rstanarm | One scale of an ordinal model |
#' | `ndraws` | | Fewer draws, as in [anti_posterior] |
#'
#' `component` is `"cond"`, `"zi"`, `"disp"`, `"response"` or `"cmean"`. `mode`
#' is `"latent"`, `"linear.predictor"`, `"cum.prob"`, `"exc.prob"`, `"prob"` or
#' `"mean.class"`. With `epred`, an ordinal model's categories are the factor
#' `rep.meas`, as in brms.
#'
#' With these arguments, the grid has the columns of every formula and group
#' term that is needed. An offset is computed from its columns there, so set
#' those with `at`. emmeans's own `offset`, `nuisance` and `counterfactuals` are
#' then errors.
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
  # emmeans would replace an error here by its own, so leave it to emm_basis().
  request <- tryCatch(
    emmeans_request(object, list(...)),
    antithetic_error = function(e) emmeans_request(object, list())
  )
  spec <- fit_spec(request$object)
  terms <- if (request$linear) linear_terms(spec) else grid_terms(spec, request)
  # emmeans looks for a transformed response in the call's first argument.
  formula <- stats::formula(fit_terms(spec))
  if (request$of != "mu" || !is.null(spec$categories)) formula <- y ~ 1
  call <- call("anti_glm", formula = formula)
  fitted <- is.null(data)
  frame <- if (fitted && request$linear) spec$frame
  data <- if (fitted) droplevels(fitted_inputs(spec)) else as.data.frame(data)
  if (request$linear && !is.null(spec$frame[["(offset)"]])) {
    # Some versions of emmeans read it from the frame, and some from the data.
    call$offset <- spec$call$offset
    offset <- frame[["(offset)"]] %||% offset_argument(spec, data)
    data[["(offset)"]] <- offset
    data <- data[!is.na(offset), , drop = FALSE]
    frame[["(offset)"]] <- offset[!is.na(offset)]
  }
  recovered <- emmeans::recover_data(
    call, terms, NULL,
    data = data, frame = frame %||% list(),
    params = union(params, setdiff(all.vars(terms), names(spec$inputs))), ...
  )
  if (!is.data.frame(recovered)) return(recovered)
  weights <- if (fitted) spec$weights else weights_in(spec, data)
  rows <- match(row.names(recovered), row.names(data))
  if (!anyNA(weights[rows])) recovered[["(weights)"]] <- weights[rows]
  recovered
}

#' @exportS3Method emmeans::emm_basis
emm_basis.anti_fit <- function(object, trms, xlev, grid, ndraws = NULL, ...) {
  request <- emmeans_request(object, list(ndraws = ndraws, ...))
  check_one_model(fit_spec(object), needs_rows = FALSE)
  basis <- if (request$linear) linear_basis else predicted_basis
  basis <- basis(request, grid)
  draws <- basis$post.beta
  c(basis, list(
    bhat = colMeans(draws), V = stats::cov(draws),
    nbasis = matrix(NA), # every linear function is estimable
    dffun = function(k, dfargs) Inf, dfargs = list()
  ))
}

# nolint end

# emmeans evaluates an offset as it was written, without its fitted constants.
linear_terms <- function(spec) {
  terms <- stats::delete.response(fit_terms(spec))
  for (i in attr(terms, "offset") + 1) {
    attr(terms, "variables")[[i]] <- attr(terms, "predvars")[[i]]
  }
  terms
}

# The mean's linear predictor is a linear function of the coefficients.
linear_basis <- function(request, grid) {
  object <- request$object
  spec <- fit_spec(object)
  misc <- link_labels(spec, "mu")
  # emmeans adds the `offset` argument itself.
  spec$new_offset <- spec$call$offset <- spec$others <- spec$splines <- NULL
  x <- predictors(spec, grid, integer())$x
  draws <- parameter_draws(object, spaced_rows(object, request$ndraws))
  beta <- `colnames<-`(draws$beta, spec$coefficients)
  # As for polr(), the latent scale has its origin at the thresholds' mean.
  if (identical(request$mode, "latent")) {
    x <- cbind(x, -1)
    beta <- cbind(beta, rowMeans(draw_columns(draws, spec$thresholds)))
  }
  list(X = x, post.beta = beta, misc = misc)
}

# Tells emmeans how to undo the link of the parameter `name`.
link_labels <- function(spec, name) {
  family <- family_of(spec)
  labels <- function(family, link) {
    emmeans::.std.link.labels(list(family = family, link = link), list())
  }
  if (name != "mu") {
    link <- parameter_link(family$parameters[[name]]$link)
    if (link$on == "coefficient") return(list())
    if (link$on == "probability") return(labels("", "logit"))
    return(c(labels("", "log"), tran.offset = if (link$lower > 0) -link$lower))
  }
  if (isTRUE(family$latent)) return(list())
  misc <- labels(
    sub("negbinomial", "count", spec$family), family$acts_as_link %||% spec$link
  )
  # emmeans prints this under every table.
  if (!is.null(family[["mean"]])) {
    misc$initMesg <- paste(
      "Undoing the link does not give this model's expected response.",
      "For that, use epred = TRUE"
    )
  }
  misc
}

# emtrends() hands back the data that it recovered, with the offset among them.
offset_argument <- function(spec, data) {
  recovered <- intersect(c(".offset.", ".static.offset."), names(data))
  if (length(recovered) > 0) return(data[[recovered[1]]])
  spec$others <- spec$splines <- NULL
  new_frame(spec, list(), data)[["(offset)"]]
}

# A user's `data` may lack the trials or weights, and then has none.
weights_in <- function(spec, data) {
  data[["(weights)"]] %||% tryCatch(
    rep_len(new_weights(spec, data), nrow(data)),
    antithetic_error = function(e) NULL
  )
}
