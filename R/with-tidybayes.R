# tidybayes would take draws for a data frame in its own format, which they are
# not. The method registers when it loads.

#' @exportS3Method tidybayes::tidy_draws
tidy_draws.anti_draws <- function(model, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  draws <- tidybayes::tidy_draws(as_draws_df.anti_draws(model))
  # recover_types() leaves this on the model.
  kept <- "tidybayes_constructors"
  `attr<-`(draws, kept, attr(model, kept))
}
