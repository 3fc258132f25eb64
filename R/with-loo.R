# Model comparison. The methods register when loo loads.

# nolint start: object_name_linter.

#' @exportS3Method loo::loo
loo.anti_fit <- function(x, ..., r_eff = NULL) {
  check_no_dots(..., .allowed = c("save_psis", "cores", "is_method"))
  layout <- if (is.null(r_eff)) draws_layout(x)
  model <- pointwise_model(x, layout$order)
  rows <- length(model$used)
  r_eff <- if (is.null(r_eff)) {
    relative_efficiency(model, layout$n)
  } else if (all(is.na(r_eff))) {
    rep(1, rows) # as loo reads NA
  } else {
    check_numbers(r_eff, "r_eff", "positive numbers", is_positive)
    rep_len(check_length(r_eff, "r_eff", rows), rows)
  }
  run_criterion(loo::loo, model, r_eff = r_eff, ...)
}

#' @exportS3Method loo::waic
waic.anti_fit <- function(x, ...) {
  check_no_dots(...)
  run_criterion(loo::waic, pointwise_model(x, NULL))
}

# nolint end

# loo is quicker on a matrix, but makes several copies of it. Past `most`
# values it gets a function that gives one column.
run_criterion <- function(criterion, model, ..., most = 2e7) {
  result <- if (as.double(model$draws$n) * length(model$used) <= most) {
    criterion(log_lik_matrix(model), ...)
  } else {
    one_row <- function(data_i, draws, ...) {
      row <- c(data_i)
      c(block_log_lik(model, linear_predictor(draws, model$design, row), row))
    }
    criterion(one_row, data = matrix(model$used), draws = model$draws, ...)
  }
  attr(result, "yhash") <- response_hash(model$response, model$used)
  result
}

# loo_compare() warns unless these are all.equal(). So this is what brms takes:
# the digest of the responses and any trials or weights, as whole numbers if the
# data store them so. Without digest, the bytes serve as well.
response_hash <- function(fit, rows) {
  binary <- has_trials(fit) && all(fit$weights[rows] == 1)
  counted <- has_trials(fit) || isTRUE(family_of(fit)$weights_repeat_rows)
  weights <- if (counted && any(fit$weights[rows] != 1)) fit$weights[rows]
  values <- as.double(c(observed_response(fit)[rows], weights)) + 0
  y <- if (is.matrix(fit$frame[[1]]) || !has_trials(fit)) fit$frame[[1]]
  stored <- c(y[0], if (!is.null(weights)) fit$frame[["(weights)"]][0])
  if (is.integer(stored) && !binary) values <- as.integer(values)
  if (!requireNamespace("digest", quietly = TRUE)) {
    return(writeBin(values, raw()))
  }
  digest::sha1(values)
}

# Of each row's likelihood, whose draws are sorted into chains of length `n`.
relative_efficiency <- function(model, n) {
  chain <- rep(seq_len(model$draws$n / n), each = n)
  unlist(lapply(row_blocks(model$used, model$draws$n), function(rows) {
    log_lik <- log_lik_matrix(model, rows)
    # The scale does not matter, and a small likelihood would underflow.
    scaled <- exp(sweep(log_lik, 2, apply(log_lik, 2, max)))
    loo::relative_eff(scaled, chain, cores = 1)
  }))
}
