# Hard posteriors, as models for sample_in_r(), and their exact answers.

# The coaching effects of Rubin (1981), and their standard errors.
schools <- list(
  y = c(28, 8, -3, 7, -1, 1, 18, 12), se = c(15, 10, 16, 11, 9, 11, 10, 18)
)

# theta ~ N(mu, tau), mu ~ N(0, 5), tau ~ half-Cauchy(0, 5). The coordinates are
# the effects, mu and log(tau). If it is not `centred`, the effects are theta
# less mu, over tau.
schools_model <- function(data = schools, centred = TRUE) {
  n <- length(data$y)
  own <- seq_len(n)
  y <- data$y
  precision <- data$se^-2
  density <- function(x) {
    mu <- x[n + 1]
    tau <- exp(x[n + 2])
    z <- if (centred) (x[own] - mu) / tau else x[own]
    gap <- y - mu - tau * z
    pull <- gap * precision
    value <- x[n + 2] * (1 - centred * n) - log1p(tau^2 / 25) -
      (sum(z^2) + sum(gap * pull) + mu^2 / 25) / 2
    slope <- if (centred) {
      c(pull - z / tau, sum(z) / tau, sum(z^2) - n)
    } else {
      c(tau * pull - z, sum(pull), tau * sum(z * pull))
    }
    slope[n + 1:2] <- slope[n + 1:2] + c(-mu / 25, 1 - 2 / (1 + 25 / tau^2))
    `attr<-`(slope, "log_prob", value)
  }
  model <- model_in_r(density, c(theta = n, mu = 1, tau = 1), c(sin(own), 0, 0))
  model$report <- function(columns, keep) {
    columns[[n + 2]] <- exp(columns[[n + 2]])
    columns[keep]
  }
  model
}

# The mean, sd, and 2.5% and 97.5% quantiles of mu and tau. Given tau, mu is
# normal, so one dimension is left for quadrature.
schools_exact <- function(data = schools) {
  tau <- exp(seq(-14, 8, length.out = 8001))
  precisions <- 1 / outer(tau^2, data$se^2, `+`)
  variance <- 1 / (rowSums(precisions) + 1 / 25)
  mean <- variance * c(precisions %*% data$y)
  log_weight <- log(tau) - log1p(tau^2 / 25) + (rowSums(log(precisions)) +
    log(variance) + mean^2 / variance - c(precisions %*% data$y^2)) / 2
  weight <- prop.table(exp(log_weight - max(log_weight)))
  moments <- function(x, within) {
    centre <- sum(weight * x)
    c(centre, sqrt(sum(weight * ((x - centre)^2 + within))))
  }
  probs <- c(0.025, 0.975)
  mu_quantiles <- vapply(probs, function(p) {
    gap <- function(q) sum(weight * stats::pnorm(q, mean, sqrt(variance))) - p
    stats::uniroot(gap, c(-100, 100), tol = 1e-9)$root
  }, 0)
  cdf <- cumsum(weight) - weight / 2
  rbind(
    mu = c(moments(mean, variance), mu_quantiles),
    tau = c(moments(tau, 0), stats::approx(cdf, tau, probs, ties = "ordered")$y)
  )
}
