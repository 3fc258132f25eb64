# The normal family. Its variance is sigma^2 / weight.

gaussian_family <- function(link = "identity") {
  list(
    name = "gaussian", link = link, kernel = "gaussian",
    links = "identity", synonyms = "gaussian", written = "gaussian()",
    parameters = list(
      mu = linear_predictor_of(link), sigma = dispersion_of("sd")
    ),
    sigma = identity, label = "a linear regression",
    tidy_response = tidy_numbers,
    read_response = function(frame) read_numbers(frame, "finite numbers"),
    inverse_link = identity, link_function = identity,
    inverse_link_slope = function(eta) 0 * eta + 1,
    log_lik = function(eta, response, row, dispersion, ...) {
      sd <- dispersion / sqrt(response$weights[row])
      stats::dnorm(response$y[row], eta, sd, log = TRUE)
    },
    variance = function(mu, dispersion, ...) dispersion^2 + 0 * mu,
    simulate = function(mu, weights, dispersion, ...) {
      sd <- dispersion / sqrt(replace(weights, weights == 0, NA))
      mu + sd * stats::rnorm(length(mu))
    },
    as_stats = function() stats::gaussian(),
    location = function(response) {
      y <- response$y[response$weights > 0]
      list(centre = mean(y), scale = spread_of(y))
    },
    continuous = TRUE, normal_errors = TRUE, has_units = TRUE,
    kernel_rows = function(rows, response) {
      list(
        stand_ins = with_variance, normaliser_values = rep(1, rows$n),
        normaliser_counts = rows$repeats, tally = tally_at_mean
      )
    }
  )
}

# Two rows with the cell's mean and variance.
with_variance <- function(cell, y, weight) {
  mean <- at_mean(cell, y, weight)
  sd <- sqrt(at_mean(cell, (y - mean$y[cell])^2, weight)$y)
  two_rows(mean, mean$y - sd, mean$y + sd)
}
