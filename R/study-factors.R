# A study's factors and their standard errors, from its replicates.

# `coupled` and `baseline` have a row for each replicate, with its time in the
# first column and its estimates in the others.
compare_runs <- function(coupled, baseline, truth) {
  times <- list(coupled[, 1], baseline[, 1])
  values <- list(coupled[, -1, drop = FALSE], baseline[, -1, drop = FALSE])
  if (all(values[[2]] == rep(values[[2]][1, ], each = nrow(baseline)))) {
    abort("Every replicate gave the same estimates. Does `sampler` fix a seed?")
  }
  about <- function(x, centre) sweep(x, 2, centre)
  squares <- lapply(values, function(x) about(x, colMeans(x))^2)
  variance <- ratio_of_means(squares)
  cost <- stats::median(times[[1]]) / stats::median(times[[2]])
  # The relative standard error of each median.
  cost_error <- vapply(times, function(x) {
    sqrt(pi / 2 / length(x)) * stats::mad(x) / stats::median(x)
  }, 0)
  table <- list(
    vrf = variance$ratio, se = variance$se, cost = cost,
    vrf_time = cost * variance$ratio,
    se_time = cost * sqrt(variance$se^2 + variance$ratio^2 * sum(cost_error^2))
  )
  if (!is.null(truth)) {
    errors <- lapply(values, about, truth)
    bias <- ratio_of_means(errors)
    spread <- root_of(variance)
    rmse <- root_of(ratio_of_means(lapply(errors, `^`, 2)))
    table <- c(table, list(
      rel_bias = abs(bias$ratio), rel_sd = spread$ratio, rel_rmse = rmse$ratio,
      se_bias = bias$se, se_sd = spread$se, se_rmse = rmse$se
    ))
  }
  data.frame(lapply(table, function(x) replace(unname(x), is.nan(x), NA)))
}

# The ratio of the column means of two independent samples, with its standard
# error by the delta method.
ratio_of_means <- function(samples) {
  means <- lapply(samples, colMeans)
  errors <- lapply(samples, function(x) apply(x, 2, stats::var) / nrow(x))
  ratio <- means[[1]] / means[[2]]
  se <- sqrt(errors[[1]] + ratio^2 * errors[[2]]) / abs(means[[2]])
  list(ratio = ratio, se = se)
}

root_of <- function(x) {
  list(ratio = sqrt(x$ratio), se = x$se / (2 * sqrt(x$ratio)))
}
