# The Laplace, or double exponential, prior.

laplace_law <- function() {
  list(
    write = function(location = 0, scale = NULL, autoscale = FALSE) {
      new_prior(
        "laplace", location = location, scale = scale, autoscale = autoscale
      )
    },
    arguments = c("location", "scale"), on = c("coefficient", "scale"),
    log_density = function(x, a) {
      -abs(x - a$location) / a$scale - log(2 * a$scale)
    },
    above = function(x, a) {
      beyond <- exp(-abs(x - a$location) / a$scale) / 2
      ifelse(x > a$location, beyond, 1 - beyond)
    },
    exceeded = function(p, a) {
      a$location + a$scale * sign(p - 0.5) * log(2 * pmin(p, 1 - p))
    },
    # It is a mixture of normals, and this is their mean precision given z.
    stand_in = function(z2, a) 1 / sqrt(z2)
  )
}
