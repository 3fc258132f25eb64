# The exponential prior.

exponential_law <- function() {
  list(
    write = function(rate = 1, autoscale = FALSE) {
      new_prior("exponential", rate = rate, autoscale = autoscale)
    },
    arguments = "rate", on = "scale",
    log_density = function(x, a) stats::dexp(x, a$rate, TRUE),
    above = function(x, a) stats::pexp(x, a$rate, FALSE),
    exceeded = function(p, a) stats::qexp(p, a$rate, FALSE)
  )
}
