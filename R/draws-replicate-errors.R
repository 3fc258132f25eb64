# The errors of estimates from replicates. Given the groups before it, each
# group's total is unbiased. So the totals are uncorrelated, and the error of
# any mean follows from how they differ.
#
# Every other estimate is treated as a mean of influences: a replicate's
# influence is n times what it adds to the estimate. That of a failed replicate
# is 0, so it is left out, and the others keep their groups.

# `group` has the group of each replicate that remains, out of the `planned`
# number. The result is `thinned` if at least as many replicates are missing as
# there are groups.
grouping_of <- function(group, planned) {
  counts <- rle(group)$lengths
  groups <- length(counts)
  # Satterthwaite's number of equal groups that these are worth, if a total's
  # variance is in proportion to its size. It is rounded so that nearly equal
  # groups count as equal.
  worth <- if (groups > 1) max(round(sum(counts)^2 / sum(counts^2)), 2) else NA
  list(
    group = group, counts = counts, worth = worth,
    thinned = planned - length(group) >= groups,
    # With few groups, 1.96 errors make a 95% interval only if they are widened.
    widening = stats::qt(0.975, worth - 1) / 1.96
  )
}

group_totals <- function(influence, grouping) {
  c(rowsum(influence - mean(influence), grouping$group, reorder = FALSE))
}

# The `mcse` and `vrf` of an estimate. `squares` is the sum of the groups'
# squared totals, and `variance` is n times the variance that the estimate would
# have from independent replicates.
errors_of <- function(influence, grouping,
                      squares = sum(group_totals(influence, grouping)^2),
                      variance = stats::var(influence)) {
  n <- length(influence)
  if (n < 2 || !all(is.finite(influence))) return(c(mcse = NA, vrf = NA) + 0)
  seen <- sqrt(squares * grouping$worth / (grouping$worth - 1))
  least <- least_error_of_total(influence, length(grouping$counts))
  # The groups can also agree by accident on how many replicates fail. A failure
  # makes an influence jump to 0, so the floor covers the largest such jump.
  if (grouping$thinned) {
    least <- max(least, abs(influence - mean(influence)))
  }
  vrf <- max(seen, least)^2 / (n * variance)
  c(
    mcse = max(grouping$widening * seen, least) / n,
    vrf = if (is.finite(vrf)) vrf else NA
  )
}

# The error that anti_summary(na.rm = TRUE) gives the mean of `y`.
error_of_mean <- function(y, sizes) {
  kept <- !is.na(y)
  grouping <- grouping_of(rep(seq_along(sizes), sizes)[kept], length(y))
  errors_of(as.double(y[kept]), grouping)[["mcse"]]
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

# Refuses a slow Markov chain, whose error the groups cannot show, and sorted
# replicates, which have lost their groups. In both, neighbouring values are
# alike, and so are neighbouring quarters of groups. That is true of neither
# coupled nor independent replicates.
check_not_a_chain <- function(x, groups, name) {
  x <- x[!is.na(x)]
  n <- length(x)
  if (n < 50) return()
  likeness <- function(y) sum(y[-1] * y[-length(y)]) / sum(y^2)
  ranks <- rank(x) - (n + 1) / 2
  if (!isTRUE(likeness(ranks) > 5 / sqrt(n))) return()
  quarters <- rowsum(ranks, ceiling(seq_len(n) * 4 * groups / n))
  if (!isTRUE(likeness(quarters) > 0.4)) return()
  abort(
    "Neighbouring values of ", ticked(name), " are too much alike to be ",
    "replicates in their order. If they were sorted, summarise them before ",
    "that. If they come from several conditions, name those in `by`. If they ",
    "are no outcome, leave them out of `variables`. If they are a Markov ",
    "chain, give `data.frame(x, .group = 1, .chain = 1, .iteration = ",
    "seq_along(x))`, or sample it with `anti_run()`."
  )
}

# The statistics that estimate() gives for draws.
replicate_statistics <- function(x, grouping, probs) {
  unknown <- length(x) == 0 || !all(is.finite(x))
  if (unknown) x <- double(length(grouping$group))
  error_of <- function(y) errors_of(y, grouping)[["mcse"]]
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
  errors <- errors_of(x, grouping)
  squares <- group_totals(x, grouping)^2
  spread <- stats::sd(squares) / mean(squares) / sqrt(length(squares))
  stats <- c(
    mean = mean(x), errors, sd = sd, ess = (sd / errors[["mcse"]])^2,
    se = errors[["vrf"]] * spread,
    mcse_sd = error_of((x - mean(x))^2) / (2 * sd),
    stats::setNames(quantiles, quantile_names(probs)),
    stats::setNames(quantile_errors, sprintf("mcse_%s", quantile_names(probs)))
  )
  replace(stats, unknown | is.nan(stats), NA)
}
