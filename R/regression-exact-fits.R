# Checks for a part of the rows that a continuous model can fit exactly. Their
# likelihood then grows without bound as their spread falls to 0.

# `rest` are the least-squares residuals on the orthonormal `basis`, and
# `rounding` is the length that rounding alone could leave.
check_exact_parts <- function(rest, basis, spec, family, rounding) {
  other <- spec$others[[spec$spread$name]]
  if (!is.null(other$x)) {
    check_own_spread(abs(rest) <= 100 * rounding, other, spec)
  }
  if (isTRUE(family$has_outliers) && is.null(spec$others$nu$fixed)) {
    check_exact_majority(rest, basis, spec, rounding)
  }
}

# As when a level with one row has its own mean and its own sigma.
check_own_spread <- function(exact, other, spec) {
  exact <- exact & spec$weights > 0
  if (!any(exact) || ncol(other$x) == 0) return()
  free <- function(weights) {
    root <- cpp_root(other$x, weights, other$x[0, , drop = FALSE])
    aliased(root, other$coefficients)
  }
  alone <- setdiff(free(spec$weights * !exact), free(spec$weights))
  if (length(alone) == 0) return()
  abort(
    "The data cannot estimate ", listing(ticked(alone)), ", which only ",
    rows_named(spec$frame, exact), " could inform. The mean fits those ",
    "exactly. Merge rare levels, or simplify `dispformula`.",
    class = "antithetic_exact_fit"
  )
}

# With sigma near 0, each row that is fitted exactly multiplies Student's
# likelihood by 1 / sigma, and each other row by as little as sigma^nu. Least
# squares that trust the small residuals more and more will find such a fit.
check_exact_majority <- function(rest, basis, spec, rounding) {
  weights <- spec$weights
  size <- Inf
  for (step in 1:100) {
    last <- size
    size <- stats::median(abs(rest[weights > 0]))
    if (size <= rounding || size > 0.99 * last || ncol(basis) == 0) break
    root <- sqrt(weights / (rest^2 + size^2))
    rest <- rest - c(basis %*% qr.coef(qr(basis * root, 0), rest * root))
  }
  exact <- abs(rest) <= 100 * rounding
  if (2 * sum(weights[exact]) - sum(weights) <= ncol(basis)) return()
  abort(
    "The posterior is improper: the predictors fit more than half of the ",
    "response ", ticked(names(spec$frame)[1]), " exactly. A Student t model ",
    "can take the other rows for outliers, so nothing keeps `sigma` from 0.",
    class = "antithetic_exact_fit"
  )
}
