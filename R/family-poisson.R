# The Poisson family.

poisson_family <- function(link = "log") {
  c(log_link(), list(
    name = "poisson", kernel = "poisson", synonyms = "poisson",
    written = "poisson()", parameters = list(mu = linear_predictor_of(link)),
    label = "a Poisson regression", read_response = read_counts,
    weights_repeat_rows = TRUE,
    log_lik = function(eta, response, row, ...) {
      y <- response$y[row]
      response$weights[row] * (y * eta - exp(eta) - lgamma(y + 1))
    },
    variance = function(mu, ...) mu,
    simulate = function(mu, weights, ...) {
      stats::rpois(length(mu), mu)
    },
    exceeded = function(p, mu, ...) stats::qpois(p, mu, lower.tail = FALSE),
    with_zeros = "zero_inflated_poisson",
    as_stats = function() stats::poisson(),
    separation = zero_separation,
    kernel_rows = function(rows, response) {
      list(
        start = log(rows$y + 0.1), start_weight = rows$weight * (rows$y + 0.1)
      )
    }
  ))
}
