# Checks of matrices. A covariance or a precision is judged on the scale of its
# correlations first, so that the units of its variables do not matter. That
# scale magnifies the rounding errors of a variable whose variance should be
# zero, as in a conditional covariance. So a matrix that fails there still
# passes if its error is tiny beside its largest variance.

check_symmetric <- function(x, name, size) {
  if (is_number(x) && size == 1) x <- matrix(x)
  if (is.data.frame(x) || inherits(x, "Matrix")) x <- as.matrix(x)
  if (!is.matrix(x) || !is.numeric(x) || any(dim(x) != size)) {
    refuse(name, paste0("a numeric ", size, " x ", size, " matrix"), x)
  }
  check_numbers(x, name)
  scale <- sqrt(abs(diag(x)))
  gap <- abs(x - t(x))
  symmetric <- all(gap <= 1e-6 * outer(scale, scale)) ||
    max(gap) <= 1e-6 * max(scale)^2 &&
      isSymmetric(unname(x), tol = sqrt(.Machine$double.eps), tol1 = NULL)
  if (!symmetric) abort("`", name, "` must be symmetric.")
  x / 2 + t(x) / 2
}

# Returns `scale`, and the eigenvalues and eigenvectors of
# x / outer(scale, scale). A negative eigenvalue counts as zero if its size is
# at most `tolerance` times the largest.
check_semidefinite <- function(x, name, tolerance = 1e-12) {
  scale <- sqrt(abs(diag(x)))
  scale[scale == 0] <- 1
  parts <- eigen(x / outer(scale, scale), symmetric = TRUE)
  noise <- 1e-14 * nrow(x)
  if (min(parts$values) < -1e-8) {
    scale[] <- 1
    parts <- eigen(x, symmetric = TRUE)
    noise <- abs(min(parts$values, 0))
    if (noise > tolerance * max(parts$values)) {
      abort(
        "`", name, "` must be positive semi-definite, but has the eigenvalue ",
        signif(-noise, 3), "."
      )
    }
  }
  parts$values[parts$values <= noise] <- 0
  c(parts, list(scale = scale))
}

# A matrix `root` with root root' = sigma. The tolerance is that of
# MASS::mvrnorm(). The symmetric root is used because it is unique, whereas the
# eigenvectors' signs depend on the linear algebra library.
covariance_root <- function(sigma, name) {
  parts <- check_semidefinite(sigma, name, tolerance = 1e-6)
  parts$scale * parts$vectors %*% (sqrt(parts$values) * t(parts$vectors))
}

columns_of <- function(x) lapply(seq_len(ncol(x)), function(j) x[, j])

# The `names` of the columns of a triangular `root` that depend on earlier ones.
# The default tolerance is the one that glm() uses.
aliased <- function(root, names, tolerance = 1e-11) {
  decomposition <- qr(root, tol = tolerance)
  names[sort(decomposition$pivot[seq_len(ncol(root)) > decomposition$rank])]
}

# `rows` describes the rows that count, if not all do.
refuse_if_aliased <- function(names, cure, rows = NULL) {
  if (length(names) == 0) return()
  abort(
    "The data cannot identify every coefficient. These columns are aliased ",
    "(empty, or combinations of others)", if (!is.null(rows)) " in ", rows,
    ": ", listing(ticked(names), 12), ". Drop them, or set ", cure, "."
  )
}

# Gives each of the `source` rows of the `predictors`, which are vectors and
# matrices, the number of its cell. Equal rows share a cell, and cells are
# numbered in order of appearance. Returns NULL as soon as there are more than
# `most` cells.
cells_of <- function(predictors, source, most = Inf) {
  n <- length(source)
  first <- rep(1L, n) # the first row that equals each, in the columns so far
  for (predictor in predictors) {
    # Start from the last columns. In a whitened design they mix all the others,
    # so they tell rows apart soonest.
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
