# Builds the spec of R/spec-format.R, for every kind of call.

# `spec` has what was read from the call: the response, the `model_matrix`, the
# `thresholds`, the terms, `keep_effects` and `prior_only`, any prior arguments
# that were `given`, and the `others` that have a formula or are fixed. The
# result keeps its `model_matrix` until regression_problem() takes it out.
new_spec <- function(spec, family, dialect) {
  spec[c("family", "link")] <- family[c("name", "link")]
  spec$coefficients <- as.character(colnames(spec$model_matrix))
  named <- function(declared, taken) {
    unused_name(dialect$name_parameters(declared), taken)
  }
  spec$others <- other_parameters(family, spec$others, named, spec$coefficients)
  scalars <- single_dispersion(family, spec$others)
  taken <- sampled_coefficients(spec)
  spec["dispersion"] <- list(named(scalars, taken))
  spec$groups <- dialect$name_terms(spec$groups, c(taken, spec$dispersion))
  transforms <- vapply(scalars, `[[`, "", "transform", USE.NAMES = FALSE)
  spec$parameters <- parameter_table(spec, transforms)
  spec$priors <- dialect$read_priors(spec[["given"]], spec, spec$model_matrix)
  spec
}

# From a formula and its data. `input` is from regression_input(), and `given`
# holds the prior arguments by name. With `by_trial`, the sampler holds one row
# for each trial.
regression_spec <- function(input, family, given, dialect = own_dialect(),
                            keep_effects = TRUE, by_trial = FALSE) {
  spec <- model_data(input, family)
  if (!is.null(spec$categories)) {
    spec <- with_threshold_terms(spec)
    spec$thresholds <- threshold_names(spec)
  }
  x <- fixed_matrix(spec, input$contrasts, by_trial)
  check_offset_scale(spec$frame, family)
  built <- with_splines(c(list(mu = x), lapply(spec$others, function(other) {
    contrasts <- contrasts_for(other$terms, input$contrasts)
    model_matrix(other$terms, spec$frame, contrasts, nrow(spec$frame))
  })), spec$splines, spec$weights > 0)
  x <- built$matrices$mu
  if (length(spec$thresholds) > 0) x <- without_intercept(x)
  check_variable_names(
    as.character(c(colnames(x), spec$thresholds)), "Coefficients' names"
  )
  spec$others <- lapply(by_name(spec$others), function(name) {
    other_design(spec$others[[name]], name, built$matrices[[name]], spec$frame)
  })
  spec$groups <- group_terms(spec, family, input$contrasts)
  spec[c("smooths", "splines")] <- built[c("smooths", "splines")]
  spec <- new_spec(c(spec, list(
    model_matrix = x, call = input$call, contrasts = attr(x, "contrasts"),
    keep_effects = keep_effects, given = given,
    prior_only = check_flag(given[["prior_PD"]] %||% FALSE, "prior_PD")
  )), family, dialect)
  if (length(spec$smooths) > 0) {
    check_variable_names(fit_variables(spec), "Variables' names")
  }
  check_priors(spec)
  spec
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
    name_parameters = names, name_terms = name_group_variables,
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
  mixed <- length(c(model$groups, model$splines)) > 0
  if (mixed || length(model$others) > 0) {
    contrasts <- contrasts_for(model$terms, contrasts)
  }
  x <- model_matrix(model$terms, model$frame, contrasts, rows)
  if (ncol(x) == 0 && !mixed) {
    abort("`formula` has no coefficients to estimate.")
  }
  x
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
unused_name <- function(name, coefficients) {
  while (length(name) > 0 && name %in% coefficients) {
    name <- paste0("family_", name)
  }
  if (length(name) > 0) name
}
