# The priors on a group term as a whole. src/regression/prior.h has their
# densities.

lkj_law <- function() {
  list(
    write = function(eta = 1, regularization = eta) {
      if (!missing(eta) && !missing(regularization)) {
        abort("`lkj()` takes one number. Give the sds `prior_group_sd`.")
      }
      new_prior("lkj", eta = regularization)
    },
    arguments = "eta", on = "covariance"
  )
}

decov_law <- function() {
  list(
    write = function(regularization = 1, concentration = 1, shape = 1,
                     scale = 1) {
      new_prior(
        "decov", regularization = regularization,
        concentration = concentration, shape = shape, scale = scale
      )
    },
    arguments = c("concentration", "shape", "scale"), on = "covariance"
  )
}

# `n` draws of a term's q sds, for the arguments `a`, before they are multiplied
# by any dispersion.
decov_draws <- function(n, q, a) {
  # On the log scale, since a gamma with a small shape often underflows.
  logs <- log(stats::rgamma(n * q, a$concentration + 1)) -
    stats::rexp(n * q, a$concentration)
  logs <- matrix(logs, n)
  shares <- exp(logs - logs[cbind(seq_len(n), max.col(logs, "first"))])
  stats::rgamma(n, a$shape, scale = a$scale) *
    sqrt(q * shares / rowSums(shares))
}

# The log density of each row of `sd`, which is draws by q. The last line is the
# Jacobian of the change from the sds to their root mean square and their shares
# of the variance.
decov_log_density <- function(sd, a) {
  q <- ncol(sd)
  variance <- rowSums(sd^2)
  size <- sqrt(variance / q)
  stats::dgamma(size, a$shape, scale = a$scale, log = TRUE) +
    lgamma(q * a$concentration) - q * lgamma(a$concentration) +
    (a$concentration - 1) * rowSums(log(sd^2 / variance)) +
    rowSums(log(2 * sd)) - (q - 1) * log(variance) - log(2 * q * size)
}

# The log density of the Cholesky factors `root`, which are draws by q by q
# (Lewandowski, Kurowicka and Joe 2009).
lkj_log_density <- function(root, eta) {
  q <- ncol(root)
  left <- q - seq_len(q - 1)
  shape <- eta + (left - 1) / 2
  total <- -sum(left * ((2 * shape - 1) * log(2) + lbeta(shape, shape)))
  for (a in 2:q) total <- total + (q - a + 2 * eta - 2) * log(root[, a, a])
  total
}

# `n` draws of the lower Cholesky factor of a correlation matrix: n by q by q.
# The partial correlations in column b are Beta variables on (-1, 1).
lkj_root_draws <- function(n, q, eta) {
  root <- array(0, c(n, q, q))
  for (a in seq_len(q)) {
    left <- 1
    for (b in seq_len(a - 1)) {
      shape <- eta + (q - 1 - b) / 2
      r <- 2 * stats::rbeta(n, shape, shape) - 1
      root[, a, b] <- r * left
      left <- left * sqrt(1 - r^2)
    }
    root[, a, a] <- left
  }
  root
}
