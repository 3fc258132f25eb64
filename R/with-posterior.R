# Draws in posterior's formats. The methods register when posterior loads.

# nolint start: object_name_linter.

#' @exportS3Method posterior::as_draws
as_draws.anti_draws <- function(x, ...) as_draws_df.anti_draws(x, ...)

#' @exportS3Method posterior::as_draws_df
as_draws_df.anti_draws <- function(x, ...) {
  check_no_dots(...)
  posterior::as_draws_df(posterior::as_draws_array(as.array(x)))
}

# nolint end
