# The registry of prior laws. A law is a list with:
#
# * `write(...)`: the function that users call. It returns the law's arguments,
#   and perhaps `autoscale`. `aliases` has more such functions, by name.
# * `arguments`: their names, in the order that src/priors reads them.
# * `on`: what it may be put on: "coefficient", "scale", "probability" or
#   "covariance".
# * `log_density(x, a)`, with its constant, for a law on one number.
# * `above(x, a)`: the chance of exceeding x, for the arguments `a`, and its
#   inverse `exceeded(p, a)`.
# * `stand_in(z2, a)`, for a coefficient: the precision, in units of the scale,
#   of a normal that fits the law where the squared distance from its location
#   is about `z2`. It only shapes the sampler's coordinates.
# * `tail(a)`: the order from which its moments are infinite, if any is.

prior_laws <- function() {
  list(
    normal = normal_law, student_t = student_t_law, laplace = laplace_law,
    exponential = exponential_law, gamma = gamma_law, lkj = lkj_law,
    decov = decov_law, series_t = series_t_law, flat = flat_law,
    logistic = logistic_law, lognormal = lognormal_law,
    inv_gamma = inv_gamma_law, beta = beta_law
  )
}

law_of <- function(prior) prior_laws()[[prior$law]]()

# A prior as a user gave it. Its arguments may be vectors, and a scale NULL.
new_prior <- function(law, ..., autoscale = FALSE) {
  structure(
    list(law = law, arguments = list(...), autoscale = autoscale),
    class = "anti_prior"
  )
}

# `prior` for a parameter that is `factor` times as large.
stretched <- function(prior, factor) {
  a <- prior$arguments
  if (!is.null(a[["scale"]])) a$scale <- a$scale * factor
  if (!is.null(a[["rate"]])) a$rate <- a$rate / factor
  prior$arguments <- a
  prior
}

# Turns uniforms into draws, from the law cut off below `lower`.
prior_quantiles <- function(prior, u, lower = -Inf) {
  law <- law_of(prior)
  mass <- if (lower > -Inf) law$above(lower, prior$arguments) else 1
  law$exceeded(u * mass, prior$arguments)
}

# Where the parameter that a row is on begins.
lower_bound <- function(row) {
  if (row$class == "constant") return(parameter_link(row$link)$lower)
  if (row$class %in% c("dispersion", "sd")) 0 else -Inf
}

tail_order <- function(prior) {
  tail <- law_of(prior)[["tail"]]
  if (is.null(tail)) Inf else tail(prior$arguments)
}

# The `Law` of src/priors/law.h.
engine_law <- function(prior, location = 0, unit = 1) {
  arguments <- prior$arguments[law_of(prior)$arguments]
  list(
    kernel = prior$law, arguments = as.double(unlist(arguments)),
    link = prior[["link"]] %||% "identity", location = location, unit = unit
  )
}
