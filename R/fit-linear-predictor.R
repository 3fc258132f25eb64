# The linear predictor of a fit, for every draw.

# Rows in blocks, so that draws times rows stays near 8 MB.
row_blocks <- function(rows, draws) {
  unname(split(rows, ceiling(seq_along(rows) / max(1, 2^20 %/% draws))))
}

# One row a draw, one column for each of `rows`.
linear_predictor <- function(beta, design, rows) {
  eta <- tcrossprod(beta, design$x[rows, , drop = FALSE])
  offset <- design$offset[rows]
  if (any(offset != 0)) eta + rep(offset, each = nrow(beta)) else eta
}
