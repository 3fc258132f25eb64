# A normal prior that may be flat in some or all directions.

# `root` has a row for each proper direction, and root'root is the precision.
# `flat` has a column for each flat one.
as_prior <- function(mean, sd, precision, coefficients) {
  p <- length(coefficients)
  mean <- per_coefficient(mean, "prior_mean", coefficients, "finite", is.finite)
  sd <- per_coefficient(sd, "prior_sd", coefficients, "positive", function(x) {
    x > 1e-150
  })
  if (!is.null(precision) && any(is.finite(sd))) {
    abort("Give `prior_sd` or `prior_precision`, not both.")
  }
  prior <- if (is.matrix(precision)) {
    correlated_prior(precision, coefficients)
  } else {
    scale <- if (is.null(precision)) {
      1 / sd
    } else {
      sqrt(per_coefficient(
        precision, "prior_precision", coefficients, "finite and not negative",
        is_non_negative
      ))
    }
    list(
      root = diag(scale, p)[scale > 0, , drop = FALSE],
      flat = diag(p)[, scale == 0, drop = FALSE]
    )
  }
  precision <- crossprod(prior$root)
  mean[diag(precision) == 0] <- 0 # it has no effect there
  c(prior, list(mean = mean, precision = precision))
}

per_coefficient <- function(x, name, coefficients, wanted, valid) {
  values <- check_numbers(x, name, wanted, valid)
  if (length(x) == 1 && is.null(names(x))) {
    return(rep(values, length(coefficients)))
  }
  if (length(x) != length(coefficients)) {
    abort(
      "`", name, "` must be one unnamed number or have one for each of the ",
      counted(length(coefficients), "coefficient"), " (", listing(coefficients),
      "), not ", counted(length(x), "value"), "."
    )
  }
  values[match_names(names(x), coefficients, name)]
}

correlated_prior <- function(precision, coefficients) {
  name <- "prior_precision"
  precision <- check_symmetric(precision, name, length(coefficients))
  order <- match_names(colnames(precision), coefficients, name)
  parts <- check_semidefinite(precision[order, order, drop = FALSE], name)
  proper <- parts$values > 0
  root <- sqrt(parts$values) * t(parts$scale * parts$vectors)
  list(
    root = root[proper, , drop = FALSE],
    flat = (parts$vectors / parts$scale)[, !proper, drop = FALSE]
  )
}
