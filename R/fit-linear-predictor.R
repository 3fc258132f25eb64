# The linear predictor of a fit, for every draw.

# Splits rows into blocks, so that a matrix of draws by rows stays near 8 MB.
row_blocks <- function(rows, draws) {
  unname(split(rows, ceiling(seq_along(rows) / max(1, 2^20 %/% draws))))
}

# eta = X beta + offset + Z u, with one row for each of the `draws` and one
# column for each of the design's `rows`.
linear_predictor <- function(draws, design, rows, predictor = "mu") {
  eta <- tcrossprod(draws$beta, design$x[rows, , drop = FALSE])
  offset <- design$offset[rows]
  if (any(offset != 0)) eta <- eta + rep(offset, each = draws$n)
  for (part in design$groups) {
    if (term_predictors(part$term)[1] != predictor) next
    eta <- eta + group_predictor(draws, part, rows)
  }
  eta
}

# One group term's share of the linear predictor.
group_predictor <- function(draws, part, rows) {
  levels <- unique(part$index[rows])
  position <- match(part$index[rows], levels)
  effects <- level_draws(draws, part, levels)
  shares <- lapply(seq_along(effects), function(j) {
    share <- effects[[j]][, position, drop = FALSE]
    z <- part$x[rows, j]
    if (all(z == 1)) share else share * rep(z, each = draws$n)
  })
  Reduce(`+`, shares)
}

# The rows that can be predicted, because they have no missing value.
complete_rows <- function(design) {
  total <- rowSums(design$x) + design$offset
  for (part in design$groups) total <- total + part$index + rowSums(part$x)
  for (part in design$others) total <- total + part$offset + rowSums(part$x)
  unname(which(!is.na(total)))
}

# A matrix of draws by rows. `transform(eta, rows)` turns the linear predictor
# of a block of rows into their values. Rows with a missing value get NA.
fill_by_blocks <- function(draws, design, transform,
                           rows = seq_len(nrow(design$x))) {
  result <- matrix(NA_real_, draws$n, length(rows))
  colnames(result) <- rownames(design$x)[rows]
  for (block in row_blocks(which(rows %in% complete_rows(design)), draws$n)) {
    eta <- linear_predictor(draws, design, rows[block])
    result[, block] <- transform(eta, rows[block])
  }
  result
}

# `copies` is how many matrices of this size the caller will hold at once.
check_matrix_size <- function(draws, rows, argument = "ndraws", copies = 1) {
  limit <- check_number(
    getOption("antithetic.max_gb", 2), "antithetic.max_gb",
    "a positive number", function(x) x > 0
  )
  gb_per_draw <- 8e-9 * rows * copies
  if (draws * gb_per_draw <= limit) return(invisible())
  abort(
    counted(draws, "draw"), " of ", counted(rows, "row"), " would take ",
    signif(draws * gb_per_draw, 2), " GB, and the limit is ", limit, " GB. ",
    "Set `", argument, "` to at most ", big(floor(limit / gb_per_draw)),
    ", use fewer rows, or raise `options(antithetic.max_gb)`."
  )
}
