#' Marginal likelihoods and Bayes factors
#'
#' `bridge_sampler()` and `bayes_factor()` of the package bridgesampling take a
#' regression, or a fit from [anti_brm()]. Nothing is compiled, and no
#' `save_pars` is needed.
#'
#' The model is sampled again in the sampler's own coordinates, in which the
#' posterior is close to normal. The run is long enough for an error of 0.005 in
#' the log, if that takes at most 200,000 draws and 20 million numbers. The
#' result has its Monte Carlo error as `mcse_logml`, and one above 0.1 gives a
#' warning. Results follow [set.seed()].
#'
#' A marginal likelihood depends on every prior, and a flat one leaves it
#' undefined. That is an error, which `prior_sd = "auto"` or any proper prior
#' cures. For a fit from `anti_brm()` it is a warning, and the flat prior counts
#' as a density of 1, as in brms.
#'
#' The priors of an ordinal model's thresholds must be the same. They are then
#' normalised for the thresholds' order, except in a fit from `anti_brm()`,
#' since brms does not do so.
#'
#' @param samples,x1,x2 [Regression fits][anti_fit], or fits from [anti_brm()].
#' @param repetitions The number of independent estimates.
#' @param log Whether to return the log of the Bayes factor.
#' @param ... Arguments that steer bridgesampling's own algorithm, such as
#'   `method`, `cores` and `silent`. They change nothing.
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
      listing(ticked(flat)), " is flat. Set `prior_sd = \"auto\"`, or see ",
      "?anti_priors."
    )
  }
  thresholds <- Filter(function(row) {
    any(row[["coefficient"]] %in% spec$thresholds)
  }, spec$priors)
  if (!have_one_law(thresholds)) {
    abort("For a marginal likelihood, give all thresholds the same prior.")
  }
  # Draws of one law are in order with the chance 1 / m!.
  bridge_result(list(spec), repetitions, lfactorial(length(thresholds)))
}

#' @rdname anti_bridge
#' @method bayes_factor anti_fit
#' @exportS3Method bridgesampling::bayes_factor anti_fit
bayes_factor.anti_fit <- function(x1, x2, log = FALSE, ...) {
  check_no_dots(..., .allowed = c(bridge_steering, "repetitions"))
  check_flag(log, "log")
  names <- c(deparse1(substitute(x1)), deparse1(substitute(x2)))
  marks <- lapply(list(fit_spec(x1, "x1"), fit_spec(x2, "x2")), function(spec) {
    response_mark(spec, which(spec$weights > 0))
  })
  if (!isTRUE(all.equal(marks[[1]], marks[[2]]))) {
    abort(
      "`x1` and `x2` were fitted to different responses or rows, so their ",
      "marginal likelihoods cannot be compared."
    )
  }
  bridges <- lapply(list(x1, x2), bridge_sampler.anti_fit, ...)
  factor <- bridgesampling::bayes_factor(bridges[[1]], bridges[[2]], log = log)
  structure(factor, model_names = names)
}

# nolint end
