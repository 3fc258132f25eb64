#' Marginal likelihoods and Bayes factors
#'
#' `bridge_sampler()`, `bayes_factor()` and `post_prob()` of the package
#' bridgesampling take a regression, or a fit from [anti_brm()]. Nothing is
#' compiled, and no `save_pars` is needed.
#'
#' The model is sampled again in the sampler's own coordinates, in which the
#' posterior is close to normal. The run is long enough for an error of 0.005 in
#' the log, if that takes at most 200,000 draws and 20 million numbers. The
#' result has its Monte Carlo error as `mcse_logml`, and one above 0.1 gives a
#' warning. Results follow [set.seed()].
#'
#' A marginal likelihood depends on every prior, and a flat one leaves it
#' undefined. So a flat prior is an error: give proper ones, such as those of
#' `prior_sd = "auto"`. For a fit from `anti_brm()` it is only a warning, and
#' the flat prior counts as a density of 1, as in brms.
#'
#' The priors of an ordinal model's thresholds must be proper and the same. They
#' are then normalised for the thresholds' order, except in a fit from
#' `anti_brm()`, since brms does not do so.
#'
#' @param samples,x1,x2,x [Regression fits][anti_fit], or fits from
#'   [anti_brm()].
#' @param repetitions The number of independent estimates.
#' @param log Whether to return the log of the Bayes factor.
#' @param prior_prob,model_names As in [bridgesampling::post_prob()].
#' @param ... For `post_prob()`, more fits. Otherwise, arguments that steer
#'   bridgesampling's own algorithm, such as `method`, `cores` and `silent`.
#'   They change nothing.
#' @return The objects that bridgesampling's functions return.
#' @name anti_bridge
#' @examplesIf requireNamespace("bridgesampling", quietly = TRUE)
#' light <- anti_glm(mpg ~ wt, data = mtcars, prior_sd = "auto", seed = 1)
#' full <- update(light, . ~ . + hp)
#' bridgesampling::bayes_factor(full, light)
NULL

# nolint start: object_name_linter.

#' @rdname anti_bridge
#' @method bridge_sampler anti_fit
#' @exportS3Method bridgesampling::bridge_sampler anti_fit
bridge_sampler.anti_fit <- function(samples, ..., repetitions = 1) {
  check_no_dots(..., .allowed = bridge_steering)
  spec <- spec_to_sample(spec_with_rows(samples))
  flat <- flat_parameters(list(spec))
  if (length(flat) > 0) {
    abort(
      "A marginal likelihood needs proper priors, but that of ",
      listing(ticked(flat)), " is flat. Set `prior_sd = \"auto\"`, ",
      if (has_flat_thresholds(spec)) "and `prior_intercept`, ",
      "or see ?anti_priors."
    )
  }
  thresholds <- Filter(function(row) {
    any(row[["coefficient"]] %in% spec$thresholds)
  }, spec$priors)
  if (!have_one_law(thresholds)) {
    abort("For a marginal likelihood, give all thresholds the same prior.")
  }
  # m independent draws from one law are in order with the chance 1 / m!, so the
  # prior of ordered thresholds has the factor m!.
  bridge_result(list(spec), repetitions, lfactorial(length(thresholds)))
}

#' @rdname anti_bridge
#' @method bayes_factor anti_fit
#' @exportS3Method bridgesampling::bayes_factor anti_fit
bayes_factor.anti_fit <- function(x1, x2, log = FALSE, ...) {
  check_no_dots(..., .allowed = c(bridge_steering, "repetitions"))
  check_flag(log, "log")
  names <- c(deparse1(substitute(x1)), deparse1(substitute(x2)))
  bridges <- comparable_bridges(list(x1, x2), ...)
  factor <- bridgesampling::bayes_factor(bridges[[1]], bridges[[2]], log = log)
  structure(factor, model_names = names)
}

#' @rdname anti_bridge
#' @method post_prob anti_fit
#' @exportS3Method bridgesampling::post_prob anti_fit
post_prob.anti_fit <- function(x, ..., prior_prob = NULL, model_names = NULL) {
  fits <- list(x, ...)
  strays <- !vapply(fits, inherits, NA, "anti_fit")
  if (any(strays)) refuse_arguments((names(fits) %||% "")[strays])
  written <- vapply(as.list(substitute(list(x, ...)))[-1], deparse1, "")
  do.call(bridgesampling::post_prob, c(
    unname(comparable_bridges(fits)),
    list(prior_prob = prior_prob, model_names = model_names %||% written)
  ))
}

# nolint end

comparable_bridges <- function(fits, ...) {
  responses <- lapply(fits, function(fit) {
    spec <- spec_with_rows(fit)
    as.double(observed_response(spec)[spec$weights > 0])
  })
  if (length(unique(responses)) > 1) {
    abort(
      "The fits are to different responses or rows, so their marginal ",
      "likelihoods cannot be compared."
    )
  }
  lapply(fits, bridge_sampler.anti_fit, ...)
}
