# Where each group effect and each row lies in the sampler's arrays
# (src/regression/model.h). Indices for C++ start at 0.

# Terms on the same levels form one grouping factor, with q effects a level. A
# dense term is a factor of its own. The effects lie factor by factor, and
# within a factor level by level. The values of the dense terms follow them.
effect_layout <- function(joint, rows) {
  forms <- lapply(seq_along(model_terms(joint)), function(t) {
    stacked_term(model_terms(joint)[[t]], t, rows)
  })
  factors <- grouping_factors(forms, rows)
  n <- rows$n_rows
  field <- function(name) unlist(lapply(factors, `[[`, name))
  effect <- matrix(0L, n, 0)
  z <- matrix(0, n, 0)
  for (factor in factors) {
    effect <- cbind(effect, value_places(factor, factor$index))
    z <- cbind(z, factor$z)
  }
  sizes <- vapply(factors, function(factor) length(factor$effects), 0L)
  terms <- term_layout(factors, joint$parameters)
  design <- sparse_design(
    effect, z, sum(sizes), as.integer(field("slot")), rows$n_slots,
    engine_bases(factors)
  )
  from_first_basis <- cumsum(vapply(factors, has_basis, NA)) > 0
  c(thread_blocks(n, ncol(rows$x), factors), list(
    factors = factors, terms = terms, n_effects = sum(sizes),
    bases = design$bases, z = design,
    reported = as.integer(
      unlist(lapply(terms[kept_terms(joint)], `[[`, "reported"))
    ),
    picks = lapply(seq_along(rows$likelihoods), function(i) {
      own <- rows$likelihoods[[i]]
      lapply(seq_along(own$predictors), function(k) {
        columns <- field("likelihood") == i & field("slot") == k
        c(read_columns(own, k), picked_effects(design, own$at, columns))
      })
    }),
    n_dense = max(dense_effects(sizes, n), sum(sizes[from_first_basis]))
  ))
}

# The `SparseDesign` of src/regression/sparse_design.h. Loading the package
# Matrix for it would take ten times as long as a small fit.
sparse_design <- function(effect, z, n_effects, owner = rep(1L, ncol(z)),
                          n_predictors = 1, bases = list()) {
  list(
    effect = `storage.mode<-`(effect, "integer"), z = z, owner = owner - 1L,
    n_effects = n_effects, n_predictors = n_predictors, bases = bases
  )
}

times_z <- function(z, u) cpp_sparse_product(z, u, FALSE)

times_z_transposed <- function(z, x) cpp_sparse_product(z, x, TRUE)

# The range of columns of `x` that predictor `k` of a likelihood needs.
read_columns <- function(rows, k) {
  used <- seq_len(ncol(rows$x))
  if (length(rows$predictors) > 1 || !is.null(rows$stacked)) {
    own <- (k - 1) * length(rows$y) + seq_along(rows$y)
    used <- which(colSums(rows$x[own, , drop = FALSE] != 0) > 0)
  }
  if (length(used) == 0) return(list(first_column = 0, p = 0))
  list(first_column = used[1] - 1, p = max(used) - used[1] + 1)
}

picked_effects <- function(design, rows, columns) {
  effect <- design$effect[rows, columns, drop = FALSE]
  z <- design$z[rows, columns, drop = FALSE]
  intercept <- colSums(z != 1) == 0
  list(
    n_intercepts = sum(intercept), n_slopes = sum(!intercept),
    z = z[, !intercept, drop = FALSE],
    effect = effect[, order(!intercept), drop = FALSE]
  )
}

# The number of effects, in the last factors, that are eliminated exactly. As
# many factors are taken as cost no more than the rows do. They need a dense
# matrix among themselves, and an entry between each of their effects and each
# effect of the earlier factors, apart from the first.
dense_effects <- function(sizes, n) {
  totals <- cumsum(rev(sizes[-1]))
  between <- sum(sizes[-1]) - totals
  affordable <- totals <= min(400, sqrt(4 * n + 2500)) &
    totals * between <= 16 * n
  max(totals[affordable], 0)
}

# The factor with the most effects comes first, since its levels are then
# independent given the others. `forms` are from stacked_term().
grouping_factors <- function(forms, rows) {
  same_as <- vapply(seq_along(forms), function(t) {
    if (has_basis(forms[[t]])) return(t)
    Position(function(other) {
      !has_basis(other) &&
        identical(other[c("index", "levels")], forms[[t]][c("index", "levels")])
    }, forms)
  }, 0L)
  factors <- lapply(unique(same_as), function(t) {
    terms <- which(same_as == t)
    factor <- forms[[t]]
    for (name in c("slot", "likelihood", "count")) {
      factor[[name]] <- unlist(lapply(forms[terms], `[[`, name))
    }
    factor$z <- do.call(cbind, lapply(forms[terms], `[[`, "z"))
    if (has_basis(factor)) factor <- with_rotated_basis(factor, rows)
    widths <- vapply(forms[terms], function(form) ncol(form$z), 0L)
    c(factor, list(terms = terms, widths = widths, q = sum(widths)))
  })
  sizes <- vapply(factors, function(factor) factor$q * factor$n_levels, 0L)
  placed_factors(factors[order(-sizes, vapply(factors, has_basis, NA))])
}

placed_factors <- function(factors) {
  sizes <- vapply(factors, function(factor) factor$q * factor$n_levels, 0L)
  first <- first_root <- first_entry <- 0L
  first_value <- sum(sizes)
  for (f in seq_along(factors)) {
    q <- factors[[f]]$q
    factors[[f]] <- c(factors[[f]], list(
      first = first, first_root = first_root, first_value = first_value,
      effects = first + seq_len(sizes[f]),
      # Where the q x q matrices of its levels lie among those of all levels.
      entries = first_entry + seq_len(q * sizes[f])
    ))
    first <- first + sizes[f]
    first_root <- first_root + q * q
    first_entry <- first_entry + q * sizes[f]
    first_value <- first_value + q * NROW(factors[[f]][["matrix"]])
  }
  factors
}

# The fields of `Term` in src/regression/variances.h. A term has some `columns`
# of its `factor`, and some of the model's `scales`, `correlations` and
# `effects`. `reported` has the places of what users see as its effects. For a
# dense term, those are among the values of its basis.
term_layout <- function(factors, table) {
  lapply(seq_along(unlist(lapply(factors, `[[`, "terms"))), function(i) {
    f <- Position(function(factor) i %in% factor$terms, factors)
    factor <- factors[[f]]
    skipped <- sum(factor$widths[factor$terms < i])
    columns <- skipped + seq_len(factor$widths[factor$terms == i])
    effects <- matrix(factor$effects - 1L, factor$q)[columns, , drop = FALSE]
    reported <- factor[["reported"]] %||% seq_len(factor$n_levels)
    scales <- within_block(table, paste("sd", i))
    correlations <- within_block(table, paste("cor", i))
    list(
      q = length(columns), first_scale = scales[1] - 1,
      first_correlation = c(correlations, 1)[1] - 1, stride = factor$q,
      first_root = factor$first_root + skipped * (factor$q + 1),
      factor = f, columns = columns, scales = scales,
      correlations = correlations, effects = c(t(effects)),
      reported = c(value_places(factor, reported)[, columns])
    )
  })
}

# Cuts the rows into the blocks that threads share. Their number depends on the
# data alone. Each block keeps its own sum for every coefficient and effect that
# it shares with others, so there are few blocks where those are many.
thread_blocks <- function(n, p, factors) {
  wanted <- min(max(n / 2048, 1), 64)
  sizes <- vapply(factors, function(factor) length(factor$effects), 0L)
  owned <- length(factors) > 0 && !has_basis(factors[[1]]) &&
    factors[[1]]$n_levels >= 16 * wanted
  values <- vapply(factors, function(factor) NROW(factor[["matrix"]]), 0L)
  shared <- p + sum(if (owned) sizes[-1] else sizes) + sum(values)
  blocks <- 2^floor(log2(max(min(wanted, n / (8 * shared)), 1)))
  row_ends <- ceiling(n * seq_len(blocks) / blocks)
  if (length(factors) == 0) {
    return(list(
      order = seq_len(n) - 1L, row_ends = row_ends, level_ends = 0 * row_ends,
      n_owned = 0
    ))
  }
  first <- factors[[1]]
  counts <- tabulate(first$index, max(first$index, first$n_levels))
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
