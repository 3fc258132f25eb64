# The coefficients' priors that are given as numbers: `prior_mean`, `prior_sd`
# and `prior_precision`. All are normal or flat.

# `x` is the model matrix, and `location` the family's.
numeric_coefficient_rows <- function(given, spec, x, location) {
  mean <- given[["prior_mean"]]
  sd <- given[["prior_sd"]]
  precision <- given[["prior_precision"]]
  if (!is.character(sd)) {
    return(normal_rows(mean, sd, precision, spec$coefficients))
  }
  if (!identical(sd, "auto")) {
    refuse("prior_sd", "positive numbers or \"auto\"", sd)
  }
  if (!is.null(precision)) {
    abort("Give `prior_sd` or `prior_precision`, not both.")
  }
  if (any(check_numbers(mean, "prior_mean") != 0)) {
    abort(
      "`prior_mean` cannot be set with `prior_sd = \"auto\"`, which sets it."
    )
  }
  scaled_rows(spec, x, location)
}

# The `means` of the columns, which are 0 without an intercept or thresholds,
# and their `spreads` about those. Both use the rows' weights.
column_sizes <- function(spec, x) {
  share <- spec$weights / sum(spec$weights)
  intercept <- attr(x, "assign") == 0
  centred <- any(intercept) || length(spec$thresholds) > 0
  means <- if (centred) c(crossprod(x, share)) else double(ncol(x))
  spreads <- vapply(seq_len(ncol(x)), function(j) {
    sizes <- c(sqrt(sum(share * (x[, j] - means[j])^2)), abs(means[j]), 1)
    sizes[sizes > 1e-12 * abs(means[j])][1] # a constant has only its size
  }, 0)
  list(intercept = intercept, means = means, spreads = spreads)
}

# The prior of `prior_sd = "auto"`. The effect of one sd of a predictor is
# N(0, (2.5 scale)^2), and the linear predictor at the predictors' means is
# N(centre, (2.5 scale)^2). The 2.5 is the scale of Gelman et al. (2008).
scaled_rows <- function(spec, x, location) {
  sizes <- column_sizes(spec, x)
  offset <- sum(spec$weights * stats::model.offset(spec$frame))
  centre <- location$centre - offset / sum(spec$weights)
  # Without an intercept the other coefficients must reach the centre, so sizes
  # are measured from 0.
  scale <- location$scale
  if (!any(sizes$intercept)) scale <- sqrt(scale^2 + centre^2)
  normal <- function(location, scale) {
    new_prior("normal", location = location, scale = scale, autoscale = TRUE)
  }
  Map(function(name, intercept, spread) {
    if (intercept) {
      return(intercept_row(normal(centre, 2.5 * scale), name, sizes$means))
    }
    prior_row(normal(0, 2.5 * scale / spread), "b", coefficient = name)
  }, spec$coefficients, sizes$intercept, sizes$spreads, USE.NAMES = FALSE)
}

intercept_row <- function(prior, name, means) {
  prior_row(prior, "Intercept", coefficient = name, weights = unname(means))
}

normal_rows <- function(mean, sd, precision, coefficients) {
  mean <- per_coefficient(mean, "prior_mean", coefficients, "finite", is.finite)
  sd <- per_coefficient(sd, "prior_sd", coefficients, "positive", function(x) {
    x > 1e-150
  })
  if (is.null(precision)) return(independent_rows(mean, sd, coefficients))
  if (any(is.finite(sd))) {
    abort("Give `prior_sd` or `prior_precision`, not both.")
  }
  name <- "prior_precision"
  if (!is.matrix(precision)) {
    precision <- per_coefficient(
      precision, name, coefficients, "finite and not negative", is_non_negative
    )
    return(independent_rows(mean, precision^-0.5, coefficients))
  }
  precision <- check_symmetric(precision, name, length(coefficients))
  order <- match_names(colnames(precision), coefficients, name)
  precision_rows(mean, precision[order, order, drop = FALSE], coefficients)
}

normal_or_flat <- function(mean, sd) {
  if (is.infinite(sd)) return(new_prior("flat"))
  new_prior("normal", location = mean, scale = sd)
}

independent_rows <- function(mean, sd, coefficients) {
  Map(function(mean, sd, name) {
    prior_row(normal_or_flat(mean, sd), "b", coefficient = name)
  }, mean, sd, coefficients, USE.NAMES = FALSE)
}

# Along the eigenvectors of its precision, a normal is independent.
precision_rows <- function(mean, precision, coefficients) {
  off_diagonal <- precision[upper.tri(precision)]
  if (all(off_diagonal == 0, diag(precision) >= 0)) {
    return(independent_rows(mean, diag(precision)^-0.5, coefficients))
  }
  parts <- check_semidefinite(precision, "prior_precision")
  lapply(seq_along(coefficients), function(i) {
    weights <- unname(parts$scale * parts$vectors[, i])
    prior <- normal_or_flat(sum(weights * mean), parts$values[i]^-0.5)
    prior_row(prior, "combination", weights = weights)
  })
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
