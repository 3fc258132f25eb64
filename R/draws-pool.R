# Pools the draws of several runs. The method for data frames would pass off all
# of them as the first run's, with its gradients and its data.

#' @export
rbind.anti_draws <- function(...,
                             deparse.level = 1) { # nolint: object_name_linter.
  pooled <- rbind.data.frame(..., deparse.level = deparse.level)
  parts <- Filter(function(x) is.data.frame(x) && nrow(x) > 0, list(...))
  if (length(parts) == 0) return(pooled)
  all_alike <- function(name, view = identity) {
    views <- lapply(parts, function(part) view(attr(part, name)))
    all(vapply(views, identical, NA, views[[1]]))
  }
  if (!all_alike("scores")) pooled <- without_scores(pooled)
  if (!is.null(attr(pooled, "fit"))) {
    unlike <- c(
      unlist(lapply(parts, function(part) attr(part, "fit")$unlike)),
      if (!all_alike("fit", meaning_of_terms)) "terms",
      if (!all_alike("fit", fitted_values)) "rows"
    )
    if (length(unlike) > 0) {
      attr(pooled, "fit")$unlike <- intersect(c("terms", "rows"), unlike)[1]
    }
  }
  pooled
}

without_scores <- function(draws) {
  if (!is.null(attr(draws, "scores"))) {
    attr(draws, "scores") <- list(unsound = "several runs were pooled")
  }
  draws
}

# All that turns a draw and a new row into a prediction.
meaning_of_terms <- function(fit) {
  reader <- fit[["reader"]] %||% attr(fit$frame, "terms")
  if (is.null(reader)) return(NULL)
  kept <- as.list(environment(reader), sorted = TRUE)
  list(
    fit[["family"]], fit$link, attr(reader, "predvars"), fit$contrasts,
    fit$new_offset, fit$new_weights, fit$success,
    lapply(kept, function(x) if (is.function(x)) deparse(x) else x),
    lapply(fit$frame, function(x) list(levels(x), attr(x, "units"))),
    lapply(fit[["groups"]], `[`, c("label", "levels", "contrasts"))
  )
}

fitted_values <- function(fit) list(fit$inputs, c(fit$frame))
