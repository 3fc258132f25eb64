# The binomial family, with its three links.

binomial_family <- function(link = "logit") {
  law <- binomial_link(link)
  list(
    name = "binomial", link = link, kernel = link, label = law$label,
    links = c("logit", "probit", "cloglog"), written = "binomial()",
    synonyms = c("binomial", "bernoulli"),
    parameters = list(mu = linear_predictor_of(link)),
    rstanarm_widening = law$rstanarm_widening,
    tidy_response = tidy_response, read_response = response_counts,
    inverse_link = law$mean, inverse_link_slope = law$density,
    link_function = law$quantile,
    log_lik = function(eta, response, row, ...) {
      s <- response$successes[row]
      f <- response$failures[row]
      lchoose(s + f, s) +
        (if (any(s > 0)) s * law$log_success(eta) else 0) +
        (if (any(f > 0)) f * law$log_failure(eta) else 0)
    },
    variance = function(mu, ...) mu * (1 - mu),
    simulate = function(mu, weights, ...) {
      stats::rbinom(length(mu), weights, mu)
    },
    as_stats = function() do.call(stats::binomial, list(link)),
    location = function(response) list(centre = 0, scale = 1),
    separation = binary_separation, kernel_rows = binary_rows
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
      # rstanarm multiplies the scales of the coefficients' priors by this.
      rstanarm_widening = stats::dnorm(0) / stats::dlogis(0),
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

binary_separation <- function(model) {
  one_sided <- all(model$successes == 0) || all(model$failures == 0)
  list(
    successes = model$successes, failures = model$failures,
    cause = function(terms) {
      if (one_sided) {
        return(paste("every response is the same, so", terms, "separates them"))
      }
      paste(
        "the successes and failures are separated, wholly or in part, by", terms
      )
    }
  )
}

# A row with both outcomes becomes two rows. A success is 1 and a failure -1.
binary_rows <- function(rows, response) {
  successes <- response$successes
  failures <- response$failures
  source <- rows$source
  both <- which(successes > 0 & failures > 0)
  succeeded <- c(successes[source] > 0, logical(length(both)))
  source <- c(source, both)
  weight <- as.double(failures[source])
  weight[succeeded] <- successes[source[succeeded]]
  list(
    source = source, y = 2 * succeeded - 1, weight = weight, start = 0,
    start_weight = weight / 4, stand_ins = by_value
  )
}
