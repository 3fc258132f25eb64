# Builds the spec of R/spec-format.R from a user's call.

# `input` is from regression_input(), and `given` holds the prior arguments by
# name. With `by_trial`, the sampler holds one row for each trial. Until it is
# stored, the spec also has its `model_matrix`.
regression_spec <- function(input, family, given, dialect = own_dialect(),
                            keep_effects = TRUE, by_trial = FALSE) {
  spec <- model_data(input, family)
  if (!is.null(spec$categories)) {
    spec <- with_threshold_terms(spec)
    spec$thresholds <- threshold_names(spec)
  }
  x <- fixed_matrix(spec, input$contrasts, by_trial)
  check_offset_scale(spec$frame, family)
  spec$coefficients <- as.character(colnames(x))
  check_variable_names(
    c(spec$coefficients, spec$thresholds), "Coefficients' names"
  )
  spec$others <- other_parameters(
    family, spec$others, spec$frame, input$contrasts, spec$coefficients
  )
  scalars <- single_dispersion(family, spec$others)
  taken <- sampled_coefficients(spec)
  dispersion <- dispersion_name(dialect$name_scalars(scalars), taken)
  spec$groups <- dialect$name_terms(
    group_terms(spec, family, input$contrasts), c(taken, dispersion)
  )
  spec <- c(spec, list(
    family = family$name, link = family$link, call = input$call,
    contrasts = attr(x, "contrasts"), dispersion = dispersion,
    keep_effects = keep_effects, given = given,
    prior_only = check_flag(given[["prior_PD"]] %||% FALSE, "prior_PD")
  ))
  transforms <- vapply(scalars, `[[`, "", "transform", USE.NAMES = FALSE)
  spec$parameters <- parameter_table(spec, transforms)
  spec$priors <- dialect$read_priors(given, spec, x)
  check_priors(spec)
  c(spec, list(model_matrix = x))
}

# The family's declared dispersion, as a list that is empty if there is none or
# it is among the `others`.
single_dispersion <- function(family, others) {
  scalars <- parameters_of_kind(family, "scalar")
  scalars[!names(scalars) %in% names(others)]
}

# A dialect says how a kind of call names its variables and gives its priors.
own_dialect <- function() {
  list(
    name_scalars = names, name_terms = name_group_variables,
    read_priors = given_priors
  )
}

fixed_matrix <- function(model, contrasts, by_trial) {
  named_list <- is.list(contrasts) && !is.null(names(contrasts))
  if (!is.null(contrasts) && !named_list) {
    refuse("contrasts", "a named list", contrasts)
  }
  if (!is.null(model$trials)) {
    check_limit(
      model$trials, if (by_trial) "trials" else "count", "The number of trials",
      paste0(
        "Check `weights` and the response.",
        if (by_trial) " `anti_glm()` can take more, since it works with counts."
      )
    )
  }
  rows <- max(nrow(model$frame), if (by_trial) model$trials)
  mixed <- length(model$groups) > 0
  if (mixed || length(model$others) > 0) {
    contrasts <- contrasts_for(model$terms, contrasts)
  }
  x <- model_matrix(model$terms, model$frame, contrasts, rows)
  if (ncol(x) == 0 && !mixed) {
    abort("`formula` has no coefficients to estimate.")
  }
  if (length(model$thresholds) > 0) without_intercept(x) else x
}

# Under a log link, an exposure that was given without its log() overflows.
check_offset_scale <- function(frame, family) {
  largest <- max(abs(stats::model.offset(frame) %||% 0))
  if (!is.finite(family$inverse_link(largest))) {
    abort(
      "The offset is as large as ", signif(largest, 3), ", but it is added to ",
      "the log of the mean. For an exposure, write `offset(log(exposure))`."
    )
  }
}

# If a coefficient is named `sigma` or `shape`, the family's variable is
# renamed.
dispersion_name <- function(name, coefficients) {
  while (length(name) > 0 && name %in% coefficients) {
    name <- paste0("family_", name)
  }
  if (length(name) > 0) name
}
