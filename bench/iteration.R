# Nanoseconds for each row in one iteration of one chain. The time of a short
# call is taken from that of a long one, which leaves the sampling alone.
data <- regression_data()

publish(rows_of(names(data), function(name) {
  d <- data[[name]]
  n <- ceiling(4e6 / nrow(d))
  ours <- function(path) {
    function(n) {
      on_path(path, quiet(anti_probit(y ~ ., d, iter = n, warmup = 0)))
    }
  }
  samplers <- c(
    MCMCprobit = mcmcpack(MCMCpack::MCMCprobit, d, 0), bayesm = bayesm(d, 0),
    sapply(simd_paths(), ours)
  )
  runs <- function(n) lapply(samplers, function(run) function() run(n))
  times <- matrix(do.call(race, c(runs(10), runs(10 + n))), ncol = 2)
  chains <- ifelse(names(samplers) %in% simd_paths(), 8, 1)
  each <- 1e9 * (times[, 2] - times[, 1]) / (n * nrow(d) * chains)
  data.frame(data = name, t(stats::setNames(each, names(samplers))))
}), "bench-iteration")
