#' Coupled random variates
#'
#' Each row holds `k` negatively dependent variates, and rows are independent.
#' Each variate on its own has exactly the stated distribution.
#'
#' `anti_rtruncnorm()` draws by inversion (eq. 2.9 of Craiu and Meng 2005) and
#' stays accurate however far the interval lies in the tail. With the same seed,
#' two intervals that mirror each other about the mean give mirrored draws.
#'
#' `anti_rsymmetric()` draws from any symmetric unimodal distribution as
#' `X = Q * U` (section 3.3). The `U`s are coupled and uniform on (-1, 1), and
#' the distribution of `Q` sets the shape. There are two ways to draw `Q`:
#' * With `shared = FALSE`, each variate has its own `Q`. The row is negatively
#'   associated whenever the `U`s are, but its correlation is weaker.
#' * With `shared = TRUE`, a row has one `Q`. The row sums to zero whenever the
#'   `U`s do, but it is not negatively associated.
#'
#' @param n The number of rows.
#' @param k The number of coupled variates in a row: at least 2, unless the
#'   coupling is `"independent"`.
#' @param mean,sd The normal's mean and standard deviation, of length 1 or `n`.
#'   For `anti_rmvnorm()`, `mean` is the mean vector.
#' @param lower,upper The bounds, of length 1 or `n`. They may be infinite.
#' @param sigma A covariance matrix, which may be singular. As in
#'   `MASS::mvrnorm()`, a negative eigenvalue counts as zero if its size is
#'   below a millionth of the largest.
#' @param rq A function: `rq(m)` draws `m` values of `Q`.
#' @param shared Whether the variates of a row share one `Q`.
#' @inheritParams sampler-arguments
#' @return An `n` by `k` matrix; for `anti_rmvnorm()`, an `n` by `k` by `p`
#'   array. Uniforms lie strictly between 0 and 1.
#' @seealso [anti_coupling()] for the methods, [vrf()] for what they gain.
#' @export
#' @examples
#' u <- anti_runif(10000, k = 8, seed = 1)
#' mean(exp(u)) # e - 1 = 1.71828
#' vrf(exp(u))
#'
#' rowSums(anti_rnorm(3, k = 4))
#' anti_rtruncnorm(2, k = 4, lower = 40)
#' dim(anti_rmvnorm(5, k = 4, mean = c(a = 0, b = 1), sigma = diag(2)))
#'
#' # Q = chi with 3 degrees of freedom makes X standard normal
#' sd(anti_rsymmetric(5000, k = 4, rq = function(m) sqrt(rchisq(m, 3))))
anti_runif <- function(n, k = 8, coupling = "ilhs", seed = NULL) {
  cpp_uniforms(variate_settings(n, k, coupling, seed))
}

#' @rdname anti_runif
#' @export
anti_rnorm <- function(n, k = 8, mean = 0, sd = 1, coupling = "normal",
                       seed = NULL) {
  n <- check_whole(n, "n", 0)
  mean <- check_length(check_numbers(mean, "mean"), "mean", n)
  sd <- check_numbers(sd, "sd", "finite and not negative", is_non_negative)
  check_length(sd, "sd", n)
  cpp_normals(variate_settings(n, k, coupling, seed), mean, sd)
}

#' @rdname anti_runif
#' @export
anti_rtruncnorm <- function(n, k = 8, mean = 0, sd = 1, lower = -Inf,
                            upper = Inf, coupling = "ilhs", seed = NULL) {
  n <- check_whole(n, "n", 0)
  law <- list(
    mean = check_numbers(mean, "mean"),
    sd = check_numbers(sd, "sd", "finite and positive", is_positive),
    lower = check_numbers(lower, "lower", "below Inf", function(x) x < Inf),
    upper = check_numbers(upper, "upper", "above -Inf", function(x) x > -Inf)
  )
  for (name in names(law)) check_length(law[[name]], name, n)
  if (any(law$lower >= law$upper)) {
    row <- which(law$lower >= law$upper)[1]
    abort("`lower` must be below `upper`. In row ", row, " it is not.")
  }
  cpp_truncated_normals(
    variate_settings(n, k, coupling, seed),
    law$mean, law$sd, law$lower, law$upper
  )
}

#' @rdname anti_runif
#' @export
anti_rmvnorm <- function(n, k = 8, mean = rep(0, NROW(sigma)),
                         sigma = diag(length(mean)), coupling = "normal",
                         seed = NULL) {
  if (missing(mean) && missing(sigma)) abort("Give `mean`, `sigma` or both.")
  variables <- names(mean) %||% colnames(sigma)
  p <- length(check_numbers(mean, "mean"))
  sigma <- check_symmetric(sigma, "sigma", p)
  if (setequal(variables, colnames(sigma)) && !anyDuplicated(variables)) {
    order <- match_names(colnames(sigma), variables %||% seq_len(p), "sigma")
    sigma <- sigma[order, order, drop = FALSE]
  }
  root <- covariance_root(sigma, "sigma")

  z <- cpp_normals(variate_settings(n, k, coupling, seed, p), 0, 1)
  z <- matrix(t(matrix(z, nrow = p)), ncol = p)
  x <- z %*% t(root) + rep(as.double(mean), each = n * k)
  array(x, c(n, k, p), if (!is.null(variables)) list(NULL, NULL, variables))
}

#' @rdname anti_runif
#' @export
anti_rsymmetric <- function(n, k = 8, rq, shared = FALSE, coupling = "ilhs",
                            seed = NULL) {
  check_function(rq, "rq")
  shared <- check_flag(shared, "shared")
  settings <- variate_settings(n, k, coupling, seed)
  m <- if (shared) n else n * k
  q <- with_child_seed(settings$key, 0, rq(m))
  if (m > 0 && (!is.numeric(q) || length(q) != m || !all(is.finite(q)))) {
    abort(
      "`rq(", format(m, scientific = FALSE), ")` must return ",
      counted(m, "finite number"), ", not ", describe(q),
      if (is.numeric(q) && length(q) == m) " with NA, NaN or Inf", "."
    )
  }
  as.double(q) * (2 * cpp_uniforms(settings) - 1)
}

variate_settings <- function(n, k, coupling, seed, dimension = 1) {
  n <- check_whole(n, "n", 0)
  coupling <- as_coupling(coupling)
  k <- check_k(k, coupling)
  check_result_size(n * k * dimension, "Lower `n` or `k`.")
  engine_settings(k, coupling, iter = n * dimension, seed = seed)
}
