#' Pointwise log-likelihood
#'
#' The log-likelihood of each observation under each draw, as the loo package
#' needs it. In a mixed model it is conditional on the effects of the levels, so
#' loo leaves out one row at a time, and not a whole level.
#'
#' @section With loo:
#' `loo::loo(fit)` and `loo::waic(fit)` take a fit directly. They work through a
#' large fit one row at a time, and never hold the whole matrix. `loo()` passes
#' on `save_psis`, `cores` and `is_method`. With `k_threshold` or `reloo = TRUE`
#' it [refits][anti_kfold] for the rows that have too much influence.
#' `moment_match = TRUE` first tries loo's moment matching on those rows, with
#' draws from a new run that follows [set.seed()].
#' `r_eff` is estimated from the chains, unless you give one
#' value or one for each row. The Monte Carlo errors that loo states treat the
#' chains as independent. `loo::loo_compare()` warns if the fits have different
#' responses. It can compare a fit with one from brms or rstanarm, but if you
#' give it a list, put theirs first.
#'
#' @param object A [regression fit][anti_fit].
#' @param newdata A data frame with the response and the predictors. By default,
#'   the fitted rows.
#' @inheritParams anti_posterior
#' @inheritParams predict.anti_fit
#' @return A matrix with one row for each draw, in the fit's order unless
#'   `ndraws` is given. It has one column for each row of the data whose weight
#'   or number of trials is not 0. A row with counts or `weights` is one
#'   observation, which loo leaves out whole. To leave out single trials, fit
#'   the expanded rows.
#' @export
#' @examples
#' fit <- anti_probit(type ~ glu, MASS::Pima.tr, iter = 250, seed = 1)
#' dim(anti_log_lik(fit))
#' dim(anti_log_lik(fit, MASS::Pima.te, ndraws = 100))
#' if (requireNamespace("loo", quietly = TRUE)) loo::loo(fit)
# nolint start: object_name_linter.
anti_log_lik <- function(object, newdata = NULL, ndraws = NULL, re.form = NULL,
                         allow.new.levels = FALSE, seed = NULL) {
  # nolint end
  model <- pointwise_model(
    object, spaced_rows(object, ndraws), newdata, re.form, allow.new.levels,
    seed
  )
  check_result_size(
    as.double(model$draws$n) * length(model$used),
    "Use fewer draws, with `ndraws`."
  )
  log_lik_matrix(model)
}

# All that the log-likelihood of any row needs. `rows` chooses the draws.
pointwise_model <- function(object, rows, newdata = NULL, re_form = NULL,
                            allow_new = FALSE, seed = NULL) {
  spec <- fit_spec(object)
  if (is.null(newdata) && is.null(re_form)) {
    check_effects_kept(spec, "The log-likelihood")
  }
  design <- prediction_design(spec, newdata, re_form, allow_new, seed)
  response <- if (is.null(newdata)) spec else new_response(spec, newdata)
  draws <- parameter_draws(object, rows)
  list(
    draws = draws, design = design, response = response,
    spec = spec, family = family_of(spec), used = which(response$weights > 0)
  )
}

log_lik_matrix <- function(model, rows = model$used) {
  fill_by_blocks(model$draws, model$design, function(eta, rows) {
    block_log_lik(model, eta, rows)
  }, rows)
}

block_log_lik <- function(model, eta, rows) {
  at <- row_parameters(model$spec, model$draws, model$design, rows)
  for (i in seq_along(rows)) {
    eta[, i] <- model$family$log_lik(
      eta[, i], model$response, rows[i], in_row(at$dispersion, i),
      in_row(at$second, i)
    )
  }
  eta
}

# Users of glm() and lme4 try these first. Without a method, deviance() would
# return NULL, and the others would give R's message about a missing method.

#' @importFrom stats logLik
#' @export
logLik.anti_fit <- function(object, ...) refuse_maximum("`logLik()` or AIC")

#' @importFrom stats deviance
#' @export
deviance.anti_fit <- function(object, ...) refuse_maximum("`deviance()`")

#' @importFrom stats anova
#' @export
anova.anti_fit <- function(object, ...) refuse_maximum("`anova()`")

refuse_maximum <- function(what) {
  abort(
    "A Bayesian fit has no maximised likelihood, and so no ", what, ". To ",
    "compare fits, use `loo::loo_compare()` on their `loo::loo()`. For the ",
    "log-likelihood of each draw, use `anti_log_lik()`."
  )
}
