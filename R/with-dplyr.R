# dplyr's verbs copy the class and attributes of their input to their result.
# A table such as count()'s is no longer draws, so apply the rule of `[`.

#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.anti_draws <- function(data, # nolint: object_name_linter.
                                         template) {
  keep_draws_class(data, template)
}
