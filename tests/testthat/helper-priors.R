# A logit with so few data that the prior matters. The centred intercept is
# standard normal.
six_trials <- data.frame(x = c(-1, -0.5, 0, 0.5, 1, 2), y = c(0, 1, 0, 1, 1, 1))

# The marginal of the slope, by a fine grid that has the kink on a node.
slope_exact <- function(log_prior, far = 30) {
  slope <- seq(-far, far, by = 0.01)
  x <- six_trials$x - mean(six_trials$x)
  density <- exp(log_prior(slope)) * vapply(slope, function(b) {
    a <- seq(-7, 7, by = 0.1)
    eta <- outer(b * x, a, `+`) * (2 * six_trials$y - 1)
    sum(exp(colSums(stats::plogis(eta, log.p = TRUE))) * stats::dnorm(a))
  }, 0)
  p <- density / sum(density)
  mean <- sum(p * slope)
  tails <- stats::approx(cumsum(p) - p / 2, slope, c(0.025, 0.975), ties = min)
  data.frame(
    mean, sd = sqrt(sum(p * (slope - mean)^2)), q2.5 = tails$y[1],
    q97.5 = tails$y[2]
  )
}
