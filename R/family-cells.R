# Rows that stand in for a cell of rows with equal predictors. Each function
# returns the `cell`, `y` and `weight` of those that stand in.

cell_sums <- function(x, cell) c(rowsum(x, cell, reorder = FALSE))

# For a likelihood that is linear in y.
at_mean <- function(cell, y, weight) {
  total <- cell_sums(weight, cell)
  mean <- cell_sums(weight * y, cell) / total
  list(cell = seq_along(total), y = mean, weight = total)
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

# For any likelihood: one row for each distinct response.
by_value <- function(cell, y, weight) {
  kind <- cell + max(cell) * (match(y, unique(y)) - 1)
  first <- !duplicated(kind)
  list(cell = cell[first], y = y[first], weight = cell_sums(weight, kind))
}
