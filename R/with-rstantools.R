#' Posterior draws of predictions
#'
#' Methods for the generics of rstantools and bayesplot, which rstanarm and brms
#' also export. Attach one of those packages, or write
#' `rstantools::posterior_predict(fit)`.
#'
#' * `posterior_linpred()` gives draws of the linear predictor.
#' * `posterior_epred()` gives draws of the expected response. For a binomial
#'   model that is the probability of success.
#' * `posterior_predict()` simulates one response for each draw. For a binomial
#'   model that is the number of successes.
#' * `log_lik()` gives the pointwise log-likelihood, as [anti_log_lik()] does.
#' * `posterior_interval()` gives central intervals of the parameters, and
#'   `predictive_interval()` those of `posterior_predict()`.
#' * `pp_check()` plots the observed response beside simulated ones.
#'
#' @section Fewer draws:
#' Take fewer draws with `ndraws`, and not from the first rows of a fit, which
#' all belong to one chain. `ndraws` steps evenly through the iterations and
#' changes chain at each step. It takes the same draws in every call, so the
#' rows of different results match. Such a subset loses the gain from coupling.
#'
#' A matrix that would take more than 2 GB is refused, with the `ndraws` that
#' would fit. `options(antithetic.max_gb = 8)` raises that limit.
#'
#' @inheritSection predict.anti_fit Group terms
#' @inheritParams predict.anti_fit
#' @param newdata A data frame with every column that the predictors and the
#'   offset use. By default, the rows that were fitted, without any that were
#'   dropped. A row with a missing value gets `NA`.
#' @param ndraws The number of draws to use; `NULL` uses all. By default
#'   `pp_check()` uses a number that suits the plot.
#' @param transform Whether to apply the inverse link.
#' @param prob The probability of each interval.
#' @param pars The names of variables. By default, the coefficients, the
#'   dispersion, and the sds and correlations of group terms.
#' @param plotfun The name of a `ppc_` function of bayesplot, with or without
#'   that prefix, or the function itself.
#' @param ... For `pp_check()`, arguments of `plotfun`. Its `group` and `x` may
#'   be the names of columns that the model uses. For `predictive_interval()`,
#'   arguments of `posterior_predict()`. Otherwise must be empty.
#' @return A matrix with one row for each draw and one column for each row of
#'   the data. The intervals are matrices with two columns, and `pp_check()`
#'   returns a ggplot.
#' @name anti_posterior
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' fit <- anti_glm(breaks ~ wool + tension, poisson(), warpbreaks, seed = 1)
#' rstantools::posterior_interval(fit)
#' rstantools::posterior_predict(fit, warpbreaks[1:4, ], ndraws = 3, seed = 1)
#' @examplesIf requireNamespace("bayesplot", quietly = TRUE)
#' fit <- anti_glm(breaks ~ wool + tension, poisson(), warpbreaks, seed = 1)
#' bayesplot::pp_check(fit, "stat", stat = "sd", binwidth = 0.25)
NULL

# nolint start: object_name_linter, object_length_linter.

#' @rdname anti_posterior
#' @method posterior_linpred anti_fit
#' @exportS3Method rstantools::posterior_linpred anti_fit
posterior_linpred.anti_fit <- function(object, transform = FALSE,
                                       newdata = NULL, ndraws = NULL,
                                       re.form = NULL, allow.new.levels = FALSE,
                                       seed = NULL, ...) {
  check_no_dots(...)
  type <- if (check_flag(transform, "transform")) "response" else "link"
  prediction_draws(
    object, type, newdata, ndraws, re.form, allow.new.levels, seed
  )
}

#' @rdname anti_posterior
#' @method posterior_epred anti_fit
#' @exportS3Method rstantools::posterior_epred anti_fit
posterior_epred.anti_fit <- function(object, newdata = NULL, ndraws = NULL,
                                     re.form = NULL, allow.new.levels = FALSE,
                                     seed = NULL, ...) {
  check_no_dots(...)
  prediction_draws(
    object, "response", newdata, ndraws, re.form, allow.new.levels, seed
  )
}

#' @rdname anti_posterior
#' @method posterior_predict anti_fit
#' @exportS3Method rstantools::posterior_predict anti_fit
posterior_predict.anti_fit <- function(object, newdata = NULL, ndraws = NULL,
                                       re.form = NULL, allow.new.levels = FALSE,
                                       seed = NULL, weights = NULL, ...) {
  check_no_dots(...)
  prediction_draws(
    object, "prediction", newdata, ndraws, re.form, allow.new.levels, seed,
    weights
  )
}

#' @rdname anti_posterior
#' @method log_lik anti_fit
#' @exportS3Method rstantools::log_lik anti_fit
log_lik.anti_fit <- function(object, newdata = NULL, ndraws = NULL,
                             re.form = NULL, allow.new.levels = FALSE,
                             seed = NULL, ...) {
  check_no_dots(...)
  model <- pointwise_model(
    object, spread_draws(object, ndraws), newdata, re.form, allow.new.levels,
    seed
  )
  check_matrix_size(model$draws$n, length(model$used))
  log_lik_matrix(model)
}

#' @rdname anti_posterior
#' @method posterior_interval anti_fit
#' @exportS3Method rstantools::posterior_interval anti_fit
posterior_interval.anti_fit <- function(object, prob = 0.9, pars = NULL, ...) {
  check_no_dots(...)
  fit <- fit_of(object)
  probs <- interval_probs(prob, "prob")
  pars <- pars %||% c(fit$coefficients, scale_parameters(fit))
  table <- anti_summary(object, probs, variables = pars)
  matrix(
    unlist(unclass(table)[quantile_names(probs)]),
    ncol = 2, dimnames = list(table$variable, percent_labels(probs))
  )
}

#' @rdname anti_posterior
#' @method predictive_interval anti_fit
#' @exportS3Method rstantools::predictive_interval anti_fit
predictive_interval.anti_fit <- function(object, prob = 0.9, ...) {
  probs <- interval_probs(prob, "prob")
  bounds <- t(apply(
    posterior_predict.anti_fit(object, ...), 2, stats::quantile, probs,
    names = FALSE, type = 1, na.rm = TRUE
  ))
  colnames(bounds) <- percent_labels(probs)
  bounds
}

# nolint end

percent_labels <- function(probs) paste0(signif(100 * probs, 6), "%")
