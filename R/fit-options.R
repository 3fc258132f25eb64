# The arguments that choose a prediction's draws and group terms.

# What rstanarm, brms and tidybayes call them.
option_synonyms <- c(
  draws = "ndraws", nreps = "ndraws", re_formula = "re.form",
  allow_new_levels = "allow.new.levels"
)

# Returns `ndraws`, `re.form` and `allow.new.levels` for the method whose frame
# is `frame`. `dots` are the method's, and may hold synonyms for those that it
# has. What is left of them is returned as `rest`.
prediction_options <- function(spec, frame, dots) {
  own <- intersect(option_synonyms, names(frame))
  options <- mget(given_arguments(own, frame), frame)
  known <- option_synonyms[option_synonyms %in% own]
  synonyms <- intersect(names(dots), names(known))
  for (synonym in synonyms) {
    name <- option_synonyms[[synonym]]
    value <- dots[[synonym]]
    if (!is.null(options[[name]]) && !identical(options[[name]], value)) {
      abort("Give `", name, "` or `", synonym, "`, not both.")
    }
    options[[name]] <- value
  }
  options$allow.new.levels <- options[["allow.new.levels"]] %||%
    isTRUE(spec[["allows_new_levels"]])
  others <- !(names(dots) %||% character(length(dots))) %in% synonyms
  c(options, list(rest = dots[others]))
}

# For a method whose dots may hold nothing else.
only_options <- function(object, frame, ...) {
  check_no_dots(..., .allowed = names(option_synonyms))
  options <- prediction_options(fit_spec(object), frame, list(...))
  if (length(options$rest) > 0) refuse_arguments(names(options$rest))
  options
}
