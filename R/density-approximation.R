# A first normal approximation to a Stan or TMB model. Such a model may have
# thousands of parameters, and its mode may be far from most of the posterior,
# or not exist. Points are columns. The caller seeds R's generator.

# Returns the metric that src/bridge/hamiltonian.h describes. Its `rivals` are
# fits to what may be other modes.
explore_model <- function(model, spec) {
  target <- sampler_view(density_target(spec))
  start <- first_point(model, spec, target)
  first <- best_on_climb(target, start)
  climbs <- c(list(first), other_climbs(target, start, first))
  fits <- lapply(climbs, `[[`, "best")
  scores <- vapply(fits, `[[`, 0, "score")
  chosen <- if (isTRUE(model$any_start)) which.max(scores) else 1
  metric <- metric_after(climbs[[chosen]], target, model, spec)
  c(metric, list(rivals = rival_fits(target, fits[[chosen]], fits[-chosen])))
}

metric_after <- function(climb, target, model, spec) {
  best <- climb$best
  # A climb that ends far below its best fit has gone down a funnel.
  has_mode <- !isTRUE(model$modeless) && climb$last$score > best$score - 5
  laplace <- if (spec$n_scores == length(best$centre) && has_mode) {
    last <- climb$last
    rescale <- function(x, scales) balanced_scales(target, x, scales)
    laplace_at(target, find_mode(target, last$centre, last$scales, rescale))
  }
  if (!is.null(laplace)) {
    weights <- log_weights(target, laplace$centre, laplace$root)
    if (isTRUE(stats::IQR(weights) < 1)) return(laplace)
    if (stats::median(weights) > best$score) return(c(laplace, rough = TRUE))
  }
  diagonal_metric(best, spec)
}

diagonal_metric <- function(fit, spec) {
  dense <- seq_along(fit$centre) <= spec$n_scores
  list(
    centre = fit$centre, root = diag(fit$scales[dense], sum(dense)),
    scale = fit$scales[!dense], rough = TRUE
  )
}

# A chain could not leave a point where the gradient is not finite, so that
# counts as outside. The last result is kept, since an optimiser asks for the
# value and the gradient in turn.
sampler_view <- function(target) {
  last <- NULL
  at <- function(x) {
    if (identical(x, last$x)) return(last)
    found <- target$both(x)
    found$value[!is.finite(colSums(found$gradient))] <- -Inf
    last <<- c(found, list(x = x))
  }
  list(value = function(x) at(x)$value, gradient = function(x) at(x)$gradient)
}

# Stan starts between -2 and 2. With unscaled predictors that is very far out,
# so the start moves towards 0 until its density is not far below the best.
random_start <- function(d, value) {
  uniform <- function(radii) {
    matrix(stats::runif(d * length(radii), -1, 1) * rep(radii, each = d), d)
  }
  points <- uniform(c(1, 0.3, 0.1, 0.01, 0.001, 0))
  # Stan itself tries 100 points for each of four chains.
  if (!any(is.finite(value(points)))) points <- uniform(rep(2, 400))
  values <- value(points)
  points[, which(values >= max(values) - 10 * d - 100)[1]]
}

first_point <- function(model, spec, target) {
  start <- model$start(function(x) target$value(x[spec$order, , drop = FALSE]))
  start <- unconstrain(
    matrix(start[spec$order]), spec$bounds, model$blocks[spec$order]
  )
  check_starts(spec, start, c("The log density", "The gradient"))
  c(start)
}

# The log density at draws from a normal, less the normal's own, up to a
# constant that depends on the dimension alone. Their average is the evidence
# lower bound, which is higher for a better approximation. `root` is a
# triangular matrix, or a vector of sds.
log_weights <- function(target, centre, root) {
  z <- normal_columns(length(centre), 20)
  steps <- if (is.matrix(root)) root %*% z else root * z
  sds <- if (is.matrix(root)) diag(root) else root
  target$value(centre + steps) + sum(log(abs(sds))) + colSums(z^2) / 2
}

# Climbs from `x` in stages, fits independent normals after each, and returns
# the `best` fit and the `last`. The best stops short of the neck of a funnel,
# where the density is highest but there is little mass. Pathfinder (Zhang,
# Carpenter, Gelman and Vehtari 2022) chooses a point on a climb likewise.
best_on_climb <- function(target, x) {
  fit_at <- function(x, scales) {
    scales <- balanced_scales(target, x, scales)
    score <- stats::median(log_weights(target, x, scales))
    list(centre = x, scales = scales, score = score)
  }
  best <- now <- fit_at(x, 0.01 * (abs(x) + 0.01))
  setbacks <- 0
  for (steps in c(2, 3, 5, 8, 12, 20, 30, 50, 100, 200)) {
    x <- climb_briefly(target, now$centre, now$scales, steps)
    if (is.null(x)) break
    gain <- diff(target$value(cbind(now$centre, x)))
    now <- fit_at(x, now$scales)
    setbacks <- if (now$score > best$score) 0 else setbacks + 1
    if (setbacks == 0) best <- now
    if (setbacks == 2 || gain < 0.1) break
  }
  list(best = best, last = now)
}

# Like climb_from(), in memory that grows only in proportion to the dimension.
# It stops early where no slope, for a step of one scale, is above `flat`.
climb_briefly <- function(target, x, scales, steps, flat = 0) {
  base <- target$value(x)
  # This method cannot take Inf, so a rejected point looks high and flat.
  loss <- function(z) min(base - target$value(x + scales * z), 1e10)
  slope <- function(z) {
    slope <- -scales * c(target$gradient(x + scales * z))
    if (all(is.finite(slope))) slope else 0 * z
  }
  tryCatch(
    x + scales * stats::optim(
      0 * x, loss, slope,
      method = "L-BFGS-B", control = list(maxit = steps, pgtol = flat)
    )$par,
    error = function(e) if (ends_the_run(e)) stop(e)
  )
}

# Scales at which a random step of one scale in every coordinate changes each
# element of the gradient by about one over its scale. For independent normals
# these are the sds. Unlike local_scales(), this takes a number of gradients
# that does not grow with the dimension.
balanced_scales <- function(target, x, scales) {
  at_x <- c(target$gradient(x))
  for (round in 1:20) {
    signs <- sign(normal_columns(length(x), 4))
    change <- target$gradient(x + scales * cbind(signs, -signs)) - at_x
    change <- change[, is.finite(colSums(change)), drop = FALSE]
    factor <- if (ncol(change) < 4) {
      0.25
    } else {
      pmin(pmax(rowMeans((scales * change)^2)^-0.25, 0.1), 10)
    }
    # Half steps near the answer, where a coordinate's change depends on the
    # scales of the others.
    scales <- scales * if (round > 4) sqrt(factor) else factor
    if (max(abs(log(factor))) < 0.7) break
  }
  scales
}
