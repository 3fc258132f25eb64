# Pools the draws of several runs. The method for data frames would pass off all
# of them as the first run's, with its gradients and its data.

#' @export
rbind.anti_draws <- function(...,
                             deparse.level = 1) { # nolint: object_name_linter.
  pooled <- rbind.data.frame(..., deparse.level = deparse.level)
  parts <- Filter(function(x) is.data.frame(x) && nrow(x) > 0, list(...))
  if (length(parts) == 0) return(pooled)
  scores <- lapply(parts, attr, "scores")
  if (!all(vapply(scores, identical, NA, scores[[1]]))) {
    pooled <- without_scores(pooled)
  }
  if (!inherits(pooled, "anti_fit")) return(pooled)
  unlike <- unlist(lapply(parts, function(part) {
    c(attr(part, "fit")$unlike, fits_differ(fit_of(pooled), part))
  }))
  if (length(unlike) > 0) {
    attr(pooled, "fit")$unlike <- intersect(c("terms", "rows"), unlike)[1]
  }
  pooled
}

without_scores <- function(draws) {
  if (!is.null(attr(draws, "scores"))) {
    attr(draws, "scores") <- list(unsound = "several runs were pooled")
  }
  draws
}

# "terms" if `fit` would misread the draws of `part`, "rows" if only the data
# differ, and otherwise NULL. The test is whether it reads part's rows as part
# did.
fits_differ <- function(fit, part) {
  if (!inherits(part, "anti_fit")) return("terms")
  other <- fit_of(part)
  fit$unlike <- other$unlike <- NULL
  if (identical(fit, other)) return(NULL)
  reads_alike <- tryCatch(
    isTRUE(all.equal(
      row_meanings(fit, fitted_inputs(other)), row_meanings(other, NULL),
      check.attributes = FALSE
    )),
    error = function(e) FALSE
  )
  if (!reads_alike) return("terms")
  columns <- function(fit) c(fit$frame)[sort(names(fit$frame))]
  same_rows <- identical(columns(fit), columns(other)) &&
    identical(fit$inputs, other$inputs[names(fit$inputs)])
  if (!same_rows) "rows"
}

# All that turns a draw into a prediction or a likelihood for these rows.
row_meanings <- function(fit, rows) {
  design <- suppressWarnings(predictors(fit, rows))
  groups <- Map(function(part, term) {
    list(term$effects[part$index, ], part$x)
  }, design$groups, fit$groups)
  list(
    fit$family, fit$link, fit$success, attr(fit$frame[[1]], "units"),
    deparse(c(attr(fit_terms(fit), "predvars")[[2]], fit$new_weights)),
    design$x[, sort(fit$coefficients)], design$offset, groups
  )
}
