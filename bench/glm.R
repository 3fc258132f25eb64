# How many times sooner anti_glm() reaches a given error in the worst
# coefficient than its peers do. Our time is that of a fit with `iter = 1000`
# and its summary, and our error comes from repeated fits.
replicates <- 20

# The mean, sd and 97.5% quantile of each column of weighted draws.
weighted_statistics <- function(draws, weights) {
  mean <- colSums(weights * draws)
  quantile <- apply(draws, 2, function(x) {
    order <- order(x)
    cdf <- cumsum(weights[order]) - weights[order] / 2
    stats::approx(cdf, x[order], 0.975, ties = "ordered")$y
  })
  sd <- sqrt(colSums(weights * sweep(draws, 2, mean)^2))
  rbind(mean, sd, quantile)
}

# The rows of the design, negated where y = 0.
signed_design <- function(data) {
  (2 * data$y - 1) * stats::model.matrix(y ~ ., data)
}

# MCMCprobit with all control variates of degree 2 (Mira, Solgi and Imparato
# 2013). They correct the first two moments, and the quantile stays plain.
with_control_variates <- function(data, n = 2000) {
  function() {
    draws <- unclass(mcmcpack(MCMCpack::MCMCprobit, data)(n))
    x <- signed_design(data)
    eta <- tcrossprod(draws, x)
    score <- (exp(-eta^2 / 2) / sqrt(2 * pi) / stats::pnorm(eta)) %*% x
    centre <- colMeans(draws)
    z <- sweep(draws, 2, centre)
    pairs <- which(upper.tri(diag(ncol(x)), diag = TRUE), arr.ind = TRUE)
    i <- pairs[, 1]
    j <- pairs[, 2]
    quadratic <- z[, i] * score[, j] + z[, j] * score[, i] +
      rep(2 * (i == j), each = n)
    fit <- stats::lm.fit(cbind(1, score, quadratic), cbind(z, z^2))
    moments <- matrix(fit$coefficients[1, ], ncol = 2)
    rbind(
      mean = centre + moments[, 1], sd = sqrt(moments[, 2] - moments[, 1]^2),
      quantile = apply(draws, 2, stats::quantile, 0.975)
    )
  }
}

# Importance sampling from the Laplace approximation, on scrambled Sobol points.
# Widening it a little makes the weights steadier: on Pima.tr, that cuts the
# variance of a mean tenfold.
with_sobol_points <- function(data, n = 4096) {
  function() {
    mode <- hushed(stats::glm(y ~ ., stats::binomial("probit"), data))
    x <- signed_design(data)
    u <- spacefillr::generate_sobol_owen_set(n, ncol(x), sample.int(1e6, 1))
    z <- stats::qnorm(pmin(pmax(u, 2^-33), 1 - 2^-33))
    eta <- c(x %*% stats::coef(mode))
    ratio <- stats::dnorm(eta) / stats::pnorm(eta)
    hessian <- crossprod(x, ratio * (eta + ratio) * x)
    root <- chol((1 + 4 * ncol(x) / nrow(x)) * solve(hessian))
    draws <- sweep(z %*% root, 2, stats::coef(mode), `+`)
    log_weights <- rowSums(z^2) / 2 +
      rowSums(stats::pnorm(tcrossprod(draws, x), log.p = TRUE))
    weighted_statistics(draws, prop.table(exp(log_weights - max(log_weights))))
  }
}

# Our runs, and the reference that every sampler is held to: a run as long as
# `groups` fits, whose own error is counted as part of ours.
measure_ours <- function(formula, family, data, groups = 10, n = replicates) {
  estimates <- function(...) {
    fit <- hushed(anti_glm(formula, family, data, iter = 1000, ...))
    statistics(fit, variables = names(coef(fit)))
  }
  reference <- estimates(groups = groups)
  runs <- repeated_estimates(estimates, reference, n)
  list(reference = reference, runs = runs)
}

comparison <- function(model, data, peer, ours, ratios) {
  data.frame(
    model, data, peer, ms = 1000 * ours$runs[["seconds"]], t(ratios)
  )
}

# A peer that returns estimates is repeated as often as we are.
by_repeats <- function(estimates, ours, n = replicates) {
  cost_of(repeated_estimates(estimates, ours$reference, n)) / cost_of(ours$runs)
}

# A peer that returns draws has its errors estimated from one run of `n`.
by_one_run <- function(peer, n, ours) {
  time_to_match(peer, n, ours$runs, ours$reference) / ours$runs[["seconds"]]
}

data <- regression_data()
probit <- stats::binomial("probit")
probits <- rows_of(c("Pima.tr", "SwissLabor", "HMDA"), function(name) {
  d <- data[[name]]
  ours <- measure_ours(y ~ ., probit, d)
  ratios <- rbind(
    MCMCprobit = by_one_run(mcmcpack(MCMCpack::MCMCprobit, d), 2e4, ours),
    "MCMCprobit with control variates" =
      by_repeats(with_control_variates(d), ours),
    "Sobol importance sampling" = by_repeats(with_sobol_points(d), ours)
  )
  comparison("probit", name, rownames(ratios), ours, t(ratios))
})

# The data's name, the formula, the data, our family, and rstanarm's if it
# differs.
others <- list(
  logit = list("Pima.tr", y ~ ., data$Pima.tr, stats::binomial()),
  Poisson = list(
    "epil", y ~ lbase * trt + lage + V4, MASS::epil, stats::poisson()
  ),
  "negative binomial" = list(
    "quine", Days ~ ., MASS::quine, "negbinomial", rstanarm::neg_binomial_2()
  ),
  Gaussian = list("Boston", medv ~ ., MASS::Boston, stats::gaussian())
)
families <- rows_of(names(others), function(model) {
  case <- others[[model]]
  ours <- measure_ours(case[[2]], case[[4]], case[[3]])
  peer <- rstanarm(case[[length(case)]], case[[3]], case[[2]])
  comparison(model, case[[1]], "rstanarm", ours, by_one_run(peer, 5000, ours))
})

rare <- data.frame(x = stats::rnorm(20000), z = stats::rnorm(20000), y = 0)
risk <- stats::pnorm(-3.2 + 0.3 * rare$x - 0.2 * rare$z)
rare$y[sample.int(20000, 30, prob = risk)] <- 1
ours <- measure_ours(y ~ ., probit, rare, groups = 3, n = 8)
gibbs <- function() statistics(hushed(anti_probit(y ~ ., rare)))
rare_events <- comparison(
  "probit", "30 events in 20,000 rows", "anti_probit()", ours,
  by_repeats(gibbs, ours, n = 8)
)

publish(rbind(probits, families, rare_events), "bench-glm")
