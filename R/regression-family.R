# A family is one object that holds all that differs between regressions.
#
# * `kernel` names its likelihood in src/kernels.
# * `tidy_response(y, name)` cleans the response before missing values are
#   dropped, and `read_response(frame)` checks and reads it afterwards.
# * `inverse_link(eta)` is the mean, and `inverse_link_slope(eta)` its
#   derivative.
# * `log_lik(eta, response, row)` is one row's log-likelihood at each `eta`.

family_of <- function(fit) binomial_family(fit$link)

binomial_family <- function(link) {
  law <- switch(link,
    logit = list(
      cdf = stats::plogis, density = stats::dlogis,
      mean = function(eta) 1 / (1 + exp(-eta))
    ),
    probit = list(
      cdf = stats::pnorm, density = stats::dnorm,
      mean = function(eta) {
        structure(cpp_normal_kernel(eta, FALSE, simd_path()), dim = dim(eta))
      }
    )
  )
  list(
    name = "binomial", link = link, kernel = link,
    tidy_response = tidy_response, read_response = response_counts,
    inverse_link = law$mean, inverse_link_slope = law$density,
    log_lik = function(eta, response, row) {
      s <- response$successes[row]
      f <- response$failures[row]
      lchoose(s + f, s) +
        (if (s > 0) s * law$cdf(eta, log.p = TRUE) else 0) +
        (if (f > 0) f * law$cdf(-eta, log.p = TRUE) else 0)
    }
  )
}
