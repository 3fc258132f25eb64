# Checks that the regression of a continuous response leaves a residual.
#
# If n rows are fitted perfectly by a design of rank r, the likelihood, averaged
# over the coefficients and group effects, grows like sigma^(r - n) as sigma
# falls to 0. For n > r that has no finite integral, whatever the prior of the
# coefficients. The same holds for 1 / sqrt(shape) and the log of the response.

check_residuals <- function(x, design, spec, family) {
  if (!isTRUE(family$continuous)) return()
  declared <- parameters_of_kind(family, "scalar")
  if (!is.null(spec$others[[names(declared)]]$fixed)) return()
  spec$spread <- c(declared[[1]], name = spec$dispersion %||% names(declared))
  of_mean <- function(term) all(term_predictors(term) == "mu")
  spec$groups <- Filter(of_mean, spec$groups)
  smooths <- Filter(of_mean, spec[["smooths"]])
  used <- spec$weights > 0
  linked <- family$link_function(spec$y)
  offset <- if (length(design$offset) > 0) design$offset else 0
  flat <- length(design$prior_rows) == 0
  if (flat && sum(used) == ncol(x)) {
    abort(
      "There are as many coefficients as rows, so no residual is left to ",
      "estimate ", ticked(spec$spread$name), " from. Drop terms, or set a ",
      "proper prior, such as ", proper_prior(spec), ".",
      class = "antithetic_exact_fit"
    )
  }
  rounding <- rounding_in(spec, linked, offset, family)
  basis <- design$x
  if (!flat || length(smooths) > 0) {
    columns <- lapply(smooths, smooth_design)
    basis <- column_basis(do.call(cbind, c(list(x), columns)), spec$weights)
  }
  rest <- residual_of(linked - offset, basis, spec$weights)
  length <- sqrt(sum(spec$weights * rest^2))
  if (length <= rounding) {
    if (sum(used) > ncol(basis)) refuse_perfect_fit(spec, "predictors")
    return()
  }
  if (length(spec$groups) > 0) {
    check_group_residuals(rest, basis, spec, rounding / length)
  }
  check_exact_parts(rest, basis, spec, family, rounding)
  warn_of_narrow_prior(length, sum(used) - ncol(basis), spec)
}

# The length of a residual that rounding alone could leave. It comes from the
# response itself, from its link, and from the offset.
rounding_in <- function(spec, linked, offset, family) {
  sizes <- abs(spec$y) / family$inverse_link_slope(linked) + abs(linked) +
    abs(offset)
  size <- sqrt(sum(spec$weights * sizes^2))
  if (!is.finite(size) || (size < 1e-130 && any(sizes > 0))) {
    abort("The response is too large or too small to work with: rescale it.")
  }
  5e-15 * size
}

refuse_perfect_fit <- function(spec, terms) {
  response <- ticked(names(spec$frame)[1])
  constant <- length(unique(spec$y[spec$weights > 0])) == 1
  abort(
    "The posterior is improper: ",
    if (constant) {
      paste("the response", response, "is constant")
    } else {
      paste("the", terms, "fit the response", response, "perfectly")
    },
    ", so there is no residual, and nothing keeps ", ticked(spec$spread$name),
    if (scale_powers[[spec$spread$transform]] > 0) " from 0" else " finite",
    ". No prior on the coefficients can help. Check whether ",
    if (constant) "it is the right column." else "a term is derived from it.",
    class = "antithetic_exact_fit"
  )
}

# Columns that span those of `x`, and are orthonormal under the `weights`.
column_basis <- function(x, weights) {
  if (ncol(x) == 0) return(x)
  root <- cpp_root(x, weights, matrix(0, 0, ncol(x)))
  decomposition <- qr(root, tol = 1e-11)
  kept <- seq_len(decomposition$rank)
  if (length(kept) == 0) return(x[, 0, drop = FALSE])
  directions <- matrix(0, ncol(x), length(kept))
  directions[decomposition$pivot[kept], ] <- backsolve(
    qr.R(decomposition)[kept, kept, drop = FALSE], diag(length(kept))
  )
  cpp_product(x, directions)
}

# The second pass removes what rounding left in the first.
residual_of <- function(y, basis, weights) {
  for (pass in 1:2) y <- y - c(basis %*% crossprod(basis, weights * y))
  y
}

# A design of rank n fits any response, and its posterior is proper. So a
# perfect fit is refused only if an arbitrary response cannot be fitted too.
check_group_residuals <- function(rest, basis, spec, rounding) {
  root <- sqrt(spec$weights)
  x <- root * basis
  z <- sparse_group_design(spec)
  if (z$n_effects == 0) return()
  if (!is_fitted(root * rest, x, z, max(rounding, 1e-10))) return()
  patternless <- (spec$weights > 0) * sin(as.double(seq_along(rest))^2)
  if (!is_fitted(patternless, x, z, 1e-10)) {
    refuse_perfect_fit(spec, "predictors and group terms")
  }
}

# The weighted design Z of the group terms, with columns of length 1.
sparse_group_design <- function(spec) {
  root <- sqrt(spec$weights)
  effect <- z <- NULL
  n_effects <- 0
  for (term in spec$groups) {
    x <- root * column_basis(term$x, spec$weights)
    lengths <- sqrt(unname(rowsum(x^2, term$index)))
    lengths[lengths == 0] <- 1
    rank <- match(term$index, sort(unique(term$index))) # a level may be unused
    z <- cbind(z, x / lengths[rank, , drop = FALSE])
    own <- term$index - 1 + length(term$levels) * (col(x) - 1)
    effect <- cbind(effect, n_effects + own)
    n_effects <- n_effects + length(term$levels) * ncol(x)
  }
  sparse_design(effect, z, n_effects)
}

# Whether least squares on the orthonormal `x` and the sparse `z` leaves less
# than the share `tolerance` of `y`. Conjugate gradients need no factorisation,
# which crossed terms would make dense.
is_fitted <- function(y, x, z, tolerance) {
  without_x <- function(v) v - c(x %*% crossprod(x, v))
  residual <- without_x(y / sqrt(sum(y^2)))
  direction <- 0
  previous <- 1
  for (step in seq_len(min(5000, 100 + 10 * z$n_effects))) {
    left <- sum(residual^2)
    if (left <= tolerance^2) return(TRUE)
    gradient <- times_z_transposed(z, residual)
    steepness <- sum(gradient^2)
    if (steepness <= 1e-12 * left) return(FALSE)
    direction <- gradient + steepness / previous * direction
    change <- without_x(c(times_z(z, direction)))
    residual <- residual - steepness / sum(change^2) * change
    previous <- steepness
  }
  FALSE
}

# Large weights or offsets can put the residual sd far above the mean of its
# default prior, which then pulls it down by more than a posterior sd.
warn_of_narrow_prior <- function(length, freedom, spec) {
  # The residuals overstate the scale of a law with long tails.
  if (is.null(spec$dispersion) || length(spec$others) > 0) return()
  prior <- rows_of_class(spec$priors, "dispersion")[[1]]
  if (!isTRUE(prior$default)) return()
  mean <- 1 / prior$arguments$rate
  sd <- length / sqrt(freedom)
  if (freedom > 0 && sd / mean > max(3, sqrt(2 * freedom))) {
    warn(
      "The residuals have an sd of ", signif(sd, 3), " for a weight of 1, far ",
      "above the mean of the default prior, ", signif(mean, 3),
      ". That prior will distort ", ticked(spec$dispersion), ". Set ",
      "`prior_dispersion`, or scale `weights` to a mean of 1."
    )
  }
}
