# The logistic prior.

logistic_law <- function() {
  list(
    write = function(location = 0, scale = NULL, autoscale = FALSE) {
      new_prior(
        "logistic", location = location, scale = scale, autoscale = autoscale
      )
    },
    arguments = c("location", "scale"), on = c("coefficient", "scale"),
    log_density = function(x, a) stats::dlogis(x, a$location, a$scale, TRUE),
    above = function(x, a) stats::plogis(x, a$location, a$scale, FALSE),
    exceeded = function(p, a) stats::qlogis(p, a$location, a$scale, FALSE),
    # It is a mixture of normals, and this is their mean precision given z.
    stand_in = function(z2, a) tanh(sqrt(z2) / 2) / sqrt(z2)
  )
}
