# The priors of a regression. That of the coefficients is normal, and may be
# flat in some or all directions.

# `given` has the user's `mean`, `sd` and `precision`, and `location` is the
# family's.
coefficient_prior <- function(given, x, model, location) {
  if (!is.character(given$sd)) {
    return(as_prior(
      given$mean, given$sd, given$precision, as.character(colnames(x))
    ))
  }
  if (!identical(given$sd, "auto")) {
    refuse("prior_sd", "positive numbers or \"auto\"", given$sd)
  }
  if (!is.null(given$precision)) {
    abort("Give `prior_sd` or `prior_precision`, not both.")
  }
  if (any(check_numbers(given$mean, "prior_mean") != 0)) {
    abort(
      "`prior_mean` cannot be set with `prior_sd = \"auto\"`, which sets it."
    )
  }
  scaled_prior(x, model, location)
}

# The prior of `prior_sd = "auto"`. The effect of one sd of a predictor is
# N(0, (2.5 scale)^2), and the linear predictor at the predictors' means is
# N(centre, (2.5 scale)^2). The 2.5 is the scale of Gelman et al. (2008).
scaled_prior <- function(x, model, location) {
  p <- ncol(x)
  share <- model$weights / sum(model$weights)
  centre <- location$centre - sum(share * stats::model.offset(model$frame))
  intercept <- attr(x, "assign") == 0
  # Without an intercept the other coefficients must reach the centre, so sizes
  # are measured from 0.
  scale <- location$scale
  if (!any(intercept)) scale <- sqrt(scale^2 + centre^2)
  means <- if (any(intercept)) c(crossprod(x, share)) else double(p)
  spreads <- vapply(seq_len(p), function(j) {
    sizes <- c(sqrt(sum(share * (x[, j] - means[j])^2)), abs(means[j]), 1)
    sizes[sizes > 1e-12 * abs(means[j])][1] # a constant has only its size
  }, 0)
  root <- diag(spreads, p)
  root[intercept, ] <- means
  root <- root / (2.5 * scale)
  list(
    root = root, flat = matrix(0, p, 0), mean = centre * intercept,
    precision = crossprod(root), label = "normal, scaled to the data"
  )
}

# The mean of the exponential prior on sigma, or on 1 / sqrt(shape).
dispersion_prior <- function(given, family, location) {
  if (is.null(given)) return(if (!is.null(family$dispersion)) location$scale)
  if (is.null(family$dispersion)) {
    abort(
      "`prior_dispersion` cannot be used: ", family$label, " has no `sigma` ",
      "or `shape`."
    )
  }
  check_number(given, "prior_dispersion", "a positive number", is_scale)
}

# A positive number whose square and inverse square are finite.
is_scale <- function(x) {
  x > 1e-150 & x < 1e150
}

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
  mean[diag(precision) == 0] <- 0 # a flat prior has no mean
  label <- if (nrow(prior$root) == 0) {
    "flat"
  } else if (ncol(prior$flat) == 0) {
    "normal"
  } else {
    "partly flat, partly normal"
  }
  c(prior, list(mean = mean, precision = precision, label = label))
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
