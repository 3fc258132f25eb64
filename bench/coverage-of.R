# How often 95% Monte Carlo intervals cover the exact values.

probs <- c(0.025, 0.975)
estimates <- c("mean", "sd", "q2.5", "q97.5")
errors <- c("mcse", "mcse_sd", "mcse_q2.5", "mcse_q97.5")

# `fit(seed)` gives draws, and `exact` has a row for each of the `variables`.
# Coverage is pooled over them, and also given for the variable and estimate
# with the least and the most.
coverage_of <- function(name, fit, exact, runs = 500, variables = NULL) {
  warned <- plain <- logical(runs)
  iterations <- numeric(runs)
  gaps <- scores <- array(0, c(dim(exact), runs))
  for (run in seq_len(runs)) {
    table <- withCallingHandlers(
      summary(draws <- fit(run), probs, "all", variables),
      warning = function(condition) {
        warned[run] <<- TRUE
        invokeRestart("muffleWarning")
      },
      antithetic_plain_averages = function(condition) {
        plain[run] <<- TRUE
        invokeRestart("muffleMessage")
      }
    )
    iterations[run] <- max(draws$.iteration)
    gaps[, , run] <- as.matrix(table[estimates]) - exact
    scores[, , run] <- gaps[, , run] / as.matrix(table[errors])
  }
  covered <- 100 * apply(abs(scores) < 1.96, 1:2, mean)
  data.frame(
    posterior = name, runs = as.integer(runs),
    iterations = stats::median(iterations), warned = sum(warned),
    plain = sum(plain), t(stats::setNames(colMeans(covered), estimates)),
    least = min(covered), most = max(covered),
    # The first variable's mean over all runs, in its own standard errors.
    bias = mean(gaps[1, 1, ]) / stats::sd(gaps[1, 1, ]) * sqrt(runs)
  )
}
