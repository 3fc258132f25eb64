# The skew normal family (Azzalini 1985), with the mean `mu`, the sd `sigma` and
# the skew `alpha`.

skew_normal_family <- function(link = "identity") {
  normal <- gaussian_family()
  shared <- c(
    "link", "links", "sigma", "tidy_response", "read_response", "inverse_link",
    "link_function", "inverse_link_slope", "continuous", "has_units"
  )
  # The mean of the standard form. Its variance is 1 minus the square of this.
  standard_mean <- function(alpha) sqrt(2 / pi) * alpha / sqrt(1 + alpha^2)
  c(normal[shared], list(
    name = "skew_normal", kernel = "skew_normal",
    synonyms = c("skew_normal", "skewnormal"), written = "\"skew_normal\"",
    constructors = c("skew_normal", "skewnormal"),
    parameters = c(normal$parameters, list(
      alpha = second_of(
        "identity", NULL, list(law = "normal", location = 0, scale = 4)
      )
    )),
    label = "a skew normal regression", weights_repeat_rows = TRUE,
    log_lik = function(eta, response, row, dispersion, second) {
      mean <- standard_mean(second)
      rate <- sqrt(1 - mean^2) / dispersion
      z <- mean + rate * (response$y[row] - eta)
      response$weights[row] * (log(2 * rate) + stats::dnorm(z, log = TRUE) +
        stats::pnorm(second * z, log.p = TRUE))
    },
    variance = function(mu, dispersion, ...) dispersion^2 + 0 * mu,
    simulate = function(mu, weights, dispersion, second) {
      n <- length(mu)
      z <- second * abs(stats::rnorm(n)) + stats::rnorm(n)
      z <- z / sqrt(1 + second^2)
      mean <- standard_mean(second)
      mu + dispersion * (z - mean) / sqrt(1 - mean^2)
    },
    # The likelihood has no slope at an `alpha` of 0, so the search starts on
    # the side to which the response is skewed.
    location = function(response) {
      at <- normal$location(response)
      z <- (response$y - at$centre) / at$scale
      left <- sum(response$weights * z^3) < 0
      c(at, second = if (left) -2 else 2)
    },
    kernel_rows = function(rows, response) {
      replace(normal$kernel_rows(rows), "stand_ins", list(by_value))
    }
  ))
}
