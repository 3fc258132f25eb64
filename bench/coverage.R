# How often the 95% Monte Carlo intervals of a default anti_glm() fit, with
# control variates and the stopping rule, cover the exact values.

source(file.path("bench", "coverage-of.R"), local = TRUE)

# The exact values for a probit with a flat prior, one row a coefficient. Each
# marginal density is summed over a grid of `reach` standard errors each way,
# and then interpolated on the log scale.
by_quadrature <- function(formula, data, reach, step) {
  mode <- suppressWarnings(stats::glm(formula, stats::binomial("probit"), data))
  x <- stats::model.matrix(mode)
  events <- mode$prior.weights * mode$y
  signed <- rbind(x, -x)
  counts <- c(events, mode$prior.weights - events)
  signed <- signed[counts > 0, ]
  counts <- counts[counts > 0]
  axis <- seq(-reach, reach, step)
  others <- t(expand.grid(rep(list(axis), ncol(x) - 1)))
  rows_of(seq_len(ncol(x)), function(j) {
    first <- c(j, seq_len(ncol(x))[-j])
    root <- t(chol(stats::vcov(mode)[first, first]))
    centre <- stats::coef(mode)[first]
    log_marginal <- vapply(axis, function(z) {
      eta <- signed[, first] %*% (centre + root %*% rbind(z, others))
      log_density <- c(counts %*% stats::pnorm(eta, log.p = TRUE))
      max(log_density) + log(sum(exp(log_density - max(log_density))))
    }, 0)
    fine <- stats::spline(centre[1] + root[1] * axis, log_marginal, 2e5)
    weight <- prop.table(exp(fine$y - max(fine$y)))
    mean <- sum(weight * fine$x)
    cdf <- cumsum(weight) - weight / 2
    c(
      mean, sqrt(sum(weight * (fine$x - mean)^2)),
      stats::approx(cdf, fine$x, probs, ties = "ordered")$y
    )
  })
}

# Too many coefficients for quadrature: a run 800 times as long stands in.
by_long_run <- function(formula, data) {
  fit <- anti_glm(
    formula, stats::binomial("probit"), data,
    iter = 20000, groups = 10
  )
  as.matrix(summary(fit, probs)[estimates])
}

# 22 events in 5,000 trials, at 25 values of the predictor.
rare <- data.frame(x = stats::qnorm(stats::ppoints(25)), events = 0)
rare$events[c(6, 11, 14, 16, 18:25)] <- c(1, 1, 1, 1, 1, 1, 2, 1, 2, 3, 3, 5)

posterior <- function(formula, data, exact = by_quadrature, ...) {
  list(formula = formula, data = data, exact = exact(formula, data, ...))
}
posteriors <- list(
  "Pima.tr, 3 coefficients" = posterior(
    type ~ glu + bmi, MASS::Pima.tr,
    reach = 7.5, step = 0.25
  ),
  "Pima.tr, 8 coefficients" = posterior(type ~ ., MASS::Pima.tr, by_long_run),
  lupus = posterior(disease ~ igg + iga, lupus, reach = 20, step = 0.4),
  "22 events in 5,000" = posterior(
    cbind(events, 200 - events) ~ x, rare,
    reach = 10, step = 0.1
  )
)

regressions <- rows_of(names(posteriors), function(name) {
  case <- posteriors[[name]]
  coverage_of(name, function(seed) {
    anti_glm(case$formula, stats::binomial("probit"), case$data, seed = seed)
  }, case$exact)
})

# Stein's identity fails at the edge, and holds on the scale that `lower` gives.
half_normal <- function(name, lower) {
  exact <- c(sqrt(2 / pi), sqrt(1 - 2 / pi), stats::qnorm(0.5 + probs / 2))
  coverage_of(name, function(seed) {
    anti_hmc(
      function(x) ifelse(x > 0, -x^2 / 2, -Inf), function(x) -x, 1,
      vectorized = TRUE, control_variates = TRUE, lower = lower, seed = seed
    )
  }, rbind(exact), runs = 200)
}

publish(rbind(
  regressions, half_normal("half-normal, with an edge", -Inf),
  half_normal("half-normal, with lower = 0", 0)
), "coverage")
