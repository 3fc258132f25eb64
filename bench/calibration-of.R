# Simulation-based calibration (Talts et al. 2018). Parameters come from the
# prior, and data from the model, both in plain R. If the sampler is right, the
# rank of each true value among its posterior draws is uniform. The data are
# few, so that the priors and their Jacobians matter.

# Among 99 draws, one from each iteration, from the chains in turn.
ranks_among <- function(fit, truth) {
  rows <- fit$.chain == fit$.iteration %% 8 + 1
  colSums(as.matrix(fit)[rows, names(truth)] < rep(truth, each = 99))
}

# Each variable's ranks get a test of ten equal bins, and one of their mean. The
# p-value is the least of those, times their number.
calibration_of <- function(name, groups, simulate_ranks, simulations = 1000) {
  ranks <- replicate(simulations, simulate_ranks())
  p <- apply(ranks, 1, function(rank) {
    shift <- (mean(rank) - 49.5) / sqrt((100^2 - 1) / 12 / simulations)
    bins <- tabulate(rank %/% 10 + 1, 10)
    c(stats::chisq.test(bins)$p.value, 2 * stats::pnorm(-abs(shift)))
  })
  data.frame(
    family = name, groups = groups, variables = nrow(ranks),
    p = min(1, length(p) * min(p))
  )
}
