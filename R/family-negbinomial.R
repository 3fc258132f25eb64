# The negative binomial family. Its variance is mu + mu^2 / shape.

negbinomial_family <- function(link = "log") {
  c(log_link(), list(
    name = "negbinomial", kernel = "negbinomial",
    written = "\"negbinomial\"", constructors = c("negbinomial", "nbinom2"),
    synonyms = c(
      "negbinomial", "nbinom2", "neg_binomial_2", "negative binomial"
    ),
    parameters = list(
      mu = linear_predictor_of(link),
      # As it grows, the likelihood levels off at the Poisson's.
      shape = dispersion_of("inverse_variance", TRUE, "reciprocal_dispersion")
    ),
    label = "a negative binomial regression", read_response = read_counts,
    weights_repeat_rows = TRUE,
    log_lik = function(eta, response, row, dispersion, ...) {
      response$weights[row] *
        stats::dnbinom(response$y[row], dispersion, mu = exp(eta), log = TRUE)
    },
    variance = function(mu, dispersion, ...) mu + mu^2 / dispersion,
    simulate = function(mu, weights, dispersion, ...) {
      stats::rnbinom(length(mu), dispersion, mu = mu)
    },
    exceeded = function(p, mu, dispersion) {
      stats::qnbinom(p, dispersion, mu = mu, lower.tail = FALSE)
    },
    with_zeros = "zero_inflated_negbinomial",
    separation = zero_separation, kernel_rows = negbinomial_rows
  ))
}

negbinomial_rows <- function(rows, response) {
  y <- rows$y
  list(
    normaliser_values = y, normaliser_counts = rows$weight * (y > 0),
    start = log(y + 0.5),
    dispersion_noise = 1 / (stats::weighted.mean(y, rows$weight) + 0.01),
    dispersion_share = function(eta, dispersion) {
      stats::plogis(eta + log(dispersion))
    }
  )
}
