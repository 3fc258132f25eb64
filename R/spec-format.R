# The spec is the one description of a regression. A fit keeps it as its
# attribute "fit". In format 3 it has:
#
# * the response and the rows, as model_data() returns them, and the `call`;
# * the names of the `family` and its `link`, and of its `dispersion` variable;
# * `predictors`, named by the family's parameter that each is for. One has the
#   names of its `coefficients`, their `contrasts`, and its `groups` of terms;
# * `priors`, a list of rows (R/prior-rows.R), and `prior_only`;
# * `parameters`, the table of R/spec-parameters.R, and `keep_effects`.

predictor_fields <- c("coefficients", "contrasts", "groups")

# The spec of some draws, or NULL. The fields of the mean's predictor stand
# beside the others, since nearly every method reads them.
spec_of <- function(x) {
  spec <- attr(x, "fit", exact = TRUE)
  if (is.null(spec)) return(NULL)
  if (is.null(spec[["predictors"]])) return(from_older_format(spec))
  c(spec$predictors$mu, spec[names(spec) != "predictors"])
}

# The reverse, for keeping.
stored_spec <- function(spec) {
  own <- names(spec) %in% predictor_fields
  c(spec[!own], list(predictors = list(mu = spec[own])))
}

# Format 1 had only the binomial family, and no group terms. The priors of both
# older formats are slow to convert and seldom needed, so priors_of() does that.
from_older_format <- function(spec) {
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
