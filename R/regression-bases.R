# The sampler's basis for a dense term (src/regression/basis.h).
#
# The term's effects are independent in the prior, and stay so under any
# rotation. So they are rotated until the data's information about them is
# diagonal too. Each is then like a level of a group term.

# `form` is from stacked_term(). In the result, the `matrix` is padded with
# zeros to a whole number of the kernel's bands of eight rows. `reported` says
# which rows give the term's own effects, and `spread` has the length of each
# row.
with_rotated_basis <- function(form, rows) {
  basis <- form$matrix
  start_weight <- matrix(rows$start_weight, rows$n_rows)
  weight <- 0
  for (a in seq_len(ncol(form$z))) {
    own <- start_weight[, form$slot[a]] * form$z[, a]^2
    if (any(own > 0)) weight <- weight + own / sum(own)
  }
  totals <- double(nrow(basis))
  totals[unique(form$index)] <- cell_sums(weight + 0 * form$index, form$index)
  basis <- basis %*% eigen(crossprod(basis * sqrt(totals)), TRUE)$vectors
  form$reported <- nrow(basis) - form$n_levels + seq_len(form$n_levels)
  form$matrix <- rbind(basis, matrix(0, -nrow(basis) %% 8, ncol(basis)))
  form$spread <- sqrt(rowSums(basis^2))
  form
}

# The `Basis` of each factor that has one.
engine_bases <- function(factors) {
  lapply(Filter(has_basis, factors), function(factor) {
    list(
      q = factor$q, first_effect = factor$first,
      first_value = factor$first_value, transposed = t(factor$matrix)
    )
  })
}

has_basis <- function(factor) !is.null(factor[["matrix"]])

# Where the values numbered `index` lie in the sampler's array, counted from 0.
# The result has a column for each of the factor's q columns.
value_places <- function(factor, index) {
  columns <- seq_len(factor$q) - 1L
  if (!has_basis(factor)) {
    return(outer(factor$first + (index - 1L) * factor$q, columns, `+`))
  }
  outer(factor$first_value + index - 1L, columns * nrow(factor$matrix), `+`)
}
