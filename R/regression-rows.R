# A regression's rows in the form that its kernel reads (src/kernels).

# Row i is row `source[i]` of the design, with the response `y` and a positive
# `weight`. The other fields are described at kernel_form().
likelihood_rows <- function(problem) {
  design <- problem$design
  rows <- kernel_form(problem$family$kernel, problem$fit)
  groups <- problem$fit$groups
  # Without group terms, a Gaussian model has a shorter summary than its cells.
  plain_gaussian <- rows$quadratic && length(groups) == 0
  if (!plain_gaussian) rows <- add_up_rows(rows, design, groups)
  source <- rows$source
  every_row <- identical(source, seq_len(nrow(design$x)))
  rows$x <- if (every_row) design$x else design$x[source, , drop = FALSE]
  rows$offset <- if (length(design$offset) > 0) design$offset[source] else 0
  few_suffice <- plain_gaussian && length(source) > ncol(design$x) + 1
  if (few_suffice) sufficient_rows(rows) else rows
}

# * The variance of the dispersion is reported as sd^`dispersion_power`, and
#   `dispersion_noise` is the `noise` of src/regression/variances.h.
# * `dispersion_share(eta, dispersion)` is the part of each row's variance that
#   is proportional to the dispersion.
# * The normaliser depends on the data through its `values` and their `counts`.
# * The search for the mode starts from a least-squares fit to `start`, with the
#   weights `start_weight`.
# * `stand_ins()` adds up equal rows (R/regression-cells.R).
kernel_form <- function(kernel, fit) {
  source <- which(fit$weights > 0)
  y <- as.double(fit$y[source])
  weight <- as.double(fit$weights[source])
  common <- list(
    kernel = kernel, source = source, y = y, weight = weight, start = y,
    start_weight = weight, n = length(source), quadratic = FALSE,
    dispersion_power = 0, dispersion_noise = 0, stand_ins = at_mean,
    dispersion_share = function(eta, dispersion) 1,
    normaliser_values = double(), normaliser_counts = double()
  )
  own <- switch(kernel,
    gaussian = c(
      list(quadratic = TRUE, dispersion_power = 1, stand_ins = with_variance),
      tally(1, length(y))
    ),
    poisson = list(start = log(y + 0.1), start_weight = weight * (y + 0.1)),
    negbinomial = c(tally(y[y > 0], weight[y > 0]), list(
      start = log(y + 0.5), dispersion_power = -2,
      dispersion_noise = 1 / (stats::weighted.mean(y, weight) + 0.01),
      dispersion_share = function(eta, dispersion) {
        stats::plogis(eta + log(dispersion))
      }
    )),
    gamma = c(
      list(y = log(y), start = log(y), dispersion_power = -2),
      stand_ins = with_mean_log,
      tally(weight, rep(1, length(y)))
    ),
    binary_rows(fit$successes, fit$failures, source)
  )
  replace(common, names(own), own)
}

tally <- function(values, counts) {
  distinct <- unique(values)
  totals <- rowsum(as.double(counts), match(values, distinct), reorder = FALSE)
  list(normaliser_values = distinct, normaliser_counts = c(totals))
}

# A row with both outcomes becomes two rows. A success is 1 and a failure -1.
binary_rows <- function(successes, failures, source) {
  both <- which(successes > 0 & failures > 0)
  succeeded <- c(successes[source] > 0, logical(length(both)))
  source <- c(source, both)
  weight <- as.double(failures[source])
  weight[succeeded] <- successes[source[succeeded]]
  list(
    source = source, y = 2 * succeeded - 1, weight = weight, start = 0,
    start_weight = weight / 4, stand_ins = by_outcome
  )
}

# A Gaussian likelihood depends on the rows only through the cross-products of
# [X y], so the p + 1 rows of their triangular root can stand in for them.
sufficient_rows <- function(rows) {
  p <- ncol(rows$x)
  root <- cpp_root(
    cbind(rows$x, rows$y - rows$offset), rows$weight, matrix(0, 0, p + 1)
  )
  rows$x <- root[, seq_len(p), drop = FALSE]
  rows$y <- rows$start <- root[, p + 1]
  rows$weight <- rows$start_weight <- rep(1, p + 1)
  rows$offset <- 0
  rows$source <- NULL
  rows
}
