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
  cdf <- if (fit$link == "logit") stats::plogis else stats::pnorm
  result <- matrix(0, nrow(beta), length(used))
  colnames(result) <- rownames(design$x)[used]
  for (i in seq_along(used)) {
    eta <- linear_predictor(beta, design, used[i])
    s <- fit$successes[used[i]]
    f <- fit$failures[used[i]]
    result[, i] <- lchoose(s + f, s) +
      (if (s > 0) s * cdf(eta, log.p = TRUE) else 0) +
      (if (f > 0) f * cdf(-eta, log.p = TRUE) else 0)
  }
  result
}

# nolint start: object_name_linter.

#' @exportS3Method loo::loo
loo.anti_fit <- function(x, ...) {
  layout <- draws_layout(x)
  log_lik <- anti_log_lik(if (is.null(layout$order)) x else x[layout$order, ])
  chain <- rep(seq_len(nrow(x) / layout$n), each = layout$n)
  loo::loo(log_lik, r_eff = loo::relative_eff(exp(log_lik), chain), ...)
}

#' @exportS3Method loo::waic
waic.anti_fit <- function(x, ...) loo::waic(anti_log_lik(x), ...)

# nolint end
