# Model comparison. The methods register when loo loads.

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
