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
    location = robust_location, check_response = check_few_ties,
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

# With the mean on a repeated value and sigma near 0, each repeat multiplies the
# likelihood by 1 / sigma, and each other row by as little as sigma^nu.
check_few_ties <- function(spec) {
  if (!is.null(spec$others$nu$fixed)) return()
  counts <- cell_sums(spec$weights, match(spec$y, spec$y))
  if (2 * max(counts) - sum(counts) < 2 || length(counts) == 1) return()
  abort(
    "The posterior is improper: more than half of the response ",
    ticked(names(spec$frame)[1]), " is ",
    signif(unique(spec$y)[which.max(counts)], 9), ". A Student t model can ",
    "take all other values for outliers, so nothing keeps `sigma` from 0."
  )
}
