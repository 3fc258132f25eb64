# How often the stated 95% Monte Carlo intervals of anti_run() and
# anti_replicate() cover an exact answer, at their default settings.

calls <- 1000

# `estimate()` returns a summary, with rows in the order of the `exact` values.
coverage_of <- function(name, estimate, exact) {
  columns <- c(mean = "mcse", sd = "mcse_sd", q97.5 = "mcse_q97.5")
  covered <- replicate(calls, {
    table <- hushed(estimate())
    vapply(names(exact), function(statistic) {
      gaps <- abs(table[[statistic]] - exact[[statistic]])
      mean(gaps < 1.96 * table[[columns[[statistic]]]])
    }, 0)
  })
  shares <- stats::setNames(rowMeans(rbind(covered)), names(exact))
  data.frame(
    program = name, mean = 100 * shares[["mean"]],
    sd = unname(100 * shares["sd"]), quantile = unname(100 * shares["q97.5"])
  )
}

summary_of <- function(x) anti_summary(x, 0.975, "all")

rainfall <- function(y, sweeps) {
  mu <- numeric(sweeps)
  sigma <- sd(y)
  for (i in seq_len(sweeps)) {
    mu[i] <- rnorm(1, mean(y), sigma / sqrt(length(y)))
    sigma <- 1 / sqrt(rgamma(1, length(y) / 2, sum((y - mu[i])^2) / 2))
  }
  mu
}
# Its posterior is Student's t.
spread <- sd(precip) / sqrt(70)

pump_rates <- function(sweeps) {
  failures <- c(5, 1, 5, 14, 3, 19, 1, 1, 4, 22)
  times <- c(
    94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48
  )
  draws <- matrix(1, sweeps, 2)
  for (i in 2:sweeps) {
    lambda <- rgamma(10, 1.802 + failures, draws[i - 1, 1] + times)
    draws[i, ] <- c(rgamma(1, 18.03, 1 + sum(lambda)), lambda[7])
  }
  draws
}

metropolis <- function(sweeps) {
  x <- numeric(sweeps)
  for (i in 2:sweeps) {
    proposal <- x[i - 1] + rnorm(1, 0, 2.4)
    accepted <- log(runif(1)) < (x[i - 1]^2 - proposal^2) / 2
    x[i] <- if (accepted) proposal else x[i - 1]
  }
  x
}

power <- function() {
  a <- rnorm(20)
  b <- rnorm(20, 0.8)
  abs(mean(b) - mean(a)) > qt(0.975, 38) * sqrt((var(a) + var(b)) / 20)
}

# A product of independent factors, whose mean is the product of theirs.
benefit <- function() rbeta(1, 70, 30) * rlnorm(1, -0.3, 0.15) * rgamma(1, 25)

Rcpp::sourceCpp(
  file.path("tests", "testthat", "cpp", "samplers.cpp"),
  env = environment()
)
pumps <- environment(test_helpers("updates")$pumps_update)

publish(rbind(
  coverage_of(
    "`anti_run()`: Gibbs, a normal mean",
    function() summary_of(anti_run(rainfall(precip, 520), warmup = 20)),
    list(
      mean = mean(precip), sd = spread * sqrt(69 / 67),
      q97.5 = mean(precip) + spread * qt(0.975, 69)
    )
  ),
  coverage_of(
    "`anti_run()`: Gibbs, the pumps",
    function() summary_of(anti_run(pump_rates(520), warmup = 20)),
    list(mean = c(2.47097489, 0.82829080)) # by quadrature
  ),
  coverage_of(
    "`anti_run()`: the pumps, in Rcpp",
    function() {
      draws <- anti_run(
        pumps_in_rcpp(520, pumps$failures, pumps$times),
        warmup = 20
      )
      summary_of(draws)
    },
    list(mean = c(2.47097489, 0.07027894))
  ),
  coverage_of(
    "`anti_run()`: a lognormal walk, in Armadillo",
    function() {
      summary_of(anti_run(exp(walk_in_armadillo(520) / 2), warmup = 20))
    },
    list(
      mean = exp(1 / 8), sd = sqrt(exp(1 / 2) - exp(1 / 4)),
      q97.5 = exp(qnorm(0.975) / 2)
    )
  ),
  coverage_of(
    "`anti_run()`: Metropolis",
    function() summary_of(anti_run(metropolis(1020), warmup = 20)),
    list(mean = 0, sd = 1, q97.5 = qnorm(0.975))
  ),
  coverage_of(
    "`anti_replicate()`: a smooth product",
    function() summary_of(anti_replicate(2000, benefit())),
    list(mean = 0.7 * exp(-0.3 + 0.15^2 / 2) * 25)
  ),
  coverage_of(
    "`anti_replicate()`: a skewed sum",
    function() summary_of(anti_replicate(2000, sum(rexp(3)))),
    list(mean = 3, sd = sqrt(3), q97.5 = qgamma(0.975, 3))
  ),
  coverage_of(
    "`anti_replicate()`: power, n = 500",
    function() summary_of(anti_replicate(500, power())),
    list(mean = power.t.test(20, 0.8, strict = TRUE)$power)
  )
), "program-coverage")
