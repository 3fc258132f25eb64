# Pools the draws of several runs. The method for data frames would pass off all
# of them as the first run's, with its gradients.

#' @export
rbind.anti_draws <- function(...,
                             deparse.level = 1) { # nolint: object_name_linter.
  pooled <- rbind.data.frame(..., deparse.level = deparse.level)
  scores <- lapply(parts_with_rows(...), attr, "scores")
  same <- vapply(scores, function(x) identical(x, scores[[1]]), NA)
  if (all(same)) pooled else without_scores(pooled)
}

parts_with_rows <- function(...) {
  Filter(function(x) is.data.frame(x) && nrow(x) > 0, list(...))
}

without_scores <- function(draws) {
  if (!is.null(attr(draws, "scores"))) {
    attr(draws, "scores") <- list(unsound = "several runs were pooled")
  }
  draws
}
