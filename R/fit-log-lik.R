#' Pointwise log-likelihood
#'
#' The log-likelihood of each observation under each draw, as the loo package
#' needs it. With loo installed, `loo::loo(fit)` and `loo::waic(fit)` work on a
#' fit directly. They take the chains as independent when they state errors.
#'
#' @param object A fit from [anti_probit()] or [anti_logit()].
#' @return A matrix with one row for each draw, in the fit's order, and one
#'   column for each row of the data that has any trials. A row with counts or
#'   `weights` is one binomial observation, which loo leaves out whole. To leave
#'   out single trials, fit the expanded rows.
#' @export
#' @examples
#' fit <- anti_probit(type ~ glu, MASS::Pima.tr, iter = 250, seed = 1)
#' dim(anti_log_lik(fit))
#' if (requireNamespace("loo", quietly = TRUE)) loo::loo(fit)
anti_log_lik <- function(object) {
  fit <- fit_of(object)
  used <- which(fit$successes + fit$failures > 0)
  check_result_size(
    as.double(nrow(object)) * length(used), "Keep fewer draws, with `thin`."
  )
  beta <- coefficient_draws(object)
  design <- predictors(fit)
  family <- family_of(fit)
  result <- matrix(0, nrow(beta), length(used))
  colnames(result) <- rownames(design$x)[used]
  for (i in seq_along(used)) {
    eta <- linear_predictor(beta, design, used[i])
    result[, i] <- family$log_lik(eta, fit, used[i])
  }
  result
}
