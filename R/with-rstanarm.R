# These methods register when rstanarm loads.

# nolint start: object_name_linter.

#' @exportS3Method rstanarm::se
se.anti_fit <- function(object, ...) {
  check_no_dots(...)
  sqrt(diag(vcov.anti_fit(object)))
}

# The default methods would return the draws of a variable called `x` or `y`.
#' @exportS3Method rstanarm::get_x
get_x.anti_fit <- function(object, ...) model.matrix.anti_fit(object, ...)

#' @exportS3Method rstanarm::get_y
get_y.anti_fit <- function(object, ...) {
  stats::model.response(model.frame.anti_fit(object, ...))
}

# nolint end
