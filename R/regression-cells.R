# Adds up the rows that are equal in every predictor. Such a cell has one linear
# predictor, so its likelihood depends on its responses only through a few sums,
# and one or two rows can stand in for it. The fit keeps the user's own rows.

# `rows` is from kernel_form(). They come back as they are unless adding up
# saves a fifth of them.
add_up_rows <- function(rows, design, groups) {
  predictors <- c(
    list(design$x), if (length(design$offset) > 0) list(design$offset),
    lapply(groups, `[[`, "index"), lapply(groups, `[[`, "x")
  )
  cell <- cells_of(predictors, rows$source, most = 0.8 * length(rows$source))
  if (is.null(cell)) return(rows)
  few <- rows$stand_ins(cell, rows$y, rows$weight)
  if (length(few$y) > 0.8 * length(rows$y)) return(rows)

  # The search for the mode starts from the same least squares as before.
  total <- cell_sums(rows$start_weight, cell)
  start <- cell_sums(rows$start_weight * rows$start, cell) / total
  share <- few$weight / cell_sums(rows$weight, cell)[few$cell]
  rows$start <- if (rows$quadratic) few$y else start[few$cell]
  rows$start_weight <- share * total[few$cell]
  rows$source <- rows$source[match(few$cell, cell)]
  replace(rows, c("y", "weight"), few[c("y", "weight")])
}

# Numbers the cells of the `source` rows of some vectors and matrices from 1, in
# order of appearance. Returns NULL as soon as there are more than `most`.
cells_of <- function(predictors, source, most) {
  n <- length(source)
  first <- rep(1L, n) # each row's first equal so far
  for (predictor in predictors) {
    # The last columns of a whitened design mix all the others.
    for (j in rev(seq_len(NCOL(predictor)))) {
      x <- if (is.matrix(predictor)) predictor[source, j] else predictor[source]
      if (all(x == x[first])) next
      pairs <- (first - 1) * n + match(x, x)
      first <- match(pairs, pairs)
      if (sum(first == seq_len(n)) > most) return(NULL)
    }
  }
  match(first, unique(first))
}

cell_sums <- function(x, cell) c(rowsum(x, cell, reorder = FALSE))

# Each of these returns the `cell`, `y` and `weight` of the rows that stand in.

# For a likelihood that is linear in y.
at_mean <- function(cell, y, weight) {
  total <- cell_sums(weight, cell)
  mean <- cell_sums(weight * y, cell) / total
  list(cell = seq_along(total), y = mean, weight = total)
}

# One row for the successes, and one for the failures.
by_outcome <- function(cell, y, weight) {
  kind <- 2 * cell + (y > 0)
  first <- !duplicated(kind)
  list(cell = cell[first], y = y[first], weight = cell_sums(weight, kind))
}

# Two rows with the cell's mean and variance.
with_variance <- function(cell, y, weight) {
  mean <- at_mean(cell, y, weight)
  sd <- sqrt(at_mean(cell, (y - mean$y[cell])^2, weight)$y)
  two_rows(mean, mean$y - sd, mean$y + sd)
}

# Here y is the log of the response. Two responses m (1 - d) and m (1 + d) have
# the cell's mean m, and its mean log if log(1 - d^2) / 2 = mean(y) - log(m).
with_mean_log <- function(cell, y, weight) {
  mean <- at_mean(cell, y, weight)
  gap <- pmax(log1p(at_mean(cell, expm1(y - mean$y[cell]), weight)$y), 0)
  high <- mean$y + gap + log1p(sqrt(-expm1(-2 * gap)))
  two_rows(mean, 2 * mean$y - high, high)
}

# A cell whose responses are all the same needs only one.
two_rows <- function(mean, low, high) {
  spread <- low != high
  weight <- mean$weight / (1 + spread)
  list(
    cell = c(mean$cell, mean$cell[spread]), y = c(low, high[spread]),
    weight = c(weight, weight[spread])
  )
}
