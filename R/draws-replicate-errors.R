# Estimates from replicates, and their errors. Given the groups before it, each
# group's total is unbiased. So the totals are uncorrelated, and the error of
# any mean follows from how they differ.

# The statistics that estimate() gives for draws.
estimate_replicates <- function(x, probs = NULL, variables = NULL) {
  values <- replicate_matrix(x)
  chosen <- chosen_variables(rownames(values), variables)
  values <- values[chosen, , drop = FALSE]
  sizes <- group_sizes(design_of(x))
  groups <- length(sizes)
  if (groups < 10) {
    warn(
      "The replicates have only ", counted(groups, "group"), ", too few for ",
      "reliable errors. Raise `n`, or lower `k`.",
      class = "antithetic_short_run"
    )
  }
  rows <- lapply(seq_len(nrow(values)), function(v) {
    check_not_a_chain(values[v, ], groups)
    replicate_statistics(values[v, ], rep(seq_len(groups), sizes), probs)
  })
  stats <- as.list(as.data.frame(do.call(rbind, rows), optional = TRUE))
  c(stats, list(variable = rownames(values), k = rep(max(sizes), nrow(values))))
}

# Groups cannot show the error of a slow chain, and sorting destroys them. Both
# make neighbouring values alike, and also neighbouring quarters of groups.
# Neither coupled nor independent replicates are like that.
check_not_a_chain <- function(x, groups) {
  n <- length(x)
  if (n < 50 || anyNA(x)) return()
  likeness <- function(y) sum(y[-1] * y[-length(y)]) / sum(y^2)
  ranks <- rank(x) - (n + 1) / 2
  if (!isTRUE(likeness(ranks) > 5 / sqrt(n))) return()
  quarters <- rowsum(ranks, ceiling(seq_len(n) * 4 * groups / n))
  if (!isTRUE(likeness(quarters) > 0.4)) return()
  abort(
    "Neighbouring values of `x` are too much alike to be replicates in their ",
    "order. If they were sorted, summarise them before that. If they are a ",
    "Markov chain, give `data.frame(x, .group = 1, .chain = 1, .iteration = ",
    "seq_along(x))`, or sample it with `anti_run()`."
  )
}

# Strata make groups agree by accident. If the outcome jumps near the edge of a
# stratum, every group may have the same count above the jump, and be wrong
# alike. If it has a long tail, the groups may all have missed the far end. So
# the total is taken to be no more certain than 1.75 times the largest step in
# the outcome across one stratum. bench/replicate-coverage.R checks that factor.
least_error_of_total <- function(y, groups) {
  width <- max(min(groups, length(y) %/% 4), 1)
  1.75 * max(diff(sort.int(as.double(y)), width), 0)
}

replicate_statistics <- function(x, group, probs) {
  n <- length(x)
  groups <- group[n]
  missing <- !all(is.finite(x))
  if (missing) x <- double(n)
  totals <- function(y) c(rowsum(y - mean(y), group, reorder = FALSE))
  # With few groups, 1.96 errors make a 95% interval only if they are widened.
  widening <- if (groups > 1) stats::qt(0.975, groups - 1) / 1.96 else NA
  error_of <- function(y, factor = widening) {
    seen <- sqrt(sum(totals(y)^2) * groups / (groups - 1))
    max(factor * seen, least_error_of_total(y, groups)) / n
  }
  quantile_at <- function(p) {
    stats::quantile(x, pmin(pmax(p, 0), 1), names = FALSE)
  }
  quantiles <- quantile_at(as.double(probs))
  # The error of the distribution function, carried over to the quantile.
  quantile_errors <- vapply(seq_along(probs), function(i) {
    reach <- 2 * error_of(x <= quantiles[i])
    diff(quantile_at(probs[i] + c(-1, 1) * reach)) / 4
  }, 0)
  sd <- stats::sd(x)
  mcse <- error_of(x)
  squares <- totals(x)^2
  vrf <- n * error_of(x, 1)^2 / sd^2
  stats <- c(
    mean = mean(x), mcse = mcse, sd = sd, ess = (sd / mcse)^2, vrf = vrf,
    se = vrf * stats::sd(squares) / mean(squares) / sqrt(groups),
    mcse_sd = error_of((x - mean(x))^2) / (2 * sd),
    stats::setNames(quantiles, quantile_names(probs)),
    stats::setNames(quantile_errors, sprintf("mcse_%s", quantile_names(probs)))
  )
  replace(stats, missing | is.nan(stats), NA)
}

summarise_replicates <- function(x, probs, all_errors, variables) {
  if (length(probs) > 0) probs <- unique(check_probabilities(probs, "probs"))
  spreads <- c("sd", quantile_names(probs))
  table <- as_table(estimate_replicates(x, probs, variables)[c(
    "variable", "mean", "mcse", spreads, "ess", "vrf",
    if (all_errors) paste0("mcse_", spreads)
  )])
  structure(table, class = c("anti_summary", "data.frame"))
}
