# A regression's coefficients come in blocks: the mean's with any thresholds,
# and then those of each other parameter. Each block is checked and whitened
# alone, so that a predictor reads only its own columns.

# Each block has its model matrix `x`, the `model` and `family` as
# whitened_design() reads them, and the `rows` of its priors.
coefficient_blocks <- function(spec, x, family) {
  rows <- lapply(coefficient_rows(spec$priors), on_link_scale)
  owners <- predictors_of(rows)
  parts <- likelihood_parts(spec)
  mean <- list(x = x, model = parts[[1]]$spec, family = parts[[1]]$family)
  if (length(spec$thresholds) > 0) mean <- threshold_block(mean)
  others <- lapply(by_name(spec$others), function(name) {
    part <- Find(function(part) part$first == name, parts, nomatch = parts[[1]])
    other_block(spec$others[[name]], family$parameters[[name]], part$spec)
  })
  blocks <- c(list(mu = mean), others)
  Map(function(block, name) {
    c(block, list(rows = rows[owners == name]))
  }, blocks, names(blocks))
}

other_block <- function(other, declared, spec) {
  n <- length(spec$weights)
  x <- other[["x"]] %||% matrix(1, n, length(other$coefficients))
  colnames(x) <- other$coefficients
  offset <- other$offset %||% 0
  # The kernel needs a finite predictor, even for a chance of 0.
  if (!is.null(other$fixed)) {
    offset <- max(parameter_link(other$link)$link(other$fixed), -500)
  }
  spec$terms <- other$terms
  spec$frame <- list(`(offset)` = rep_len(offset, n))
  list(x = x, model = spec, family = list(separation = declared$separation))
}

whitened_block <- function(block) {
  normal <- normal_stand_in(block$rows, as.character(colnames(block$x)))
  whitened_design(block$x, block$model, block$family, normal)
}

# One design of the form of whitened_design() from those of the blocks. In `x`
# and `offset`, each predictor's rows follow the last one's.
stacked_design <- function(designs, spec) {
  n <- length(spec$weights)
  if (length(spec$thresholds) > 0) return(with_gap_rows(designs[[1]], spec))
  if (length(designs) == 1) return(designs[[1]])
  field <- function(name) unname(lapply(designs, `[[`, name))
  c(joined_design(designs), list(
    x = block_diagonal(field("x")),
    offset = unlist(lapply(field("offset"), function(offset) {
      if (length(offset) > 0) offset else double(n)
    }))
  ))
}

# Joins the priors and transformations of several designs, whose coefficients
# follow one another. It does not join their rows.
joined_design <- function(designs) {
  if (length(designs) == 1) return(designs[[1]])
  field <- function(name) unname(lapply(designs, `[[`, name))
  matrices <- c("precision", "prior_root", "unwhiten", "root")
  names(matrices) <- matrices
  gaps <- block_diagonal(lapply(designs, function(design) {
    design[["gaps"]] %||% design$root[0, , drop = FALSE]
  }))
  c(lapply(matrices, function(name) block_diagonal(field(name))), list(
    prior_rows = flattened(field("prior_rows")),
    prior_mean = unlist(field("prior_mean")), gaps = if (nrow(gaps) > 0) gaps
  ))
}

block_diagonal <- function(matrices) {
  heights <- vapply(matrices, nrow, 0L)
  widths <- vapply(matrices, ncol, 0L)
  whole <- matrix(0, sum(heights), sum(widths))
  places <- function(sizes, i) sum(sizes[seq_len(i - 1)]) + seq_len(sizes[i])
  for (i in seq_along(matrices)) {
    whole[places(heights, i), places(widths, i)] <- matrices[[i]]
  }
  whole
}
