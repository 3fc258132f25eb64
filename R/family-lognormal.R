# The lognormal family: the log of the response is normal about the predictor.
# Its link is named as in brms, and `mu` is the median.

lognormal_family <- function(link = "identity") {
  normal <- gaussian_family()
  logged <- function(response) list(y = log(response$y))
  list(
    name = "lognormal", link = link, kernel = normal$kernel, links = "identity",
    synonyms = "lognormal", written = "\"lognormal\"",
    constructors = "lognormal", acts_as_link = "log",
    other_links = paste(
      "glmmTMB's `lognormal()` is another model, in which the response itself",
      "has a constant sd."
    ),
    parameters = normal$parameters, sigma = identity,
    label = "a lognormal regression", weights_repeat_rows = TRUE,
    tidy_response = tidy_numbers,
    read_response = function(frame) {
      read_numbers(frame, "positive numbers", is_positive)
    },
    inverse_link = exp, inverse_link_slope = exp, link_function = log,
    log_lik = function(eta, response, row, dispersion, ...) {
      response$weights[row] *
        stats::dlnorm(response$y[row], eta, dispersion, log = TRUE)
    },
    mean = function(mu, dispersion, ...) mu * exp(dispersion^2 / 2),
    variance = function(mu, dispersion, ...) {
      mu^2 * exp(dispersion^2) * expm1(dispersion^2)
    },
    simulate = function(mu, weights, dispersion, ...) {
      mu * exp(dispersion * stats::rnorm(length(mu)))
    },
    location = function(response) {
      normal$location(c(logged(response), response["weights"]))
    },
    continuous = TRUE, normal_errors = TRUE, has_units = TRUE,
    with_zeros = "hurdle_lognormal",
    kernel_rows = function(rows, response) {
      c(logged(rows), list(start = log(rows$y)), normal$kernel_rows(rows))
    }
  )
}
