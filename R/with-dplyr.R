# dplyr's verbs copy the class and attributes of their input to their result.
# A table such as count()'s is no longer draws, so apply the rule of `[`.

#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.anti_draws <- function(data, # nolint: object_name_linter.
                                         template) {
  result <- keep_draws_class(data, template)
  if (!inherits(result, "anti_draws") || !has_other_draws(data, template)) {
    return(result)
  }
  if (inherits(result, "anti_fit")) {
    warn(
      "These rows come from more than one fit, but dplyr keeps only the first ",
      "one's data and terms. Pool fits with `rbind()`, which compares them."
    )
  }
  without_scores(result)
}

# bind_rows() gives no sign of its other arguments, except for their rows.
has_other_draws <- function(data, template) {
  first <- names(template)[1]
  nrow(data) > nrow(template) && !all(data[[first]] %in% template[[first]])
}
