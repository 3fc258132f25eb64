# The spec is the one description of a regression. A fit keeps it as its
# attribute "fit". In format 4 it has:
#
# * the response and the rows, as model_data() returns them, and the `call`;
# * the names of the `family` and its `link`, and of its `dispersion` variable;
# * the names of the mean's `coefficients`, and their `contrasts`;
# * `others`: the family's other parameters that have coefficients, by name, in
#   the order of the kernel's predictors. Each has its `link` and the names of
#   its `coefficients`. It is a `constant`, or `fixed` at a value, or has a
#   formula: its `terms`, `contrasts`, `x` and `offset`, and its right side as
#   it was `written`;
# * its terms (R/term-interface.R): the `groups`, and any `smooths`. The
#   `splines` (R/term-smooth.R) give the smooths' columns for new rows;
# * for an ordinal model, its `categories` and the names of its `thresholds`;
# * `priors`, a list of rows (R/prior-rows.R), and `prior_only`;
# * for brms's calls, `repeats_rows`, which makes every weight multiply a
#   log-likelihood, those weights as `repeats`, the `unweighted` response, and a
#   `prior_hint` for messages;
# * `parameters`, the table of R/spec-parameters.R, and `keep_effects`.

# The spec of some draws, in the current format, or NULL.
spec_of <- function(x) {
  spec <- attr(x, "fit", exact = TRUE)
  if (!is.null(spec[["predictors"]])) return(from_format_3(spec))
  if (is.null(spec) || !is.null(spec[["parameters"]])) return(spec)
  from_format_2(spec)
}

# Format 3 kept the mean's fields and the `others` in one list.
from_format_3 <- function(spec) {
  c(
    spec$predictors$mu, spec[names(spec) != "predictors"],
    list(others = spec$predictors[-1])
  )
}

# Prior rows and the table of parameters number the terms in this order.
model_terms <- function(spec) c(spec$groups, spec[["smooths"]])

constant_others <- function(spec) {
  constants <- Filter(function(other) isTRUE(other$constant), spec[["others"]])
  as.character(lapply(constants, `[[`, "coefficients"))
}

# The parameter that each of a term's columns, or each prior row, belongs to.
term_predictors <- function(term) {
  rep_len(term[["predictor"]] %||% "mu", length(term$columns))
}

predictors_of <- function(rows) {
  vapply(rows, function(row) row[["predictor"]] %||% "mu", "")
}

# Format 1 had only the binomial family, and no group terms. The priors of both
# older formats are slow to convert and seldom needed, so priors_of() does that.
from_format_2 <- function(spec) {
  spec$family <- spec[["family"]] %||% "binomial"
  spec$groups <- spec[["groups"]] %||% list()
  spec$keep_effects <- spec[["keep_effects"]] %||% TRUE
  spec$prior_only <- FALSE
  on_shape <- endsWith(as.character(spec[["dispersion"]]), "shape")
  spec$parameters <- parameter_table(
    spec, c("sd", "inverse_variance")[1 + on_shape]
  )
  with_weights(spec)
}

with_weights <- function(response) {
  if (is.null(response[["weights"]])) {
    response$weights <- response$successes + response$failures
    response$y <- response$successes / pmax(response$weights, 1)
  }
  response
}

term_label <- function(term) {
  paste(c(term$label, term[["predictor"]]), collapse = " of ")
}

predictor_prefix <- function(predictor) {
  ifelse(predictor == "mu", "", paste0(predictor, "_"))
}

column_prefix <- function(term) predictor_prefix(term_predictors(term))

# A predictor is linear in these variables, given the group effects.
linear_coefficients <- function(spec, predictor = "mu") {
  own <- Filter(function(x) term_predictors(x) == predictor, spec[["smooths"]])
  owner <- if (predictor == "mu") spec else spec$others[[predictor]]
  c(owner$coefficients, unlist(lapply(own, `[[`, "effects")))
}

formula_others <- function(spec) {
  Filter(function(other) !is.null(other[["terms"]]), spec[["others"]])
}
