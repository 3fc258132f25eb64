# A family is one object that holds all that differs between regressions.
#
# * `name` and `link` are as in stats::family(), and `label` is for printing.
#   `links` are those that it allows, and `synonyms` what other packages call
#   it, in lower case. `written` is how a user asks for it.
# * `parameters` declares its linear predictor and its dispersion, by name.
# * `tidy_response(y, name)` cleans the response before missing values are
#   dropped. `read_response(frame)` checks it afterwards, and returns a list
#   with `y` and `weights`.
# * `inverse_link(eta)` is the mean, `inverse_link_slope(eta)` its derivative,
#   and `link_function(mu)` its inverse.
# * `log_lik(eta, response, row, dispersion)` is one row's log-likelihood for
#   each draw of `eta` and `dispersion`.
# * `variance(mu, dispersion)` is that of a row of weight 1.
# * `simulate(mu, weights, dispersion)` draws a response for each `mu`.
#   It ignores the weights if `weights_repeat_rows` is TRUE.
# * `sigma(dispersion)` is what sigma() reports. Not every family has one.
# * `as_stats()` is the same family as glm() would hold it.
# * `location(response)` gives the `centre` and `scale` of the linear predictor,
#   from which the default priors are set.
# * `continuous` is TRUE if the response has a density. A perfect fit then makes
#   the posterior improper: see regression-residuals.R.
# * `normal_errors` is TRUE if the response is the predictor plus a normal.
# * `separation` says which responses can make a flat prior improper, or is
#   NULL if none can: see regression-improper.R.
# * `rstanarm_widening`, if any, multiplies the scales of that package's priors.
# * `kernel` names its likelihood in src/kernels/families. `kernel_rows(rows,
#   response)` gives the fields of kernel_form() that differ from the defaults.

linear_predictor_of <- function(link) list(kind = "predictor", link = link)

# The sampler holds an sd, and `transform` is a name in `scale_powers`. A
# `proper` parameter needs a proper prior, whatever the data.
dispersion_of <- function(transform, proper = FALSE, in_rstanarm = NULL) {
  list(
    kind = "scalar", link = "log", transform = transform, proper = proper,
    in_rstanarm = in_rstanarm
  )
}

parameters_of_kind <- function(family, kind) {
  Filter(function(parameter) parameter$kind == kind, family$parameters)
}

# What the families with a log link share.
log_link <- function() {
  list(
    link = "log", links = "log", tidy_response = tidy_numbers,
    inverse_link = exp, inverse_link_slope = exp, link_function = log,
    location = function(response) {
      total <- sum(response$weights * response$y)
      if (total == 0) total <- 0.5
      list(centre = log(total / sum(response$weights)), scale = 1)
    }
  )
}

# A count of 0 stays likely as its mean falls to 0. Other counts do not.
zero_separation <- function(model) {
  used <- model$weights > 0
  list(
    successes = as.double(used & model$y > 0), failures = as.double(used),
    cause = function(terms) {
      paste0(
        "some counts of 0 are separated from all positive counts by ", terms,
        ", so nothing keeps their mean from falling to 0"
      )
    }
  )
}

# A normaliser depends on the data through some `values` and their `counts`.
tally <- function(values, counts) {
  distinct <- unique(values)
  totals <- rowsum(as.double(counts), match(values, distinct), reorder = FALSE)
  list(normaliser_values = distinct, normaliser_counts = c(totals))
}

has_identity_link <- function(family) identical(family$inverse_link, identity)
