# A term is a block of effects with a design, a known covariance and learned
# scales. Group terms, related levels and smooths are kinds of it. Each has:
#
# * its `name`, its `levels`, and its `columns`. There is one effect for each
#   level and column. A term that is not in the mean's formula also has the
#   name of its `predictor`.
# * the names of the variables: an `sd` for each column, their `cor`, and the
#   `effects`, as a matrix of levels by columns.
# * an `index` and a row of `x` for each row of the data. The row's predictor
#   gains that `x` times the term's values at that `index`.
# * perhaps a `basis`. The values are then basis %*% effects, and otherwise the
#   effects themselves.
# * perhaps a `root`. The levels then have the covariance root root', and
#   otherwise they are independent.

is_dense <- function(term) !is.null(term[["basis"]] %||% term[["root"]])

# The matrix that turns independent effects into the term's values. If the term
# has a basis, further rows give the term's own effects.
dense_matrix <- function(term) {
  root <- term[["root"]]
  basis <- term[["basis"]]
  if (is.null(basis)) return(root)
  if (!is.null(root)) basis <- basis %*% root
  rbind(basis, root %||% diag(ncol(basis)))
}

# This function and the next take a matrix with a row for each draw, and a
# column for each level.
correlated_levels <- function(term, independent) {
  if (is.null(term[["root"]])) return(independent)
  tcrossprod(independent, term$root)
}

independent_levels <- function(term, effects) {
  if (is.null(term[["root"]])) return(effects)
  t(forwardsolve(term$root, t(effects)))
}

# The values that some `rows` of the data pick, for each draw. `effects(levels)`
# gives the draws of one column's effects.
picked_values <- function(term, effects, rows) {
  index <- term$index[rows]
  if (is.null(term[["basis"]])) return(effects(index))
  tcrossprod(effects(TRUE), term$basis[index, , drop = FALSE])
}

# The work grows with the cube of the number of effects in dense terms, and with
# the product of that and the number of all effects.
check_dense_size <- function(terms) {
  sizes <- lengths(lapply(terms, `[[`, "effects"))
  dense <- sum(sizes[vapply(terms, is_dense, NA)])
  hint <- "Use smaller bases or fewer levels."
  what <- "The number of effects in smooths and known covariances"
  check_limit(dense, "dense", what, hint)
  check_limit(
    as.double(dense) * sum(sizes), "working",
    paste0(what, ", times that of all effects,"), hint
  )
}
