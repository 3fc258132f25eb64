# A family is one object that holds all that differs between regressions.
#
# * `name` and `link` are as in stats::family(), and `label` is for printing.
# * `kernel` names its likelihood in src/kernels.
# * `dispersion` names its extra variable, or is NULL.
# * `tidy_response(y, name)` cleans the response before missing values are
#   dropped. `read_response(frame)` checks it afterwards, and returns a list
#   with `y` and `weights`.
# * `inverse_link(eta)` is the mean, `inverse_link_slope(eta)` its derivative,
#   and `link_function(mu)` its inverse.
# * `log_lik(eta, response, row, dispersion)` is one row's log-likelihood for
#   each draw of `eta` and `dispersion`.
# * `simulate(mu, weights, dispersion)` draws a response for each `mu`.
#   It ignores the weights if `weights_repeat_rows` is TRUE.
# * `sigma(dispersion)` is what sigma() reports. Not every family has one.
# * `as_stats()` is the same family as glm() would hold it.
# * `location(response)` gives the `centre` and `scale` of the linear predictor,
#   from which the default priors are set.
# * `continuous` is TRUE if the response has a density. A perfect fit then makes
#   the posterior improper: see regression-residuals.R.
# * `separation` says which responses can make a flat prior improper, or is
#   NULL if none can: see regression-improper.R.

family_of <- function(fit) new_family(fit[["family"]] %||% "binomial", fit$link)

new_family <- function(name, link) {
  switch(name,
    gaussian = gaussian_family(),
    binomial = binomial_family(link),
    poisson = poisson_family(),
    negbinomial = negbinomial_family(),
    Gamma = gamma_family()
  )
}

gaussian_family <- function() {
  list(
    name = "gaussian", link = "identity", kernel = "gaussian",
    dispersion = "sigma", sigma = identity, label = "a linear regression",
    tidy_response = tidy_numbers,
    read_response = function(frame) read_numbers(frame, "finite numbers"),
    inverse_link = identity, link_function = identity,
    inverse_link_slope = function(eta) 0 * eta + 1,
    log_lik = function(eta, response, row, dispersion) {
      sd <- dispersion / sqrt(response$weights[row])
      stats::dnorm(response$y[row], eta, sd, log = TRUE)
    },
    simulate = function(mu, weights, dispersion) {
      sd <- dispersion / sqrt(replace(weights, weights == 0, NA))
      mu + sd * stats::rnorm(length(mu))
    },
    as_stats = function() stats::gaussian(),
    location = function(response) {
      y <- response$y[response$weights > 0]
      list(centre = mean(y), scale = spread_of(y))
    },
    continuous = TRUE, separation = NULL
  )
}

# The sd of `x`. For a constant it is the absolute value, or 1 if that is 0.
spread_of <- function(x) {
  sizes <- c(stats::sd(x), abs(x[1]), 1)
  sizes[is_positive(sizes)][1]
}

poisson_family <- function() {
  c(log_link(), list(
    name = "poisson", kernel = "poisson", dispersion = NULL,
    label = "a Poisson regression", read_response = read_counts,
    weights_repeat_rows = TRUE,
    log_lik = function(eta, response, row, dispersion = NULL) {
      y <- response$y[row]
      response$weights[row] * (y * eta - exp(eta) - lgamma(y + 1))
    },
    simulate = function(mu, weights, dispersion = NULL) {
      stats::rpois(length(mu), mu)
    },
    as_stats = function() stats::poisson(),
    separation = zero_separation
  ))
}

# The variance is mu + mu^2 / shape.
negbinomial_family <- function() {
  c(log_link(), list(
    name = "negbinomial", kernel = "negbinomial", dispersion = "shape",
    label = "a negative binomial regression", read_response = read_counts,
    weights_repeat_rows = TRUE,
    log_lik = function(eta, response, row, dispersion) {
      response$weights[row] *
        stats::dnbinom(response$y[row], dispersion, mu = exp(eta), log = TRUE)
    },
    simulate = function(mu, weights, dispersion) {
      stats::rnbinom(length(mu), dispersion, mu = mu)
    },
    # Its variance function depends on `shape`, so only the link is given.
    as_stats = function() {
      link <- stats::make.link("log")[c("linkfun", "linkinv", "mu.eta")]
      structure(
        c(list(family = "negbinomial", link = "log"), link),
        class = "family"
      )
    },
    separation = zero_separation
  ))
}

# The variance is mu^2 / (weight * shape).
gamma_family <- function() {
  c(log_link(), list(
    name = "Gamma", kernel = "gamma", dispersion = "shape",
    sigma = function(shape) 1 / sqrt(shape), label = "a gamma regression",
    read_response = function(frame) {
      read_numbers(frame, "positive numbers", is_positive)
    },
    log_lik = function(eta, response, row, dispersion) {
      shape <- response$weights[row] * dispersion
      stats::dgamma(response$y[row], shape, shape * exp(-eta), log = TRUE)
    },
    simulate = function(mu, weights, dispersion) {
      shape <- weights * dispersion
      mu * stats::rgamma(length(mu), shape) / replace(shape, shape == 0, NA)
    },
    as_stats = function() stats::Gamma("log"),
    continuous = TRUE, separation = NULL
  ))
}

# What the families with a log link share.
log_link <- function() {
  list(
    link = "log", tidy_response = tidy_numbers,
    inverse_link = exp, inverse_link_slope = exp, link_function = log,
    location = function(response) {
      total <- sum(response$weights * response$y)
      if (total == 0) total <- 0.5
      list(centre = log(total / sum(response$weights)), scale = 1)
    }
  )
}

binomial_family <- function(link) {
  law <- binomial_link(link)
  list(
    name = "binomial", link = link, kernel = link, dispersion = NULL,
    label = law$label,
    tidy_response = tidy_response, read_response = response_counts,
    inverse_link = law$mean, inverse_link_slope = law$density,
    link_function = law$quantile,
    log_lik = function(eta, response, row, dispersion = NULL) {
      s <- response$successes[row]
      f <- response$failures[row]
      lchoose(s + f, s) +
        (if (s > 0) s * law$log_success(eta) else 0) +
        (if (f > 0) f * law$log_failure(eta) else 0)
    },
    simulate = function(mu, weights, dispersion = NULL) {
      stats::rbinom(length(mu), weights, mu)
    },
    as_stats = function() do.call(stats::binomial, list(link)),
    location = function(response) list(centre = 0, scale = 1),
    separation = binary_separation
  )
}

# Each inverse link is a distribution function, so its slope is a density.
binomial_link <- function(link) {
  switch(link,
    logit = list(
      label = "a logistic regression",
      mean = function(eta) 1 / (1 + exp(-eta)),
      density = stats::dlogis, quantile = stats::qlogis,
      log_success = function(eta) stats::plogis(eta, log.p = TRUE),
      log_failure = function(eta) stats::plogis(-eta, log.p = TRUE)
    ),
    probit = list(
      label = "a probit regression",
      mean = function(eta) {
        structure(cpp_normal_kernel(eta, FALSE, simd_path()), dim = dim(eta))
      },
      density = stats::dnorm, quantile = stats::qnorm,
      log_success = function(eta) stats::pnorm(eta, log.p = TRUE),
      log_failure = function(eta) stats::pnorm(-eta, log.p = TRUE)
    ),
    cloglog = list(
      label = "a complementary log-log regression",
      mean = function(eta) -expm1(-exp(eta)),
      density = function(eta) exp(eta - exp(eta)),
      quantile = function(mu) log(-log1p(-mu)),
      # Far below 0 the probability is exp(eta), which would underflow.
      log_success = function(eta) {
        ifelse(eta < -40, eta, stats::pexp(exp(eta), log.p = TRUE))
      },
      log_failure = function(eta) -exp(eta)
    )
  )
}
