# The normal prior.

normal_law <- function() {
  list(
    write = function(location = 0, scale = NULL, autoscale = FALSE) {
      new_prior(
        "normal", location = location, scale = scale, autoscale = autoscale
      )
    },
    arguments = c("location", "scale"), on = c("coefficient", "scale"),
    log_density = function(x, a) stats::dnorm(x, a$location, a$scale, TRUE),
    above = function(x, a) stats::pnorm(x, a$location, a$scale, FALSE),
    exceeded = function(p, a) stats::qnorm(p, a$location, a$scale, FALSE),
    stand_in = function(z2, a) 1
  )
}
