# Other choices of k and coupling for anti_probit(), at 8,000 kept draws.
# Each gain is the default's time to a given error over the candidate's.

candidates <- list(
  list(8, "reflected"), list(8, "ilhs"), list(8, "lhs"),
  list(8, anti_coupling("ilhs", 3)), list(8, "displacement"), list(8, "normal"),
  list(2, "reflected"), list(4, "reflected"), list(6, "reflected"),
  list(12, "reflected"), list(16, "reflected"), list(16, "ilhs")
)

data <- regression_data()[1:4]
costs <- lapply(data, function(d) {
  reference <- reference_values(d)
  fits <- lapply(candidates, function(candidate) {
    k <- candidate[[1]]
    function() {
      hushed(anti_probit(
        y ~ ., d, k = k, iter = 8000 %/% k, coupling = candidate[[2]]
      ))
    }
  })
  errors <- rows_of(fits, function(fit) {
    repeated_fits(fit, reference, replicates_for(d))[-1]
  })
  # The gaps are small, so the times come from a race.
  errors * do.call(race, c(fits, rounds = 21))
})
gains <- lapply(costs, function(cost) t(cost[1, ] / t(cost)))
over_data <- function(statistic) {
  exp(rowMeans(log(sapply(gains, function(gain) gain[, statistic]))))
}
publish(data.frame(
  k = vapply(candidates, `[[`, 0, 1),
  coupling = vapply(candidates, function(x) format(x[[2]]), ""),
  lapply(gains, function(gain) gain[, "mean"]),
  mean = over_data("mean"), sd = over_data("sd"),
  quantile = over_data("quantile")
), "bench-defaults")
