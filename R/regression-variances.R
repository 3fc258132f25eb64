# Finds the variances at which a regression's coordinates are built.

# Climbs from a `start`, as starting_point() gives one, to a mode. Each round
# fits the approximation, and then moves the variances to where the posterior,
# averaged over the effects, is highest. It also refits the normal that stands
# in for the coefficients' priors. The scales numbered `held` stay as they are,
# and `is_far_enough(found)` may end the climb early.
#
# Returns the `model`, the `normal` approximation and the `prior` behind it, the
# coordinates `theta` of its variances, the `peak`, the `metric` that warm-up
# starts from, and the `start` of a climb that would go on from there.
settle_coordinates <- function(parts, start = starting_point(parts),
                               held = integer(),
                               is_far_enough = function(found) FALSE) {
  layout <- parts$layout
  least_rounds <- if (parts$rows$quadratic || layout$n_effects == 0) 1 else 3
  correlations <- block_places(parts$table, "correlations")
  for (round in 1:25) {
    variances <- as_variances(layout, start$sd, start$cor)
    for (attempt in 1:20) {
      normal <- normal_approximation(parts, variances, start$at, start$spread)
      refitted <- refit_stand_in(parts$prior, normal)
      if (is.null(refitted) || attempt == 20) break
      parts$prior <- refitted
    }
    model <- posterior_model(parts, variances, normal)
    theta <- double(length(start$sd) + length(correlations))
    theta[block_places(parts$table, "scales")] <-
      cpp_scale_theta(model$scales, start$sd)
    theta[correlations] <- start$angles
    peak <- variance_peak(model, theta, parts, held)
    start <- list(
      at = normal$mean, sd = peak$sd, cor = peak$cor,
      angles = peak$centre[correlations],
      spread = predictor_spread(parts, normal)
    )
    found <- list(
      model = model, normal = normal, prior = parts$prior, theta = theta,
      peak = peak, start = start
    )
    # With hundreds of parameters, the gain levels off above its usual bound.
    steady <- isTRUE(all(abs(log(peak$sd / variances$sd)) < 0.05))
    settled <- round >= least_rounds && peak$gain < if (steady) 2 else 0.2
    if (settled || is_far_enough(found)) break
  }
  c(found, list(metric = starting_metric(peak, layout$n_effects)))
}

# `sd` has the square roots of any dispersions, and then the group sds.
as_variances <- function(layout, sd, cor) {
  covariances <- lapply(layout$factors, function(factor) diag(factor$q))
  precisions <- covariances
  for (term in layout$terms) {
    correlation <- diag(term$q)
    correlation[upper.tri(correlation)] <- cor[term$correlations]
    correlation <- correlation + t(correlation) - diag(1 - 1e-9, term$q)
    sizes <- tcrossprod(sd[term$scales])
    own <- term$columns
    covariances[[term$factor]][own, own] <- correlation * sizes
    precisions[[term$factor]][own, own] <- chol2inv(chol(correlation)) / sizes
  }
  n_group_sds <- sum(vapply(layout$terms, `[[`, 0L, "q"))
  list(
    sd = sd, cor = cor, covariances = covariances, precisions = precisions,
    dispersions = sd[seq_len(length(sd) - n_group_sds)]^2
  )
}

# The first start: least squares without the effects, and sds of a plausible
# size. The `angles` are the coordinates of the partial correlations. For each
# likelihood, `units` has the size of what is left for the sds to explain.
starting_point <- function(parts) {
  rows <- parts$rows
  prior <- parts$prior
  units <- vapply(rows$likelihoods, function(own) {
    if (is.null(own$unit)) 1 else c(prior$sizes[own$dispersion], own$unit)[1]
  }, 0)
  weight <- rows$start_weight
  for (i in seq_along(units)) {
    at <- rows$likelihoods[[i]]$at
    weight[at] <- weight[at] / units[i]^2
  }
  response <- rows$start - rows$offset
  root <- inverse_root(crossprod(rows$x * sqrt(weight)) + prior$precision)
  pull <- crossprod(rows$x, weight * response) + prior$precision %*% prior$mean
  gamma <- c(root %*% crossprod(root, pull))
  units <- unlist(Map(function(own, unit) {
    if (is.null(own$unit) || own$n <= own$p) return(unit)
    squares <- sum(own$weight * (response - rows$x %*% gamma)[own$at]^2)
    if (squares > 0) sqrt(squares / (own$n - own$p)) else unit
  }, rows$likelihoods, units))
  sd <- c(dispersion_sds(rows, units), unlist(lapply(
    term_columns(parts$layout, units),
    function(term) pmin(0.7 * term$unit / term$size, prior$sizes[term$scales])
  )))
  n_correlations <- length(block_places(parts$table, "correlations"))
  start <- list(
    at = list(gamma = gamma, u = double(parts$layout$n_effects)), sd = sd,
    cor = double(n_correlations), angles = double(n_correlations), units = units
  )
  c(start, list(spread = starting_spread(parts, start)))
}

# If the effects were taken as known, they could fit the rows perfectly, and a
# dispersion that varies would fall towards 0 in the first round.
starting_spread <- function(parts, start) {
  powers <- vapply(parts$rows$likelihoods, `[[`, 0, "dispersion_power")
  if (all(powers == 0) || parts$layout$n_effects == 0) return(0)
  variances <- as_variances(parts$layout, start$sd, start$cor)
  here <- expand_at(parts, variances, start$at, 0)
  predictor_spread(parts, newton_step(parts, variances, start$at, here))
}

# Each dispersion's unit, or `otherwise` if its family has none.
dispersion_sds <- function(rows, units, otherwise = 0.5) {
  has_units <- lengths(lapply(rows$likelihoods, `[[`, "unit")) > 0
  ifelse(has_units, units, otherwise)[dispersion_owners(rows)]
}

# For each term, `z` has what its columns add to the rows for an sd of 1, and
# `size` has their root mean squares. `predictor` labels the linear predictor
# that each column adds to, and `unit` is the unit of that predictor.
term_columns <- function(layout, units) {
  lapply(layout$terms, function(term) {
    factor <- layout$factors[[term$factor]]
    own <- term$columns
    z <- factor$z[, own, drop = FALSE]
    z <- z * rep(sqrt(nrow(z) / factor$count[own]), each = nrow(z))
    if (has_basis(factor)) z <- z * factor$spread[factor$index]
    list(
      z = z, size = sqrt(colMeans(z^2)), scales = term$scales,
      predictor = paste(factor$likelihood[own], factor$slot[own]),
      unit = ifelse(factor$slot[own] == 1, units[factor$likelihood[own]], 1)
    )
  })
}

# Maximises over theta and the coefficients the mean log density at eight fixed
# points of the effects. Returns the peak's `centre`, the `gain` in log density,
# its `sd` and `cor`, and the columns for theta of the `curvature`, in `units`
# that are about one posterior sd.
variance_peak <- function(model, theta, parts, held) {
  layout <- parts$layout
  p <- ncol(parts$rows$x)
  start <- c(theta, double(p))
  if (length(theta) == 0) {
    return(list(
      centre = start, gain = 0, sd = double(), cor = double(),
      units = rep(1, p), curvature = matrix(0, p, 0)
    ))
  }
  scales <- model$scales
  units <- c(
    ifelse(scales$noise == 0, scales$resolution / 2, 1),
    unlist(lapply(layout$terms, function(term) {
      rep(scales$resolution[term$scales[1]], length(term$correlations))
    })),
    rep(1, p)
  )
  handle <- cpp_open_posterior(model, parts$simd)
  on.exit(cpp_close_posterior(handle))
  at <- averaged_posterior(handle, start, units, layout$n_effects)
  first <- at(0 * start)$value
  free <- !seq_along(start) %in% block_places(parts$table, "scales")[held]
  # The constant makes the relative tolerance an absolute one near the peak.
  # A point that overflows makes it warn, and then step back.
  found <- suppressWarnings(stats::nlminb(
    0 * start, function(y) first - at(y)$value - 10,
    function(y) -at(y)$gradient * free,
    control = list(rel.tol = 2e-3, iter.max = 50, eval.max = 100)
  ))
  peak <- at(found$par)
  curvature <- vapply(seq_along(theta), function(i) {
    moved <- at(found$par + 1e-5 * (seq_along(start) == i))
    (peak$gradient - moved$gradient) / 1e-5
  }, start)
  reported <- function(block) {
    peak$variables[block_places(parts$table, block, "column")]
  }
  list(
    centre = start + units * found$par, gain = peak$value - first,
    sd = reported("scales")^(1 / scales$power), cor = reported("correlations"),
    units = units, curvature = matrix(curvature, length(start))
  )
}

# A function of y, for the point start + units y. It keeps its last result,
# since the optimiser asks for the value and the gradient in turn.
averaged_posterior <- function(handle, start, units, n_effects) {
  # Each effect takes four mirrored pairs of values, with mean 0 and variance 1.
  i <- seq_len(n_effects)
  phase <- (i^2 * (sqrt(5) - 1) / 2) %% 1
  z <- sqrt(2) * cospi(2 * phase + outer(1 + 2 * (i %% 2), 0:7) / 4)
  leading <- seq_along(start)
  at_zero <- rbind(matrix(0, length(start), 8), z)
  last <- NULL
  function(y) {
    if (identical(y, last$y)) return(last)
    points <- at_zero
    points[leading, ] <- start + units * y
    found <- cpp_evaluate_posterior(handle, points)
    gradient <- units * rowMeans(found$gradient[leading, , drop = FALSE])
    usable <- is.finite(sum(found$value, gradient))
    last <<- list(
      y = y + 0, value = if (usable) sum(found$value) / 8 else -Inf,
      gradient = if (usable) gradient else 0 * y,
      variables = found$variables[, 1]
    )
    last
  }
}

# Dense in theta, and in the coefficients too unless they are many.
starting_metric <- function(peak, n_effects) {
  size <- length(peak$centre)
  theta <- seq_len(ncol(peak$curvature))
  dense <- if (size <= 64) seq_len(size) else theta
  root <- diag(length(dense))
  if (length(theta) > 0) {
    precision <- root
    precision[, theta] <- peak$curvature[dense, ]
    precision[theta, ] <- t(peak$curvature[dense, , drop = FALSE])
    parts <- eigen((precision + t(precision)) / 2, symmetric = TRUE)
    root <- parts$vectors %*% (t(parts$vectors) / sqrt(pmax(parts$values, 0.2)))
  }
  list(
    centre = c(peak$centre, double(n_effects)), root = peak$units[dense] * root,
    scale = rep(1, size - length(dense) + n_effects), normal = TRUE
  )
}
