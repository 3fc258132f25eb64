# The inverse gamma prior.

inv_gamma_law <- function() {
  list(
    write = function(shape = 1, scale = 1, autoscale = FALSE) {
      new_prior(
        "inv_gamma", shape = shape, scale = scale, autoscale = autoscale
      )
    },
    arguments = c("shape", "scale"), on = "scale",
    log_density = function(x, a) {
      stats::dgamma(1 / x, a$shape, a$scale, log = TRUE) - 2 * log(x)
    },
    above = function(x, a) stats::pgamma(1 / x, a$shape, a$scale),
    exceeded = function(p, a) 1 / stats::qgamma(p, a$shape, a$scale),
    tail = function(a) a$shape
  )
}
