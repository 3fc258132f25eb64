# A family is one object that holds all that differs between regressions.
#
# * `name` and `link` are as in stats::family(), and `label` is for printing.
#   `links` are those that it allows, and `synonyms` what other packages call
#   it, in lower case. `written` is how a user asks for it.
#   `constructors` are the functions that make it in other packages, and
#   `with_zeros` names the family that a `ziformula` turns it into.
# * `parameters` declares its linear predictor, its dispersion, and any
#   `second` parameters or its thresholds, by name. The functions below take
#   their values for each draw: see family_arguments().
# * `tidy_response(y, name)` cleans the response before missing values are
#   dropped. `read_response(frame)` checks it afterwards, and returns a list
#   with `y` and `weights`.
#   Any `check_response(spec)` refuses data that cannot be fitted as a whole.
# * `inverse_link(eta)` is `mu`, `inverse_link_slope(eta)` its derivative, and
#   `link_function(mu)` its inverse. `acts_as_link` names that link, if `link`
#   does not. With `latent`, `mu` is not on the scale of the response.
# * `mean(mu, dispersion, second)` is the expected response, if `mu` is not.
# * `log_lik(eta, response, row, dispersion, second)` is one row's
#   log-likelihood for each draw, or that of several rows for one draw.
# * `variance(mu, dispersion, second)` is that of a row of weight 1.
# * `simulate(mu, weights, dispersion, second)` draws a response for each `mu`.
#   It ignores the weights if `weights_repeat_rows` is TRUE.
# * `sigma(dispersion)` is what sigma() reports. Not every family has one.
# * `as_stats()` is the same family as glm() would hold it, if glm() has it.
# * `location(response)` gives the `centre` and `scale` of the linear predictor,
#   from which the default priors are set.
# * `continuous` is TRUE if the response has a density. A perfect fit then makes
#   the posterior improper: see regression-residuals.R. With `has_outliers`, so
#   does a perfect fit of most rows.
# * `normal_errors` is TRUE if the response is the predictor plus a normal.
#   `has_units` is TRUE if the predictor is in the units of the dispersion.
# * `separation` says which responses can make a flat prior improper, or is
#   NULL if none can: see regression-improper.R.
# * `rstanarm_widening`, if any, multiplies the scales of that package's priors.
# * `kernel` names its likelihood in src/kernels/families. `kernel_rows(rows,
#   response)` gives the fields of kernel_form() that differ from the defaults.
#   A likelihood that is a product of others has `parts(spec)` instead: see
#   likelihood_parts().

linear_predictor_of <- function(link) list(kind = "predictor", link = link)

# The sampler holds an sd, and `transform` is a name in `scale_powers`. A
# `proper` parameter needs a proper prior, whatever the data.
dispersion_of <- function(transform, proper = FALSE, in_rstanarm = NULL) {
  list(
    kind = "scalar", link = "log", transform = transform, proper = proper,
    in_rstanarm = in_rstanarm
  )
}

# A parameter that the kernel reads, through its `link`, as its second
# predictor. The search for the mode starts that predictor at `typical`, or if
# that is NULL at the `second` of the family's `location`. `prior` is the
# default when the parameter is one number for all rows.
second_of <- function(link, typical, prior) {
  list(kind = "second", link = link, typical = typical, prior = prior)
}

# A plausible value of a parameter's linear predictor, for a family's
# `location`.
typical_predictor <- function(parameter, location) {
  if (parameter$kind == "second") {
    return(parameter[["typical"]] %||% location$second)
  }
  if (parameter$transform == "sd") log(location$scale) else 0
}

# The parameter lies above `lower`, and takes the priors that are `on` its kind.
# `log_slope(x)` is the log of the inverse link's derivative, at the point where
# the parameter is x.
parameter_link <- function(name) {
  switch(name,
    identity = list(
      link = identity, inverse = identity, lower = -Inf, on = "coefficient",
      log_slope = function(x) 0 * x
    ),
    log = list(
      link = log, inverse = exp, lower = 0, on = "scale", log_slope = log
    ),
    logit = list(
      link = stats::qlogis, inverse = stats::plogis, lower = 0,
      on = "probability", log_slope = function(x) log(x) + log1p(-x)
    ),
    logm1 = list(
      link = function(x) log(x - 1), inverse = function(eta) 1 + exp(eta),
      lower = 1, on = "scale", log_slope = function(x) log(x - 1)
    )
  )
}

# A family that glm() lacks has only its link.
stats_family <- function(family) {
  if (!is.null(family$as_stats)) return(family$as_stats())
  link <- stats::make.link(family$acts_as_link %||% family$link)
  structure(
    c(
      list(family = family$name, link = family$link),
      link[c("linkfun", "linkinv", "mu.eta")]
    ),
    class = "family"
  )
}

parameters_of_kind <- function(family, kind) {
  Filter(function(parameter) parameter$kind == kind, family$parameters)
}

# The `dispersion` and `second` arguments of a family's functions, from the
# `values` of its parameters by name. Several second parameters come as a list.
family_arguments <- function(family, values) {
  of_kind <- function(kinds) {
    kind <- vapply(family$parameters, `[[`, "", "kind")
    own <- names(kind)[kind %in% kinds]
    if (length(own) == 1) values[[own]] else if (length(own) > 1) values[own]
  }
  list(
    dispersion = of_kind("scalar"), second = of_kind(c("second", "thresholds"))
  )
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
  values <- values[counts > 0]
  counts <- counts[counts > 0]
  distinct <- unique(values)
  totals <- rowsum(as.double(counts), match(values, distinct), reorder = FALSE)
  list(normaliser_values = distinct, normaliser_counts = c(totals))
}

# For one that is linear in its value.
tally_at_mean <- function(values, counts) {
  total <- sum(counts)
  list(
    normaliser_values = sum(values * counts) / total, normaliser_counts = total
  )
}

has_identity_link <- function(family) identical(family$inverse_link, identity)

zero_parameter <- function(family) {
  free <- Filter(function(parameter) {
    isTRUE(parameter$of_zeros) && is.null(parameter$fixed)
  }, family$parameters)
  if (length(free) > 0) names(free)
}
