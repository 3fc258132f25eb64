# Student's t prior, of which the Cauchy is one.

student_t_law <- function() {
  write <- function(df = 1, location = 0, scale = NULL, autoscale = FALSE) {
    new_prior(
      "student_t", df = df, location = location, scale = scale,
      autoscale = autoscale
    )
  }
  cauchy <- function(location = 0, scale = NULL, autoscale = FALSE) {
    write(1, location, scale, autoscale)
  }
  list(
    write = write, aliases = list(cauchy = cauchy),
    arguments = c("df", "location", "scale"), on = c("coefficient", "scale"),
    log_density = function(x, a) {
      stats::dt((x - a$location) / a$scale, a$df, log = TRUE) - log(a$scale)
    },
    above = function(x, a) stats::pt((a$location - x) / a$scale, a$df),
    exceeded = function(p, a) a$location - a$scale * stats::qt(p, a$df),
    # It is a mixture of normals, and this is their mean precision given z.
    stand_in = function(z2, a) (a$df + 1) / (a$df + z2),
    tail = function(a) a$df
  )
}
