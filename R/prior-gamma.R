# The gamma prior.

gamma_law <- function() {
  list(
    write = function(shape = 1, rate = 1, autoscale = FALSE) {
      new_prior("gamma", shape = shape, rate = rate, autoscale = autoscale)
    },
    arguments = c("shape", "rate"), on = "scale",
    log_density = function(x, a) stats::dgamma(x, a$shape, a$rate, log = TRUE),
    above = function(x, a) {
      stats::pgamma(x, a$shape, a$rate, lower.tail = FALSE)
    },
    exceeded = function(p, a) {
      stats::qgamma(p, a$shape, a$rate, lower.tail = FALSE)
    }
  )
}
