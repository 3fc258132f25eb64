# The method registers when rstanarm loads.

#' @exportS3Method rstanarm::se
se.anti_fit <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  sqrt(diag(vcov.anti_fit(object)))
}
