# The coverage of default runs on very skewed posteriors, on a funnel, and where
# a few paths diverge.
source(file.path("bench", "coverage-of.R"), local = TRUE)
helpers <- test_helpers("density", "funnels")

# With a flat prior, the log of a Poisson mean is the log of a gamma variable.
few_events <- function(events) {
  exact <- c(
    digamma(events), sqrt(trigamma(events)), log(stats::qgamma(probs, events))
  )
  data <- data.frame(y = events)
  coverage_of(paste("Poisson mean, count of", events), function(seed) {
    anti_glm(y ~ 1, stats::poisson(), data, seed = seed)
  }, rbind(exact))
}

# With a flat prior, each chance is a beta variable.
one_in_ten <- function() {
  data <- data.frame(arm = c("a", "b"), events = 1:2)
  exact <- rbind(c(1, 9), c(2, 8))
  exact <- t(apply(exact, 1, function(n) {
    c(
      -diff(digamma(n)), sqrt(sum(trigamma(n))),
      stats::qlogis(stats::qbeta(probs, n[1], n[2]))
    )
  }))
  coverage_of("Log odds of 1 and 2 in 10", function(seed) {
    anti_glm(
      cbind(events, 10 - events) ~ 0 + arm, stats::binomial(), data,
      seed = seed
    )
  }, exact)
}

funnel <- function() {
  model <- helpers$schools_model()
  coverage_of("Eight schools, centred", function(seed) {
    helpers$sample_in_r(model, seed = seed)
  }, helpers$schools_exact(), variables = c("mu", "tau"))
}

# A standard normal up to `edge`. Beyond it the log density has the further
# curvature `steepness`, and with Inf the density is 0. Paths diverge at both.
cut_off <- function(name, edge, steepness) {
  beyond <- function(x) pmax(x - edge, 0)
  wall <- function(x) ifelse(x > edge, steepness * beyond(x), 0)
  log_density <- function(x) -(x^2 + wall(x) * beyond(x)) / 2
  x <- seq(-9, edge + 0.1, 1e-5)
  weight <- prop.table(exp(log_density(x)))
  mean <- sum(weight * x)
  exact <- c(
    mean, sqrt(sum(weight * (x - mean)^2)),
    stats::approx(cumsum(weight) - weight / 2, x, probs, ties = "ordered")$y
  )
  coverage_of(name, function(seed) {
    anti_hmc(
      log_density, function(x) -x - wall(x), 0,
      vectorized = TRUE, control_variates = TRUE, seed = seed
    )
  }, rbind(exact), 200)
}

publish(rbind(
  few_events(1), few_events(3), one_in_ten(), funnel(),
  cut_off("Normal, with an edge at 2.5", 2.5, Inf),
  cut_off("Normal, with an edge at 3", 3, Inf),
  cut_off("Normal, with a steep wall at 3", 3, 1e8)
), "hard-coverage")
