# Where each group effect and each row lies in the sampler's arrays
# (src/regression/model.h). Indices for C++ start at 0.

# Terms on the same levels form one grouping factor, with q effects a level.
# The effects lie factor by factor, and within a factor level by level.
effect_layout <- function(groups, rows, table) {
  factors <- grouping_factors(groups, rows)
  n <- length(rows$y)
  effect <- matrix(0L, n, 0)
  z <- matrix(0, n, 0)
  for (factor in factors) {
    first <- factor$first + (factor$index - 1L) * factor$q
    effect <- cbind(effect, outer(first, seq_len(factor$q) - 1L, `+`))
    z <- cbind(z, factor$z)
  }
  owner <- match(unlist(lapply(factors, `[[`, "predictors")), rows$predictors)
  sizes <- vapply(factors, function(factor) length(factor$effects), 0L)
  terms <- term_layout(groups, factors, table)
  design <- sparse_design(effect, z, sum(sizes), owner, length(rows$predictors))
  c(thread_blocks(n, ncol(rows$x), factors), list(
    factors = factors, terms = terms, n_effects = sum(sizes),
    reported = as.integer(unlist(lapply(terms, `[[`, "effects"))),
    predictors = lapply(seq_along(rows$predictors), function(k) {
      c(read_columns(rows, k), picked_effects(design, owner == k))
    }),
    n_dense = dense_effects(sizes, n), z = design
  ))
}

# The `SparseDesign` of src/regression/sparse_design.h. Loading the package
# Matrix for it would take ten times as long as a small fit.
sparse_design <- function(effect, z, n_effects, owner = rep(1L, ncol(z)),
                          n_predictors = 1) {
  list(
    effect = `storage.mode<-`(effect, "integer"), z = z, owner = owner - 1L,
    n_effects = n_effects, n_predictors = n_predictors
  )
}

times_z <- function(z, u) cpp_sparse_product(z, u, FALSE)

times_z_transposed <- function(z, x) cpp_sparse_product(z, x, TRUE)

# The run of columns that predictor `k` needs.
read_columns <- function(rows, k) {
  used <- seq_len(ncol(rows$x))
  if (length(rows$predictors) > 1) {
    own <- (k - 1) * length(rows$y) + seq_along(rows$y)
    used <- which(colSums(rows$x[own, , drop = FALSE] != 0) > 0)
  }
  if (length(used) == 0) return(list(first_column = 0, p = 0))
  list(first_column = used[1] - 1, p = max(used) - used[1] + 1)
}

picked_effects <- function(design, columns) {
  effect <- design$effect[, columns, drop = FALSE]
  z <- design$z[, columns, drop = FALSE]
  intercept <- colSums(z != 1) == 0
  list(
    n_intercepts = sum(intercept), n_slopes = sum(!intercept),
    z = z[, !intercept, drop = FALSE],
    effect = effect[, order(!intercept), drop = FALSE]
  )
}

# The last factors are eliminated exactly if that costs no more than the rows
# do. It takes their dense matrix, and an entry between each of their effects
# and each of those between them and the first factor.
dense_effects <- function(sizes, n) {
  totals <- cumsum(rev(sizes[-1]))
  between <- sum(sizes[-1]) - totals
  affordable <- totals <= min(400, sqrt(4 * n + 2500)) &
    totals * between <= 16 * n
  max(totals[affordable], 0)
}

# The factor with the most effects comes first, since its levels are then
# independent given the others.
grouping_factors <- function(groups, rows) {
  same_as <- vapply(groups, function(term) {
    Position(function(other) {
      identical(other$index, term$index) && identical(other$levels, term$levels)
    }, groups)
  }, 0L)
  factors <- lapply(unique(same_as), function(i) {
    terms <- which(same_as == i)
    z <- do.call(cbind, lapply(groups[terms], `[[`, "x"))
    list(
      terms = terms, index = groups[[i]]$index[rows$source], q = ncol(z),
      z = unname(z[rows$source, , drop = FALSE]),
      n_levels = length(groups[[i]]$levels),
      predictors = unlist(lapply(groups[terms], term_predictors))
    )
  })
  sizes <- vapply(factors, function(factor) factor$q * factor$n_levels, 0L)
  factors <- factors[order(-sizes)]
  first <- first_root <- 0L
  for (f in seq_along(factors)) {
    q <- factors[[f]]$q
    size <- q * factors[[f]]$n_levels
    factors[[f]] <- c(factors[[f]], list(
      first = first, first_root = first_root, effects = first + seq_len(size),
      # Where the q x q matrices of its levels lie among those of all levels.
      entries = sum(lengths(lapply(factors, `[[`, "entries"))) +
        seq_len(q * size)
    ))
    first <- first + size
    first_root <- first_root + q * q
  }
  factors
}

# The fields of `Term` in src/regression/variances.h. A term has the `columns`
# of its `factor`, the `scales` and `correlations` of the model, and `effects`.
term_layout <- function(groups, factors, table) {
  widths <- vapply(groups, function(term) ncol(term$x), 0L)
  lapply(seq_along(groups), function(i) {
    f <- Position(function(factor) i %in% factor$terms, factors)
    factor <- factors[[f]]
    skipped <- sum(widths[factor$terms[factor$terms < i]])
    columns <- skipped + seq_len(widths[i])
    effects <- matrix(factor$effects - 1L, factor$q)[columns, , drop = FALSE]
    scales <- within_block(table, paste("sd", i))
    correlations <- within_block(table, paste("cor", i))
    list(
      q = widths[i], first_scale = scales[1] - 1,
      first_correlation = c(correlations, 1)[1] - 1, stride = factor$q,
      first_root = factor$first_root + skipped * (factor$q + 1),
      factor = f, columns = columns, scales = scales,
      correlations = correlations, effects = c(t(effects))
    )
  })
}

# Cuts the rows into the blocks that threads share. Their number depends on the
# data alone. Each block keeps its own sum for every coefficient and effect that
# it shares with others, so there are few blocks where those are many.
thread_blocks <- function(n, p, factors) {
  wanted <- min(max(n / 2048, 1), 64)
  sizes <- vapply(factors, function(factor) length(factor$effects), 0L)
  owned <- length(factors) > 0 && factors[[1]]$n_levels >= 16 * wanted
  shared <- p + sum(if (owned) sizes[-1] else sizes)
  blocks <- 2^floor(log2(max(min(wanted, n / (8 * shared)), 1)))
  row_ends <- ceiling(n * seq_len(blocks) / blocks)
  if (length(factors) == 0) {
    return(list(
      order = seq_len(n) - 1L, row_ends = row_ends, level_ends = 0 * row_ends,
      n_owned = 0
    ))
  }
  first <- factors[[1]]
  counts <- tabulate(first$index, first$n_levels)
  level_ends <- 0 * row_ends
  if (owned) {
    ends <- unique(c(8 * seq_len(first$n_levels %/% 8), first$n_levels))
    reached <- findInterval(row_ends - 1, cumsum(counts)[ends]) + 1
    level_ends <- unique(c(ends[reached[-blocks]], first$n_levels))
    row_ends <- cumsum(counts)[level_ends]
  }
  list(
    order = interleaved(first$index, counts) - 1L, row_ends = row_ends,
    level_ends = level_ends, n_owned = owned * sizes[1]
  )
}

# Takes the rows of eight levels in turn. Two rows in a row of the same level
# would be slow, since the second must wait for the first to add to the
# gradient. Each level starts at another of its rows, to do the same for a
# crossed factor.
interleaved <- function(index, counts) {
  by_level <- order(index)
  level <- index[by_level]
  turn <- (sequence(counts) + level) %% counts[level]
  by_level[order((level - 1L) %/% 8L, turn)]
}
