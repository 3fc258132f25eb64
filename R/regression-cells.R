# Adds up the rows that are equal in every predictor. Such a cell has one linear
# predictor, so its likelihood depends on its responses only through a few sums,
# and one or two rows can stand in for it. The fit keeps the user's own rows.

# `rows` is from kernel_form(). They come back as they are unless adding up
# saves a fifth of them.
add_up_rows <- function(rows, design, pieces) {
  stacked <- list(design$x, if (length(design$offset) > 0) design$offset)
  # This sets each predictor's columns beside the last one's.
  n <- nrow(design$x) / length(rows$predictors)
  if (n < nrow(design$x)) {
    stacked <- lapply(stacked, function(x) matrix(as.double(x), n))
  }
  predictors <- c(
    Filter(length, stacked),
    lapply(pieces, `[[`, "index"), lapply(pieces, `[[`, "x")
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
