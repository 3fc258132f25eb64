# Other choices of k and coupling for anti_probit(), at 8,000 kept draws.
# Each gain is the default's time to a given error over the candidate's.

candidates <- list(
  list(8, "reflected"), list(8, "ilhs"), list(8, "lhs"), list(8, "normal"),
  list(8, "displacement"), list(2, "reflected"), list(4, "reflected"),
  list(16, "reflected")
)

# For each statistic, the worst coefficient's mean squared error about
# `reference`, over its posterior variance.
squared_errors <- function(fit, reference, replicates = 300) {
  squares <- replicate(replicates, (statistics(fit()) - reference)^2)
  apply(t(rowMeans(squares, dims = 2)) / reference["sd", ]^2, 2, max)
}

data <- regression_data()[1:3]
costs <- lapply(data, function(d) {
  # As long as 100 default fits.
  reference <- statistics(quiet(anti_probit(y ~ ., d, iter = 5e4, groups = 2)))
  fits <- lapply(candidates, function(candidate) {
    k <- candidate[[1]]
    function() {
      hushed(anti_probit(
        y ~ ., d, k = k, iter = 8000 %/% k, coupling = candidate[[2]]
      ))
    }
  })
  errors <- rows_of(fits, function(fit) squared_errors(fit, reference))
  # The gaps are small, so the times come from a race.
  errors * do.call(race, c(fits, rounds = 21))
})
gains <- lapply(costs, function(cost) t(cost[1, ] / t(cost)))
over_data <- function(statistic) {
  exp(rowMeans(log(sapply(gains, function(gain) gain[, statistic]))))
}
publish(data.frame(
  k = vapply(candidates, `[[`, 0, 1),
  coupling = vapply(candidates, `[[`, "", 2),
  mean = over_data("mean"), sd = over_data("sd"),
  quantile = over_data("quantile")
), "defaults")
