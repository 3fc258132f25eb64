# Model comparison. The methods register when loo loads.

# nolint start: object_name_linter.

#' @exportS3Method loo::loo
loo.anti_fit <- function(x, ..., r_eff = NULL, k_threshold = NULL,
                         reloo = FALSE, moment_match = FALSE) {
  check_no_dots(..., .allowed = c("save_psis", "cores", "is_method"))
  check_fitted_to_rows(fit_spec(x, "x"))
  if (check_flag(reloo, "reloo")) k_threshold <- k_threshold %||% 0.7
  if (!is.null(k_threshold)) check_share(k_threshold, "k_threshold")
  # rstanarm takes a flag, for whether to estimate it.
  if (isTRUE(r_eff) || isFALSE(r_eff)) r_eff <- if (!r_eff) 1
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
  check_flag(moment_match, "moment_match")
  result <- withCallingHandlers(
    run_criterion(loo::loo, model, r_eff = r_eff, ...),
    warning = function(w) {
      mended <- moment_match || isTRUE(k_threshold <= 0.7)
      if (mended && grepl("Pareto k", conditionMessage(w))) {
        invokeRestart("muffleWarning")
      }
    }
  )
  if (moment_match) {
    result <- loo_moment_match.anti_fit(x, result, k_threshold %||% 0.7)
  }
  if (is.null(k_threshold)) result else with_refits(result, model, k_threshold)
}

#' @exportS3Method loo::loo_moment_match
loo_moment_match.anti_fit <- function(x, loo, k_threshold = 0.7, ...) {
  check_no_dots(..., .allowed = matching_arguments)
  spec <- spec_to_sample(spec_with_rows(x))
  used <- which(spec$weights > 0)
  check_scored_rows(loo, length(used), response_mark(spec, used))
  log_lik <- function(draws, i) response_log_lik(spec, draws, used[i])
  matched_moments(list(spec), loo, log_lik, k_threshold = k_threshold, ...)
}

#' @exportS3Method loo::waic
waic.anti_fit <- function(x, ...) {
  check_no_dots(...)
  check_fitted_to_rows(fit_spec(x, "x"))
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
  attr(result, "yhash") <- response_mark(model$response, model$used)
  structure(result, class = c("anti_loo", class(result)))
}

# loo_compare() warns unless each model's mark is all.equal() to the first
# one's. Ours is the bytes of the responses, which have no tolerance. brms and
# rstanarm take a digest of them, in one of the `forms`.
response_mark <- function(response, rows) {
  y <- observed_response(response)[rows]
  failures <- response$failures[rows]
  structure(
    writeBin(as.double(c(y, failures)) + 0, raw()),
    forms = unique(list(y, c(y, response$weights[rows]), c(y, failures))),
    class = "anti_response"
  )
}

#' @method all.equal anti_response
#' @export
all.equal.anti_response <- function(target, current, ...) {
  check_no_dots(...)
  can_digest <- requireNamespace("digest", quietly = TRUE)
  same <- if (is.raw(current)) {
    identical(as.vector(target), as.vector(current))
  } else if (is.character(current) && can_digest) {
    forms <- lapply(attr(target, "forms"), as.double)
    counts <- Filter(function(x) all(is_whole(x), abs(x) < 2^31), forms)
    current %in% vapply(c(forms, lapply(counts, as.integer)), digest::sha1, "")
  }
  if (isTRUE(same)) TRUE else "The responses differ"
}

# If ours comes first, the others' marks would be compared by their own rules.
#' @exportS3Method loo::loo_compare
loo_compare.anti_loo <- function(x, ...) { # nolint: object_name_linter.
  mark <- attr(x, "yhash")
  others <- lapply(list(...), function(other) {
    if (!inherits(other, "loo")) return(other)
    same <- isTRUE(all.equal(mark, attr(other, "yhash")))
    if (same) structure(other, yhash = mark) else other
  })
  strays <- !vapply(others, inherits, NA, "loo")
  if (any(strays)) refuse_arguments((names(others) %||% "")[strays])
  class(x) <- setdiff(class(x), "anti_loo")
  do.call(loo::loo_compare, c(list(x), others))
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
