#' Posterior draws of predictions
#'
#' Methods for the generics of rstantools and bayesplot, which rstanarm and brms
#' also export. Attach one of those packages, or write
#' `rstantools::posterior_predict(fit)`.
#'
#' * `posterior_linpred()` gives draws of the linear predictor.
#' * `posterior_epred()` gives draws of the expected response. For a binomial
#'   model that is the probability of success. For an ordinal model it is an
#'   array of draws by rows by categories.
#' * `posterior_predict()` simulates one response for each draw. For a binomial
#'   model that is the number of successes.
#' * `log_lik()` gives the pointwise log-likelihood, as [anti_log_lik()] does.
#' * `posterior_interval()` gives central intervals of the parameters, and
#'   `predictive_interval()` those of `posterior_predict()`.
#' * `bayes_R2()` gives draws of the variance of the expected responses, as a
#'   share of that plus the model's residual variance (Gelman, Goodrich, Gabry
#'   and Vehtari 2019). `loo_R2()` uses leave-one-out residuals instead, and its
#'   draws come from a Bayesian bootstrap of the rows. As in rstanarm, both
#'   take a binomial response as counts, so unequal trials add to them.
#' * `pp_check()` plots the observed response beside simulated ones.
#'
#' @section Fewer draws:
#' Take fewer draws with `ndraws`, and not from the first rows of a fit, which
#' all belong to one chain. `ndraws` steps evenly through the iterations and
#' changes chain at each step. It takes the same draws in every call, so the
#' rows of different results match. Such a subset loses the gain from coupling.
#'
#' A run that chose its own length can be very long. Predictions of many rows
#' then use every few iterations, and at least 10,000 draws, with a message.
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
#' @param regex_pars Regular expressions for more names of variables.
#' @param plotfun The name of a `ppc_` function of bayesplot, with or without
#'   that prefix, or the function itself. It may be given as `type`, as in brms.
#'   A `loo_` plot gets its weights from `loo()`, unless you give them.
#' @param ... For `pp_check()`, arguments of `plotfun`. Its `group` and `x` may
#'   be the names of columns that the model uses. For `predictive_interval()`,
#'   arguments of `posterior_predict()`. Otherwise only other packages' names:
#'   `draws` or `nreps` for `ndraws`, `re_formula` and `allow_new_levels`.
#' @return A matrix with one row for each draw and one column for each row of
#'   the data. The intervals are matrices with two columns, and `pp_check()`
#'   returns a ggplot. `bayes_R2()` and `loo_R2()` return vectors.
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
                                       seed = NULL, ..., dpar = NULL) {
  options <- only_options(object, environment(), ...)
  object <- with_target(object, dpar)
  type <- if (check_flag(transform, "transform")) "response" else "link"
  if (type == "response" && is.null(dpar)) object <- with_target(object, "mu")
  prediction_draws(object, type, newdata, options, seed)
}

#' @rdname anti_posterior
#' @method posterior_epred anti_fit
#' @exportS3Method rstantools::posterior_epred anti_fit
posterior_epred.anti_fit <- function(object, newdata = NULL, ndraws = NULL,
                                     re.form = NULL, allow.new.levels = FALSE,
                                     seed = NULL, ..., dpar = NULL) {
  options <- only_options(object, environment(), ...)
  object <- with_target(object, dpar)
  prediction_draws(object, "response", newdata, options, seed)
}

#' @rdname anti_posterior
#' @method posterior_predict anti_fit
#' @exportS3Method rstantools::posterior_predict anti_fit
posterior_predict.anti_fit <- function(object, newdata = NULL, ndraws = NULL,
                                       re.form = NULL, allow.new.levels = FALSE,
                                       seed = NULL, weights = NULL, ...) {
  options <- only_options(object, environment(), ...)
  prediction_draws(object, "prediction", newdata, options, seed, weights)
}

#' @rdname anti_posterior
#' @method log_lik anti_fit
#' @exportS3Method rstantools::log_lik anti_fit
log_lik.anti_fit <- function(object, newdata = NULL, ndraws = NULL,
                             re.form = NULL, allow.new.levels = FALSE,
                             seed = NULL, ...) {
  options <- only_options(object, environment(), ...)
  model <- pointwise_model(
    object, spaced_rows(object, options$ndraws), newdata, options$re.form,
    options$allow.new.levels, seed
  )
  check_matrix_size(model$draws$n, length(model$used))
  log_lik_matrix(model)
}

#' @rdname anti_posterior
#' @method posterior_interval anti_fit
#' @exportS3Method rstantools::posterior_interval anti_fit
posterior_interval.anti_fit <- function(object, prob = 0.9, pars = NULL, ...,
                                        regex_pars = NULL) {
  check_no_dots(...)
  spec <- fit_spec(object)
  probs <- interval_probs(prob, "prob")
  pars <- picked_variables(object, pars, regex_pars) %||%
    main_variables(spec)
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

#' @rdname anti_posterior
#' @method bayes_R2 anti_fit
#' @exportS3Method rstantools::bayes_R2 anti_fit
bayes_R2.anti_fit <- function(object, ndraws = NULL, re.form = NULL, ...) {
  options <- only_options(object, environment(), ...)
  explained_shares(object, options$ndraws, options$re.form)
}

#' @rdname anti_posterior
#' @method loo_R2 anti_fit
#' @exportS3Method rstantools::loo_R2 anti_fit
loo_R2.anti_fit <- function(object, seed = NULL, ...) {
  check_no_dots(...)
  check_installed("loo", "for `loo_R2()`")
  with_seed(seed, left_out_shares(object))
}

# nolint end

percent_labels <- function(probs) paste0(signif(100 * probs, 6), "%")
