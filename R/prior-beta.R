# The beta prior, for a probability.

beta_law <- function() {
  list(
    write = function(shape1 = 1, shape2 = 1) {
      new_prior("beta", shape1 = shape1, shape2 = shape2)
    },
    arguments = c("shape1", "shape2"), on = "probability",
    log_density = function(x, a) {
      stats::dbeta(x, a$shape1, a$shape2, log = TRUE)
    },
    above = function(x, a) stats::pbeta(1 - x, a$shape2, a$shape1),
    exceeded = function(p, a) {
      stats::qbeta(p, a$shape1, a$shape2, lower.tail = FALSE)
    }
  )
}
