# Where the gain on the worst mean comes from. Each step changes one thing, and
# divides the cost: the time of an iteration times its long-run variance.
data <- regression_data()[1:4]

publish(rows_of(names(data), function(name) {
  d <- data[[name]]
  steps <- list(
    c("standard", "independent"), c("marginal", "independent"),
    c("marginal", "reflected")
  )
  samplers <- lapply(steps, function(step) {
    function(n) {
      anti_probit(
        y ~ ., d, augmentation = step[1], coupling = step[2], iter = n
      )
    }
  })
  n <- ceiling(3e7 / nrow(d))
  variances <- vapply(samplers, function(sampler) {
    1 / min(summary(hushed(sampler(n)))$ess)
  }, 0)

  peer <- mcmc_probit(d)
  runs <- lapply(samplers, function(sampler) function() quiet(sampler(n %/% 8)))
  times <- do.call(race, c(function() peer(8 * (n %/% 8)), runs, rounds = 3))
  # The peer runs the standard sampler, so it has that one's variance.
  costs <- times * variances[c(1, 1:3)]
  gains <- costs[-4] / costs[-1]
  data.frame(
    data = name, vector_code = gains[1], augmentation = gains[2],
    coupling = gains[3]
  )
}), "sources")
