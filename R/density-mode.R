# The search for the mode of a density, which gives the chains their first
# metric. Points are columns. The caller seeds R's generator, so the result
# depends on the density alone.

# Returns a `centre` and a `root` such that centre + root z, for a standard
# normal z, resembles the density.
explore_density <- function(spec, starts) {
  check_starts(spec, starts)
  target <- density_target(spec)
  init <- starts[, 1]
  if (isTRUE(spec$vectorized)) check_density_rows(target, init)
  scales <- local_scales(target, init)
  check_gradient(target, init, scales)

  laplace <- laplace_at(target, find_mode(target, init, scales))
  if (is.null(laplace)) {
    return(list(centre = init, root = diag(scales, length(init))))
  }
  warn_of_other_modes(target, laplace)
  laplace
}

# A density as functions of points. Where it fails or is not finite, its value
# is -Inf. `show` puts one point on the scale that the user knows.
density_target <- function(spec) {
  at <- function(x, value = TRUE, gradient = TRUE) {
    if (!is.matrix(x)) dim(x) <- c(length(x), 1)
    result <- catching_errors(function(errors) {
      cpp_density(spec, x, value, gradient, errors)
    })
    result$value[!is.finite(result$value)] <- -Inf
    result
  }
  list(
    both = at, value = function(x) at(x, gradient = FALSE)$value,
    gradient = function(x) at(x, value = FALSE)$gradient,
    show = function(x) unlist(constrain(as.list(x), spec$bounds)),
    bounded = !is.null(spec$bounds)
  )
}

normal_columns <- function(p, n) matrix(stats::rnorm(p * n), p)

# Estimates each coordinate's conditional sd at `x`: the distance over which the
# log density curves by one unit. A steep slope or a nearby edge lowers it.
local_scales <- function(target, x) {
  p <- length(x)
  centre <- target$value(x)
  scales <- 0.01 * (abs(x) + 0.01)
  longest <- rep(Inf, p)
  open <- seq_len(p)
  for (round in 1:20) {
    steps <- diag(scales, p)[, open, drop = FALSE]
    up <- target$value(x + steps) - centre
    down <- target$value(x - steps) - centre
    bend <- abs(up + down) + ((up - down) / 200)^2
    outside <- !is.finite(bend)
    longest[open[outside]] <- scales[open[outside]] / 2
    factor <- ifelse(outside, 0.25, pmin(pmax(bend^-0.5, 0.1), 10))
    factor <- pmin(factor, longest[open] / scales[open])
    scales[open] <- scales[open] * factor
    open <- open[abs(log(factor)) > 0.3]
    if (length(open) == 0) break
  }
  scales
}

# Climbs from centre + root z, searching in z. Returns NULL if optim() fails, as
# it does when it starts outside the support.
climb_from <- function(target, centre, root, z) {
  point <- function(z) c(centre + root %*% z)
  tryCatch(
    {
      base <- target$value(centre)
      found <- stats::optim(
        z, function(z) base - target$value(point(z)),
        function(z) -c(crossprod(root, target$gradient(point(z)))),
        method = "BFGS", control = list(maxit = 200, reltol = 1e-10)
      )
      point(found$par)
    },
    error = function(e) if (ends_the_run(e)) stop(e)
  )
}

# The scales at `init` may differ greatly from those at the mode, so they are
# estimated again after each climb, by `rescale(x, scales)`.
find_mode <- function(target, x, scales,
                      rescale = function(x, scales) local_scales(target, x)) {
  p <- length(x)
  for (round in 1:5) {
    found <- climb_from(target, x, diag(scales, p), numeric(p)) %||% x
    gain <- target$value(found) - target$value(x)
    if (!isTRUE(gain > 0)) break
    x <- found
    scales <- rescale(x, scales)
    if (gain < 0.01) break
  }
  list(x = x, scales = scales)
}

# The normal approximation at a mode. Returns NULL if the density at draws from
# it is far from what a normal's would be: at a saddle, an edge or the neck of a
# funnel.
laplace_at <- function(target, mode) {
  p <- length(mode$x)
  steps <- diag(1e-3 * mode$scales, p)
  change <- target$gradient(mode$x - steps) - target$gradient(mode$x + steps)
  information <- mode$scales * change / 2e-3
  if (!all(is.finite(information))) return(NULL)
  upper <- try_or(chol((information + t(information)) / 2))
  if (is.null(upper)) return(NULL)
  root <- mode$scales * backsolve(upper, diag(p))
  drops <- target$value(mode$x) -
    target$value(mode$x + root %*% normal_columns(p, 40))
  drops <- drops[is.finite(drops)]
  plausible <- length(drops) > 10 && min(drops) > -2 &&
    stats::quantile(drops, 0.9) < 2 * p + 10
  if (plausible) list(centre = mode$x, root = root)
}
