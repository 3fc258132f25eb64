# The beta family. Its variance is mu (1 - mu) / (1 + phi).

beta_family <- function(link = "logit") {
  list(
    name = "beta", link = link, kernel = "beta", links = "logit",
    synonyms = "beta", written = "\"beta\"",
    constructors = c("Beta", "beta_family"),
    parameters = list(
      mu = linear_predictor_of(link), phi = dispersion_of("inverse_variance")
    ),
    label = "a beta regression", weights_repeat_rows = TRUE,
    tidy_response = tidy_numbers,
    read_response = function(frame) {
      read_numbers(
        frame, "above 0 and below 1", function(y) y > 0 & y < 1,
        " For a 0 or a 1, see `zero_one_inflated_beta` in ?anti_families."
      )
    },
    inverse_link = stats::plogis, inverse_link_slope = stats::dlogis,
    link_function = stats::qlogis,
    log_lik = function(eta, response, row, dispersion, ...) {
      response$weights[row] * stats::dbeta(
        response$y[row], stats::plogis(eta) * dispersion,
        stats::plogis(-eta) * dispersion, log = TRUE
      )
    },
    variance = function(mu, dispersion, ...) mu * (1 - mu) / (1 + dispersion),
    simulate = function(mu, weights, dispersion, ...) {
      stats::rbeta(length(mu), mu * dispersion, (1 - mu) * dispersion)
    },
    location = function(response) list(centre = 0, scale = 1),
    continuous = TRUE, with_zeros = "zero_inflated_beta",
    kernel_rows = function(rows, response) {
      logit <- stats::qlogis(rows$y)
      list(
        y = logit, start = pmin(pmax(logit, -8), 8), tally = tally_at_mean,
        normaliser_values = log1p(-rows$y), normaliser_counts = rows$weight
      )
    }
  )
}
