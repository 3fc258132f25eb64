# What anti_hmc() learns about a density before it samples. Points are columns.
# The caller seeds R's generator, so the result depends on the density alone.

# A centre, and a root of the covariance: centre + root z should resemble it.
explore_density <- function(spec, starts) {
  target <- list(
    value = function(x) {
      values <- c(cpp_density(spec, as.matrix(x), FALSE))
      replace(values, !is.finite(values), -Inf)
    },
    gradient = function(x) cpp_density(spec, as.matrix(x), TRUE)
  )
  check_starts(target, starts)
  init <- starts[, 1]
  if (is.list(spec) && spec$vectorized) check_density_rows(target, init)
  scales <- local_scales(target, init)
  check_gradient(target, init, scales)

  laplace <- laplace_at(target, find_mode(target, init, scales))
  if (is.null(laplace)) {
    return(list(centre = init, root = diag(scales, length(init))))
  }
  warn_of_other_modes(target, laplace)
  laplace
}

normal_columns <- function(p, n) matrix(stats::rnorm(p * n), p)

# For each coordinate, about the distance over which the log density bends by
# one unit: its conditional sd. Steep slopes and edges shorten it.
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

# Maximises over centre + root z. NULL on failure: the search may stray where
# the user never meant the density to be evaluated.
climb <- function(target, centre, root, z) {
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
    error = function(e) NULL
  )
}

# The scales at `init` may be far from those at the mode, so they are renewed.
find_mode <- function(target, x, scales) {
  p <- length(x)
  for (round in 1:5) {
    found <- climb(target, x, diag(scales, p), numeric(p)) %||% x
    gain <- target$value(found) - target$value(x)
    if (!isTRUE(gain > 0)) break
    x <- found
    scales <- local_scales(target, x)
    if (gain < 0.01) break
  }
  list(x = x, scales = scales)
}

# The normal approximation at a mode, or NULL if it misleads, as it does at a
# saddle, an edge or the neck of a funnel.
laplace_at <- function(target, mode) {
  p <- length(mode$x)
  steps <- diag(1e-3 * mode$scales, p)
  change <- target$gradient(mode$x - steps) - target$gradient(mode$x + steps)
  information <- mode$scales * change / 2e-3
  if (!all(is.finite(information))) return(NULL)
  upper <- tryCatch(
    chol((information + t(information)) / 2),
    error = function(e) NULL
  )
  if (is.null(upper)) return(NULL)
  root <- mode$scales * backsolve(upper, diag(p))
  drops <- target$value(mode$x) -
    target$value(mode$x + root %*% normal_columns(p, 40))
  drops <- drops[is.finite(drops)]
  plausible <- length(drops) > 10 && min(drops) > -2 &&
    stats::quantile(drops, 0.9) < 2 * p + 10
  if (plausible) list(centre = mode$x, root = root)
}

# Climbs from far off in several directions, and from the mode's mirror image.
warn_of_other_modes <- function(target, laplace) {
  p <- length(laplace$centre)
  far <- normal_columns(p, 2)
  far <- far / rep(sqrt(colMeans(far^2)) / c(8, 40), each = p)
  whiten <- function(x) solve(laplace$root, x - laplace$centre, tol = 0)
  starts <- cbind(far, -far, whiten(-laplace$centre))
  for (i in seq_len(ncol(starts))) {
    other <- climb(target, laplace$centre, laplace$root, starts[, i])
    if (is.null(other) || sum(whiten(other)^2) < 16) next
    if (is_rival_peak(target, laplace$centre, other)) {
      return(warn(
        "The density has more than one mode, near (",
        listing(signif(laplace$centre, 3)), ") and (",
        listing(signif(other, 3)), "). The chains may not cross between them, ",
        "and then the estimates and their errors describe one mode only.",
        class = "antithetic_multimodal"
      ))
    }
  }
}

# High enough to matter, and cut off by a valley.
is_rival_peak <- function(target, mode, other) {
  line <- target$value(mode + outer(other - mode, 0:10 / 10))
  line[11] > line[1] - 10 && min(line) < min(line[c(1, 11)]) - 2
}
