# The normal approximation to the coefficients gamma and the group effects u,
# for given variances. `parts` holds the `rows`, their `layout` and the `prior`
# of gamma. `variances` holds the `dispersions`, and for each grouping factor
# the `covariances` and `precisions` of one level's effects.

# Newton's method with step halving, from the point `at`. Each row's
# log-likelihood is averaged over a normal error of sd `spread` in its linear
# predictor, which is the variational approximation of Opper and Archambeau
# (2009). Where the objective is not concave, the step still goes uphill.
normal_approximation <- function(parts, variances, at, spread) {
  here <- expand_at(parts, variances, at, spread)
  close_enough <- 0.05 + 0.002 * (length(at$gamma) + length(at$u))
  for (iteration in 1:200) {
    normal <- newton_step(parts, variances, at, here)
    settled <- normal$decrement < close_enough &&
      keeps_gaps(parts$gaps, at$gamma, normal$mean$gamma)
    if (parts$rows$quadratic || settled) return(normal)
    for (fraction in 4^-(0:30)) {
      trial <- Map(function(a, b) a + fraction * (b - a), at, normal$mean)
      there <- expand_at(parts, variances, trial, spread)
      if (isTRUE(there$value > here$value)) break
    }
    if (!isTRUE(there$value > here$value)) break
    at <- trial
    here <- there
  }
  if (!keeps_gaps(parts$gaps, at$gamma, normal$mean$gamma)) {
    normal$mean$gamma <- at$gamma
  }
  normal
}

# The objective at a point, with each row's slope and curvature.
expand_at <- function(parts, variances, at, spread) {
  rows <- parts$rows
  eta <- predictor_at(parts, at)
  each <- lapply(rows$likelihoods, function(own) {
    expand_likelihood(
      own, own_slots(own, eta), own_slots(own, spread),
      c(1, variances$dispersions)[1 + own$dispersion], parts$simd
    )
  })
  field <- function(name) lapply(each, `[[`, name)
  away <- at$gamma - parts$prior$mean
  penalty <- sum(away * (parts$prior$precision %*% away)) +
    sum(at$u * times_precision(parts$layout, variances, at$u))
  list(
    value = sum(unlist(field("value"))) - penalty / 2, eta = eta,
    slope = in_slots(rows, field("slope")),
    observed = stacked_curvature(rows, field("observed")),
    curvature = stacked_curvature(rows, field("curvature"))
  )
}

expand_likelihood <- function(rows, eta, spread, dispersion, simd) {
  unit <- rows$unit %||% 1
  if (!is.null(rows$unit) && rows$dispersion > 0) unit <- sqrt(dispersion)
  n <- length(rows$y)
  if (length(eta) > n) unit <- rep(c(unit, 1), c(n, length(eta) - n))
  # A curvature is a difference of slopes, so the spread cannot be 0. With
  # several predictors it must be far below any row's sd, and any gap.
  least <- if (length(eta) > n) 1e-6 else 1e-3
  spread <- if (rows$quadratic) unit else pmax.int(spread, least * unit)
  here <- cpp_linearise(
    rows, eta, rep_len(spread, length(eta)), dispersion, simd
  )
  observed <- observed_curvature(here$curvature, n)
  list(
    value = here$value, slope = here$slope, observed = observed,
    curvature = positive_curvature(observed, 1e-12 / unit^2 * rows$weight)
  )
}

predictor_at <- function(parts, at) {
  eta <- parts$rows$offset + c(parts$rows$x %*% at$gamma)
  if (length(at$u) == 0) return(eta)
  eta + c(times_z(parts$layout$z, at$u))
}

# Sigma^-1 u, for a vector or a matrix with a row for each effect.
times_precision <- function(layout, variances, u) {
  u <- as.matrix(u)
  for (f in seq_along(layout$factors)) {
    effects <- layout$factors[[f]]$effects
    precision <- variances$precisions[[f]]
    u[effects, ] <- precision %*% matrix(u[effects, ], nrow(precision))
  }
  u
}

# The normal whose log density has the slopes and curvatures of `here`. With
# Q = Z'WZ + Sigma^-1 and G = Q^-1 Z'WX, the mean of u falls by G gamma as gamma
# rises, and the marginal `precision` of gamma is the prior's plus
# (X - ZG)'W(X - ZG) + G'Sigma^-1 G.
newton_step <- function(parts, variances, at, here) {
  x <- parts$rows$x
  prior <- parts$prior
  by_gamma <- crossprod(x, here$slope) +
    prior$precision %*% (prior$mean - at$gamma)
  effects <- eliminate_effects(parts, variances, at$u, here)
  g <- effects$g
  if (length(g) > 0) x <- x - times_z(parts$layout$z, g)
  pulled <- crossprod(g, times_precision(parts$layout, variances, g))
  root <- curvature_root(here, x, prior$precision + pulled)
  whitened <- crossprod(root, by_gamma - crossprod(g, effects$by_u))
  step <- c(root %*% whitened)
  list(
    mean = list(
      gamma = at$gamma + step, u = at$u + effects$step - c(g %*% step)
    ),
    decrement = sum(whitened^2) + sum(effects$by_u * effects$step),
    root = root, step = step, effects = effects, here = here
  )
}

# The ridge matters only where rounding has left the precision singular.
inverse_root <- function(precision) {
  p <- nrow(precision)
  if (p == 0) return(precision)
  ridge <- diag(1e-13 * p * diag(precision), p)
  backsolve(chol(precision + ridge), diag(p))
}

# G and the Newton `step` of u with gamma held fixed. `levels` has all that
# cpp_eliminate() returns.
eliminate_effects <- function(parts, variances, u, here) {
  layout <- parts$layout
  x <- parts$rows$x
  p <- ncol(x)
  if (length(u) == 0) {
    return(list(g = matrix(0, 0, p), by_u = double(), step = double()))
  }
  right <- times_z_transposed(
    layout$z, cbind(weighed(here$curvature, x), here$slope)
  )
  right[, p + 1] <- right[, p + 1] - times_precision(layout, variances, u)
  information <- cpp_sparse_information(layout$z, here$curvature)
  levels <- eliminate_levels(
    layout, variances, information, t(right), rbind(matrix(0, p, length(u)), u)
  )
  solution <- matrix(levels$solution, ncol = p + 1, byrow = TRUE)
  list(
    g = solution[, seq_len(p), drop = FALSE], step = solution[, p + 1],
    by_u = right[, p + 1], information = information, levels = levels
  )
}

eliminate_levels <- function(layout, variances, information, right = double(),
                             shift = double()) {
  factors <- Map(function(factor, prior) {
    list(
      q = factor$q, n_levels = factor$n_levels, prior = prior,
      has_basis = has_basis(factor)
    )
  }, layout$factors, variances$precisions)
  cpp_eliminate(information, factors, layout$n_dense, right, shift)
}

# A column for each level, which holds its q x q covariance.
conditional_variances <- function(factor, normal) {
  matrix(normal$effects$levels$covariance[factor$entries], factor$q^2)
}

# The sd that the effects' uncertainty gives each row's linear predictors.
predictor_spread <- function(parts, normal) {
  rows <- parts$rows
  variance <- matrix(0, rows$n_rows, rows$n_slots)
  for (factor in parts$layout$factors) {
    q <- factor$q
    covariance <- conditional_variances(factor, normal)
    if (has_basis(factor)) covariance <- tcrossprod(covariance, factor$matrix^2)
    owner <- factor$slot
    for (i in which(outer(owner, owner, `==`))) {
      a <- (i - 1) %% q + 1
      variance[, owner[a]] <- variance[, owner[a]] +
        covariance[i, factor$index] * factor$z[, a] *
          factor$z[, (i - 1) %/% q + 1]
    }
  }
  varying <- Filter(function(own) own$dispersion_power != 0, rows$likelihoods)
  at <- unlist(lapply(varying, `[[`, "at"))
  if (length(at) > 0 && length(parts$layout$factors) > 0) {
    # A sigma that varies could otherwise fall to 0 on the few rows that the
    # coefficients can fit perfectly.
    x <- parts$rows$x - times_z(parts$layout$z, normal$effects$g)
    own <- x[at, , drop = FALSE]
    variance[at, 1] <- variance[at, 1] + rowSums((own %*% normal$root)^2)
    # One row determines log(sigma) with a variance of a half, so that is the
    # limit. A curvature that is small by chance would give far more, and the
    # next round would diverge.
    variance[at, -1] <- pmin(variance[at, -1], 0.5)
  }
  sqrt(pmax.int(variance, 0))
}
