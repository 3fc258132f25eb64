# A spec's priors as the sampler needs them. The coefficients are the whitened
# ones, gamma, of R/regression-design.R.

# Each proper row of the coefficients is on z = root (gamma - mean), which is in
# units of its scale. The `rows` have the laws of z, and the `precision` is that
# of their normal stand-in. `sizes` are the sds that the prior would lead one to
# expect, and `shuns_zero` says which it holds well away from 0.
sampler_prior <- function(joint, design) {
  rows <- lapply(design$prior_rows, function(row) {
    row$arguments[c("location", "scale")] <- list(0, 1)
    row
  })
  prior <- c(variance_priors(joint), list(
    rows = rows, exact = laws_of(rows) == "normal", root = design$prior_root,
    mean = c(design$prior_mean), precision = design$precision,
    unwhiten = design$unwhiten
  ))
  # A heavy tail gives way to the data, so the search starts where they point.
  if (all(prior$exact)) return(prior)
  unit <- max(1, vapply(joint$responses, response_scale, 0))
  # They may point to infinity for another parameter.
  as_given <- prior$exact | predictors_of(rows) != "mu"
  weighted(prior, ifelse(as_given, 1, 1e-10 / unit^2))
}

response_scale <- function(spec) family_of(spec)$location(spec)$scale

weighted <- function(prior, weights) {
  prior$weights <- weights
  prior$precision <- crossprod(prior$root * sqrt(weights))
  prior
}

# The prior with a stand-in that suits the `normal` approximation, or NULL if
# it has one already.
refit_stand_in <- function(prior, normal) {
  if (all(prior$exact)) return(NULL)
  z <- standardised(prior, normal)
  weights <- unlist(Map(function(row, weight, mean, variance) {
    stand_in <- law_of(row)$stand_in
    # What the data and the other priors say of this z.
    precision <- max(1 / variance - weight, 0)
    for (step in 1:200) {
      total <- precision + weight
      old <- weight
      weight <- stand_in((mean / variance / total)^2 + 1 / total, row$arguments)
      if (abs(log(weight / old)) < 1e-3) break
    }
    weight
  }, prior$rows, prior$weights, z$mean, z$variance))
  if (max(abs(log(weights / prior$weights))) > 0.1) weighted(prior, weights)
}

# The mean and variance of each z under the `normal` approximation.
standardised <- function(prior, normal) {
  list(
    mean = c(prior$root %*% (normal$mean$gamma - prior$mean)),
    variance = rowSums((prior$root %*% normal$root)^2)
  )
}

# The fields `scales`, `decov` and `eta` of `PriorModel` in
# src/regression/model.h, with `sizes` and `shuns_zero`.
variance_priors <- function(joint) {
  table <- joint$parameters
  powers <- powers_of_scales(table)
  sizes <- rep(response_scale(joint$responses[[1]]), length(powers))
  shuns_zero <- logical(length(powers))
  scales <- decov <- list()
  for (row in rows_of_class(joint$priors, c("dispersion", "sd"))) {
    at <- scales_under(row, joint)
    if (row$law == "decov") {
      sizes[at] <- sizes[at] * row$arguments$shape * row$arguments$scale
      decov <- c(decov, list(c(row$arguments, term = row$term - 1)))
      next
    }
    power <- if (isTRUE(row$on_sd)) 1 else powers[at]
    if (row$law != "flat") {
      # For an exponential law, this quantile is the mean.
      size <- prior_quantiles(row, exp(-1), lower = 0)^(1 / power)
      if (is_scale(size)) sizes[at] <- size
      tails <- prior_quantiles(row, c(0.05, 0.95), lower = 0)^(1 / power)
      shuns_zero[at] <- isTRUE(min(tails) > max(tails) / 5)
    }
    scales <- c(scales, list(c(engine_law(row), scale = at - 1, power = power)))
  }
  eta <- rep(1, length(model_terms(joint)))
  for (row in rows_of_class(joint$priors, "cor")) {
    eta[row$term] <- row$arguments$eta
  }
  list(
    sizes = sizes, shuns_zero = shuns_zero, scales = scales, decov = decov,
    eta = eta
  )
}

# The places among the scales that a row is on.
scales_under <- function(row, spec) {
  if (row$class == "dispersion") {
    return(within_block(spec$parameters, row$parameter))
  }
  places <- within_block(spec$parameters, paste("sd", row$term))
  columns <- model_terms(spec)[[row$term]]$columns
  places[match(row[["coefficient"]] %||% columns, columns)]
}

# The `PriorModel`, for coefficients `gamma` + `basis` v.
engine_prior <- function(prior, basis, gamma) {
  z <- c(prior$root %*% (gamma - prior$mean))
  slopes <- prior$root %*% basis
  exact <- slopes[prior$exact, , drop = FALSE]
  others <- which(!prior$exact)
  p <- if (length(others) > 0) ncol(basis) else 0
  combinations <- matrix(0, p, p)
  combinations[seq_along(others), ] <- slopes[others, ]
  c(prior[c("scales", "decov", "eta")], list(
    pull = if (nrow(exact) > 0) -crossprod(exact, z[prior$exact]) else double(),
    curvature = if (nrow(exact) > 0) -crossprod(exact) else double(),
    origins = c(z[others], double(p - length(others))),
    combinations = combinations, combinations_transposed = t(combinations),
    laws = lapply(prior$rows[others], function(row) {
      row[["exact"]] %||% engine_law(row)
    })
  ))
}

# Whether the posterior may lack a fifth moment. Some control variates then have
# no variance, or even no mean. A prior's tail survives along a direction that
# the data do not bound. That of an sd gains an order for each spare level.
has_heavy_tails <- function(spec, blocks) {
  if (any(vapply(blocks, leaves_heavy_tail, NA))) return(TRUE)
  powers <- powers_of_scales(spec$parameters)
  any(vapply(rows_of_class(spec$priors, c("dispersion", "sd")), function(row) {
    spare <- if (row$class == "sd") {
      length(model_terms(spec)[[row$term]]$levels) - 2
    } else {
      sum(spec$weights > 0) - length(spec$coefficients)
    }
    powers[scales_under(row, spec)[1]] > 0 && tail_order(row) + spare <= 5
  }, NA))
}

leaves_heavy_tail <- function(block) {
  rows <- block$rows
  heavy <- vapply(rows, tail_order, 0) <= 5
  if (!any(heavy & laws_of(rows) != "flat")) return(FALSE)
  for (j in which(heavy)) rows[[j]]$law <- "flat"
  flat <- normal_stand_in(rows, colnames(block$x))$flat
  sides <- separable_rows(block$model, block$family)
  weights <- block$model$weights
  if (!is.null(sides)) weights <- sides$successes + sides$failures
  length(aliased_along(block$x, weights, flat)) > 0 ||
    !is.null(sides) && !is.null(separation_along(block$x, sides, flat))
}
