# Student's t family, with the scale `sigma` and `nu` > 1 degrees of freedom.

student_family <- function(link = "identity") {
  normal <- gaussian_family()
  shared <- c(
    "link", "links", "sigma", "tidy_response", "read_response", "inverse_link",
    "link_function", "inverse_link_slope", "continuous", "has_units"
  )
  c(normal[shared], list(
    name = "student", kernel = "student", synonyms = c("student", "t"),
    written = "\"student\"", constructors = c("student", "t_family"),
    parameters = c(normal$parameters, list(
      # The prior is that of Juarez and Steel (2010).
      nu = second_of("logm1", 2, list(law = "gamma", shape = 2, rate = 0.1))
    )),
    label = "a Student t regression", weights_repeat_rows = TRUE,
    log_lik = function(eta, response, row, dispersion, second) {
      z <- (response$y[row] - eta) / dispersion
      response$weights[row] *
        (stats::dt(z, second, log = TRUE) - log(dispersion))
    },
    variance = function(mu, dispersion, second) {
      dispersion^2 * second / pmax(second - 2, 0) + 0 * mu
    },
    simulate = function(mu, weights, dispersion, second) {
      mu + dispersion * stats::rt(length(mu), second)
    },
    location = robust_location, has_outliers = TRUE,
    kernel_rows = function(rows, response) {
      replace(normal$kernel_rows(rows), "stand_ins", list(by_value))
    }
  ))
}

# One outlier would set the scale of the priors, if that were the sd.
robust_location <- function(response) {
  y <- response$y[response$weights > 0]
  scale <- stats::mad(y)
  list(
    centre = stats::median(y), scale = if (scale > 0) scale else spread_of(y)
  )
}
