# Methods for marginaleffects; ?anti_emmeans describes them. It learns about a
# model through insight, which would take a fit for a plain data frame.

# nolint start: object_name_linter.

# A comparison predicts twice, and a new level must have the same effect both
# times. So its seed is fixed, while simulated responses follow set.seed().
#' @exportS3Method marginaleffects::get_predict
get_predict.anti_fit <- function(model, newdata = NULL, type = "response", ...,
                                 ndraws = NULL, re.form = NULL,
                                 allow.new.levels = FALSE, re_formula = re.form,
                                 allow_new_levels = allow.new.levels) {
  # marginaleffects adds arguments of its own, and warns of unknown ones.
  foreign <- intersect(...names(), other_prediction_arguments)
  if (length(foreign) > 0) refuse_arguments(foreign)
  type <- check_choice(
    type %||% "response", "type", c("response", "link", "prediction")
  )
  options <- list(
    ndraws = ndraws, re.form = re_formula, allow.new.levels = allow_new_levels
  )
  draws <- prediction_draws(
    model, type, newdata, options,
    seed = NULL, copies = 8, level_seed = 1
  )
  categories <- if (length(dim(draws)) == 3) dimnames(draws)[[3]]
  n <- ncol(draws)
  dim(draws) <- c(nrow(draws), n * max(length(categories), 1))
  result <- data.frame(
    rowid = newdata[["rowid"]] %||% seq_len(n),
    group = rep(categories %||% "main_marginaleffect", each = n),
    estimate = colMeans(draws)
  )
  attr(result, "posterior_draws") <- t(unname(draws))
  result
}

#' @exportS3Method marginaleffects::get_coef
get_coef.anti_fit <- function(model, ...) stats::coef(model)

# NULL tells marginaleffects to take its intervals from the draws.
#' @exportS3Method marginaleffects::get_vcov
get_vcov.anti_fit <- function(model, vcov = NULL, ...) {
  if (!is.null(vcov) && !is.logical(vcov)) {
    abort("`vcov` does not apply: the intervals come from the posterior draws.")
  }
  NULL
}

# marginaleffects cannot hold the two columns of a response like cbind(s, f).
#' @exportS3Method insight::get_data
get_data.anti_fit <- function(x, ..., additional_variables = NULL) {
  spec <- fit_spec(x, "x")
  data <- fitted_data(spec)
  if (NCOL(data[[1]]) > 1) data <- data[-1]
  if (length(additional_variables) > 0 && !isFALSE(additional_variables)) {
    others <- original_data(spec)
    rows <- match(row.names(data), row.names(others))
    names <- setdiff(names(others), names(data))
    if (!isTRUE(additional_variables)) {
      names <- intersect(names, additional_variables)
    }
    for (name in names) {
      column <- others[[name]]
      if (NCOL(column) == 1) data[[name]] <- take_rows(column, rows)
    }
  }
  droplevels(data)
}

#' @exportS3Method insight::get_call
get_call.anti_fit <- function(x) getCall.anti_fit(x)

#' @exportS3Method insight::find_formula
find_formula.anti_fit <- function(x, ...) {
  spec <- fit_spec(x, "x")
  with_smooths <- function(terms, predictor) {
    formula <- stats::formula(terms)
    right <- length(formula)
    for (term in unique(lapply(splines_of(spec, predictor), `[[`, "call"))) {
      formula[[right]] <- call("+", formula[[right]], term)
    }
    formula
  }
  formulas <- list(conditional = with_smooths(terms.anti_fit(x), "mu"))
  formulas$random <- random_formulas(formula.anti_fit(x)[[3]])
  for (name in names(formula_others(spec))) {
    of_zeros <- identical(name, zero_parameter(family_of(spec)))
    part <- if (of_zeros) "zero_inflated" else "dispersion"
    formulas[[part]] <- with_smooths(spec$others[[name]]$terms, name)
    formulas[[paste0(part, "_random")]] <- random_formulas(
      spec$others[[name]]$written
    )
  }
  structure(formulas, class = c("insight_formula", "list"))
}

# nolint end

random_formulas <- function(right) {
  random <- lapply(bars_in(right), function(bar) {
    stats::as.formula(call("~", if (is_bar(bar)) bar else bar[[2]]))
  })
  if (length(random) == 1) random[[1]] else if (length(random) > 1) random
}
