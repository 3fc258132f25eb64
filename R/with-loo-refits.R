#' Cross-validation by refitting
#'
#' `loo::kfold(fit)` fits the model `K` more times, each without one fold of the
#' rows, and scores its predictions of them. `loo::loo(fit, k_threshold = 0.7)`
#' does the same for each single row whose Pareto k is above the threshold.
#' `loo::loo_compare()` takes their results, or the fits themselves.
#'
#' A refit needs neither your data nor the call, since the fit holds its rows.
#' It keeps the fit's priors as they were scaled to all the rows, and stops once
#' it meets [the standard][sampler-arguments]. A level that loses all its rows
#' is predicted as a new one.
#'
#' @param x A [regression fit][anti_fit].
#' @param K The number of folds, which are then drawn at random.
#' @param folds Each row's fold, as from `loo::kfold_split_grouped()`. Rows with
#'   a weight of 0 do not count.
#' @param save_fits Whether to keep the refits, as `fits`.
#' @param seed A whole number that fixes the folds and the refits. `NULL`
#'   follows [set.seed()].
#' @param criterion What to compare the fits by. It is computed unless you have
#'   stored it, as in `fit$loo <- loo::loo(fit)`.
#' @param ... For `loo_compare()`, more fits. For `kfold()` only `cores`, which
#'   changes nothing.
#' @return The objects that loo's functions return.
#' @seealso [anti_log_lik()] for `loo()` and `waic()`.
#' @name anti_kfold
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' light <- anti_stan_glm(mpg ~ wt, data = mtcars, seed = 1)
#' full <- update(light, . ~ . + hp)
#' loo::kfold(full, K = 4, seed = 1)
#' loo::loo_compare(light, full, criterion = "kfold")
NULL

# nolint start: object_name_linter.

#' @rdname anti_kfold
#' @method kfold anti_fit
#' @exportS3Method loo::kfold anti_fit
kfold.anti_fit <- function(x, K = 10, ..., folds = NULL, save_fits = FALSE,
                           seed = NULL) {
  check_no_dots(..., .allowed = "cores")
  spec <- spec_with_rows(x)
  used <- which(spec$weights > 0)
  held <- with_seed(seed, {
    folds <- checked_folds(folds, if (is.null(folds) || !missing(K)) K, used)
    sets <- split(used, folds)
    held_out_densities(spec, sets, check_flag(save_fits, "save_fits"))
  })
  elpd <- held$elpd[match(used, unlist(sets))]
  # Without the effects of the levels, the fit cannot score its own rows.
  within <- if (spec$keep_effects) {
    log_mean_densities(pointwise_model(enough_draws(x, length(used)), NULL))
  }
  pointwise <- cbind(
    elpd_kfold = elpd, p_kfold = (within$elpd %||% NA) - elpd,
    kfoldic = -2 * elpd
  )
  result <- with_totals(list(pointwise = pointwise), colnames(pointwise))
  if (save_fits) result$fits <- cbind(fit = held$fits, omitted = sets)
  structure(
    result,
    K = length(sets), dims = c(nrow(x), length(used)),
    yhash = response_mark(spec, used), class = c("anti_loo", "kfold", "loo")
  )
}

#' @rdname anti_kfold
#' @method loo_compare anti_fit
#' @exportS3Method loo::loo_compare anti_fit
loo_compare.anti_fit <- function(x, ...,
                                 criterion = c("loo", "kfold", "waic")) {
  criterion <- check_choice(criterion, "criterion", criteria)
  fits <- list(x, ...)
  strays <- !vapply(fits, inherits, NA, "anti_fit")
  labels <- names(fits) %||% character(length(fits))
  if (any(strays)) {
    refuse_arguments(labels[strays], " Give fits, or else all their `loo()`.")
  }
  written <- as.list(substitute(list(x, ...)))[-1]
  for (i in which(!nzchar(labels))) {
    named <- is.name(written[[i]])
    labels[i] <- if (named) format(written[[i]]) else paste0("model", i)
  }
  # The same seed gives each fit the same folds.
  seed <- if (criterion == "kfold") random_key(NULL) %/% 2
  results <- lapply(fits, function(fit) {
    attr(fit, "criteria")[[criterion]] %||% switch(criterion,
      loo = loo.anti_fit(fit), waic = waic.anti_fit(fit),
      kfold = kfold.anti_fit(fit, seed = seed)
    )
  })
  loo::loo_compare(stats::setNames(results, make.unique(labels)))
}

# nolint end

checked_folds <- function(folds, count, used) {
  if (!is.null(count)) count <- check_whole(count, "K", 2, length(used))
  if (is.null(folds)) return(sample(rep_len(seq_len(count), length(used))))
  if (!is.atomic(folds) || length(folds) != length(used) || anyNA(folds)) {
    refuse("folds", paste("a fold for each of", length(used), "rows"), folds)
  }
  folds <- factor(folds)
  if (nlevels(folds) < 2 || !is.null(count) && count != nlevels(folds)) {
    abort(
      "`folds` has ", counted(nlevels(folds), "fold"), ". It needs ",
      if (is.null(count)) "at least 2" else paste("`K`, which is", count), "."
    )
  }
  folds
}

# Sums the pointwise values of these `columns`, in both of loo's forms.
with_totals <- function(result, columns) {
  values <- result$pointwise[, columns, drop = FALSE]
  errors <- sqrt(nrow(values) * apply(values, 2, stats::var))
  result$estimates <- cbind(Estimate = colSums(values), SE = errors)
  result[c(columns, paste0("se_", columns))] <- as.list(result$estimates)
  result
}

# Replaces what importance sampling gave for the rows whose Pareto k is above
# the `threshold`. `model` is from pointwise_model().
with_refits <- function(result, model, threshold) {
  bad <- which(!result$diagnostics$pareto_k <= threshold)
  if (length(bad) == 0) return(result)
  inform(
    "Refitting without each of ", counted(length(bad), "row"), " whose ",
    "Pareto k is above ", threshold, "."
  )
  held <- held_out_densities(model$response, as.list(model$used[bad]))
  within <- log_mean_densities(model, model$used[bad])$elpd
  columns <- c("elpd_loo", "p_loo", "looic")
  result$pointwise[bad, c(columns, "mcse_elpd_loo")] <- c(
    held$elpd, within - held$elpd, -2 * held$elpd, held$mcse
  )
  result$diagnostics$pareto_k[bad] <- 0
  result$diagnostics$n_eff[bad] <- NA
  with_totals(result, columns)
}
