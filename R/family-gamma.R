# The gamma family. Its variance is mu^2 / (weight * shape).

gamma_family <- function(link = "log") {
  c(log_link(), list(
    name = "Gamma", kernel = "gamma", synonyms = "gamma",
    written = "Gamma(\"log\")",
    parameters = list(
      mu = linear_predictor_of(link), shape = dispersion_of("inverse_variance")
    ),
    sigma = function(shape) 1 / sqrt(shape), label = "a gamma regression",
    read_response = function(frame) {
      read_numbers(frame, "positive numbers", is_positive)
    },
    log_lik = function(eta, response, row, dispersion, ...) {
      shape <- response$weights[row] * dispersion
      stats::dgamma(response$y[row], shape, shape * exp(-eta), log = TRUE)
    },
    variance = function(mu, dispersion, ...) mu^2 / dispersion,
    simulate = function(mu, weights, dispersion, ...) {
      shape <- weights * dispersion
      mu * stats::rgamma(length(mu), shape) / replace(shape, shape == 0, NA)
    },
    as_stats = function() stats::Gamma("log"),
    continuous = TRUE, with_zeros = "hurdle_gamma",
    kernel_rows = function(rows, response) {
      list(
        y = log(rows$y), start = log(rows$y), stand_ins = with_mean_log,
        normaliser_values = rows$weight / rows$repeats,
        normaliser_counts = rows$repeats
      )
    }
  ))
}

# Here y is the log of the response. Two responses m (1 - d) and m (1 + d) have
# the cell's mean m, and its mean log if log(1 - d^2) / 2 = mean(y) - log(m).
with_mean_log <- function(cell, y, weight) {
  mean <- at_mean(cell, y, weight)
  gap <- pmax(log1p(at_mean(cell, expm1(y - mean$y[cell]), weight)$y), 0)
  high <- mean$y + gap + log1p(sqrt(-expm1(-2 * gap)))
  two_rows(mean, 2 * mean$y - high, high)
}
