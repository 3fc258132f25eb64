# The working weights of the normal approximation. With one linear predictor
# they are a vector, and with several an array: rows by predictors by
# predictors. Matrices of rows then have each predictor's after the last one's.

# The rows' `curvature` from cpp_linearise(), made symmetric.
observed_curvature <- function(curvature, n) {
  k <- round(sqrt(length(curvature) / n))
  if (k == 1) return(curvature)
  dim(curvature) <- c(n, k, k)
  (curvature + aperm(curvature, c(1, 3, 2))) / 2
}

# Not every likelihood is concave, and the elimination of the effects needs
# weights that are positive definite. So the diagonal is raised to `least`, and
# the rest shrinks until no predictor's correlations add up to more than 1.
positive_curvature <- function(curvature, least) {
  if (!is.array(curvature)) return(pmax.int(curvature, least))
  k <- seq_len(ncol(curvature))
  least <- matrix(least, ncol = length(k))
  for (a in k) curvature[, a, a] <- pmax.int(curvature[, a, a], least[, a])
  totals <- lapply(k, function(a) {
    Reduce(`+`, lapply(k[-a], function(b) {
      abs(curvature[, a, b]) / sqrt(curvature[, a, a] * curvature[, b, b])
    }))
  })
  for (a in k) {
    for (b in k[-a]) {
      excess <- pmax.int(totals[[a]], totals[[b]], 1)
      curvature[, a, b] <- curvature[, a, b] / excess
    }
  }
  curvature
}

mean_curvature <- function(curvature) {
  if (is.array(curvature)) curvature[, 1, 1] else curvature
}

# W x, for the matrix W of all the weights.
weighed <- function(curvature, x) {
  if (is.array(curvature)) cpp_weighed(curvature, x) else x * curvature
}

# x'W x. Weights that are a vector must be positive.
weighted_square <- function(curvature, x) {
  if (!is.array(curvature)) return(crossprod(x * sqrt(curvature)))
  cpp_weighted_square(curvature, x, simd_path())
}

# A root of the inverse of `rest` + x'W x. The positive weights can overstate by
# far what the data say of a parameter such as `nu`. So the observed ones are
# used, as far as they leave each direction some precision.
curvature_root <- function(here, x, rest) {
  root <- inverse_root(rest + weighted_square(here$curvature, x))
  if (!is.array(here$curvature) || length(root) == 0) return(root)
  observed <- rest + weighted_square(here$observed, x)
  observed <- crossprod(root, observed %*% root)
  parts <- eigen(observed, symmetric = TRUE)
  root %*% t(t(parts$vectors) / sqrt(pmax(abs(parts$values), 0.01)))
}
