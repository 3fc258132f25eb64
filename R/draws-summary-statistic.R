# Any function of the replicates, with an error by the jackknife.

check_statistic <- function(statistic, probs, all_errors) {
  check_function(statistic, "statistic")
  if (length(probs) > 0) refuse("probs", "left out with `statistic`", probs)
  if (all_errors) refuse("mcse", "\"mean\" with `statistic`", "all")
}

summarise_statistic <- function(studies, variables, drop_failed, statistic) {
  chosen <- studies$variables[chosen_variables(studies$variables, variables)]
  # A column that is empty throughout says nothing about which rows failed.
  filled <- Filter(function(name) !all(is.na(studies$columns[[name]])), chosen)
  if (length(filled) > 0) chosen <- filled
  incomplete <- is_incomplete(studies, chosen)
  value_of <- statistic_of_rows(statistic, studies$take)
  parts <- lapply(studies$cells, function(cell) {
    values <- cell_values(studies, cell, chosen)
    # Each group costs two calls, so neighbours are merged if there are many.
    cell$group <- ceiling(cell$group / ceiling(length(cell$sizes) / 128))
    estimate <- function(kept) {
      grouping <- cell_grouping(cell, kept)
      jackknife(value_of, cell$rows[kept], grouping, lapply(values, `[`, kept))
    }
    kept <- !incomplete[cell$rows]
    failed <- sum(!kept) + cell$lost
    if (!any(kept)) return(NULL)
    if (failed == 0 || drop_failed) return(cbind(estimate(kept), failed))
    # A statistic that does not use the missing values is not affected by them.
    whole <- cell$lost == 0 && !any(studies$failed[cell$rows])
    stats <- if (whole) try_or(estimate(rep(TRUE, length(kept))))
    cbind(stats %||% unknown_rows(names(value_of(cell$rows[kept]))), failed)
  })
  stats <- bound_cells(with_failed_cells(parts, studies$cells), "variable")
  if (!drop_failed && anyNA(stats$mean)) tell_of_failures(studies, chosen)
  replicate_table(studies, stats, "vrf")
}

unknown_rows <- function(names) {
  labels <- list(names, c("mean", "mcse", "vrf"))
  matrix(NA_real_, length(names), 3, dimnames = labels)
}

# A cell in which all failed gets the rows of the others, with no estimates.
with_failed_cells <- function(parts, cells) {
  names <- unique(unlist(lapply(parts, rownames))) %||% "statistic"
  Map(function(part, cell) {
    part %||% cbind(unknown_rows(names), failed = length(cell$rows) + cell$lost)
  }, parts, cells)
}

# A function from the numbers of some records to the statistic's named values.
# It is called hundreds of times, so it gives each warning only once.
statistic_of_rows <- function(statistic, take) {
  warned <- character()
  once <- function(warning) {
    if (conditionMessage(warning) %in% warned) tryInvokeRestart("muffleWarning")
    warned <<- union(warned, conditionMessage(warning))
  }
  function(rows) {
    explain <- function(error) {
      if (is_time_limit(error)) return()
      abort(
        "`statistic` must work on the replicates and on large subsets of ",
        "them, but it failed on ", big(length(rows)), ": ",
        conditionMessage(error)
      )
    }
    replicates <- take(rows)
    value <- withCallingHandlers(
      statistic(replicates),
      warning = once, error = explain
    )
    named_numbers(value)
  }
}

named_numbers <- function(value) {
  numbers <- numbers_in(value)
  if (length(numbers) == 0) {
    abort("`statistic` must return numbers, not ", describe(value), ".")
  }
  names <- names(numbers) %||% if (length(numbers) == 1) "statistic"
  if (!are_labels(names)) {
    shape <- if (is.list(value)) numbers else value
    cells <- cell_names("statistic", extents_of(shape), dimnames(shape))
    given <- nzchar(names) & !is.na(names) & !duplicated(names)
    names <- if (any(given)) ifelse(given, names, cells) else cells
  }
  stats::setNames(as.double(numbers), names)
}

# A matrix with the `mean`, `mcse` and `vrf` of each of the statistic's values.
jackknife <- function(value_of, rows, grouping, values) {
  whole <- value_of(rows)
  n <- length(rows)
  stats <- unknown_rows(names(whole))
  stats[, "mean"] <- whole
  if (length(grouping$counts) < 2 || !any(is.finite(whole))) return(stats)
  # The total influence of each of `sets`, which is exact for a mean.
  influence_of <- function(sets) {
    matrix(ncol = length(sets), vapply(sets, function(set) {
      rest <- value_of(rows[-set])
      check_same_values(whole, rest)
      (n - length(set)) * (whole - rest)
    }, whole))
  }
  # A statistic such as a sum changes with the number of replicates alone.
  # Centring the totals removes that change.
  squares_of <- function(group) {
    sets <- split(seq_len(n), group)
    totals <- influence_of(sets)
    rowSums((totals - outer(rowSums(totals), lengths(sets) / n))^2)
  }
  squares <- pmax(
    squares_of(grouping$group), half_sample_squares(influence_of, grouping)
  )
  # Sets that cut across the groups vary as if the replicates were independent.
  # Unlike single replicates, they also show the variance of a quantile.
  sets <- min(n, 100)
  variance <- squares_of(seq_len(n) %% sets) / (n - n / sets)
  stand_in <- stand_ins(n, values, length(grouping$counts))
  tried <- unique(stand_in)
  single <- influence_of(as.list(tried))
  for (i in seq_along(whole)) {
    influence <- single[i, match(stand_in, tried)]
    stats[i, -1] <- errors_of(influence, grouping, squares[i], variance[i])
  }
  replace(stats, is.nan(stats), NA)
}

check_same_values <- function(whole, rest) {
  if (length(rest) == 1 && length(whole) == 1) return()
  if (identical(names(rest), names(whole))) return()
  abort(
    "`statistic` must return the same values for any subset of the ",
    "replicates, but it returned ", listing(ticked(names(whole))),
    " and then ", listing(ticked(names(rest))), "."
  )
}

# The floor of an error needs every replicate's influence, and each costs a call
# of the statistic. So only some replicates are tried: the extremes of each
# variable, where tails and rare events are, and 256 evenly spaced ones that
# stand in for the rest.
stand_ins <- function(n, values, groups) {
  values <- utils::head(values, 100)
  depth <- min(groups + 1, ceiling(100 / max(length(values), 1)))
  extremes <- unique(unlist(lapply(values, function(x) {
    sorted <- order(x, na.last = NA)
    c(utils::head(sorted, depth), utils::tail(sorted, depth))
  })))
  rest <- setdiff(seq_len(n), extremes)
  spaced <- round(seq(1, length(rest), length.out = min(length(rest), 256)))
  c(extremes, rep_len(rest[spaced], length(rest)))
}

# Leaving out one group moves a quantile by only a few of the gaps between
# values, and those gaps vary a lot. Leaving out half of the groups moves it
# about as far as its error. The halves follow a Hadamard matrix, so for a mean
# they give exactly the sum of the groups' squared totals.
half_sample_squares <- function(influence_of, grouping) {
  groups <- length(grouping$counts)
  signs <- matrix(1)
  while (nrow(signs) < groups) signs <- rbind(c(1, 1), c(1, -1)) %x% signs
  group <- rep(seq_len(groups), grouping$counts)
  sets <- lapply(seq_len(nrow(signs))[-1], function(i) {
    which(signs[i, group] < 0)
  })
  # A statistic may fail on half of the replicates, as when an event is rare.
  squares <- 4 * rowSums(try_or(influence_of(sets), matrix(0))^2) / nrow(signs)
  replace(squares, !is.finite(squares), 0)
}
