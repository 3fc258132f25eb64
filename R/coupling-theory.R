#' Formulas for the couplings
#'
#' Formulas from section 4 and the appendix of Craiu and Meng (2005). Each is
#' vectorised over its numeric arguments.
#'
#' * `coupling_cor()`: the correlation of two coupled uniforms (Theorem 4). For
#'   the normal method it uses the closed form that eq. 4.2 approximates.
#' * `ilhs_cdf()`: the joint distribution function of two ILHS uniforms
#'   (eq. A.5).
#' * `ilhs_steps()`: how many steps ILHS needs for that function to lie within
#'   `10^-digits` of its limit, by the bound in Theorem 7.
#' * `vrf_indicator()`: the variance reduction factor for estimating a
#'   probability `p` by the share of variates below a cut-off. Eq. 4.7 covers
#'   every coupling with one point in each stratum, and eq. 4.10 the normal
#'   method. No formula is known for displacement with `k` above 2.
#' * `vrf_indicator_max()`: the worst such factor under LHS, over `p` from
#'   `1 / k` to `1 - 1 / k` (eq. 4.8). `k` may be `Inf`.
#' * `k_for_gain()`: how large `k` needs to be (Table 2). The worst factor falls
#'   as `k` goes from 3 to infinity, and this is the smallest `k` that achieves
#'   the share `alpha` of that fall.
#'
#' @param k The number of coupled variates.
#' @param coupling A method's name or an [anti_coupling()].
#' @param u,v The values, from 0 to 1, at which to evaluate the function.
#' @param steps The number of ILHS steps. The default is that of
#'   [anti_coupling()].
#' @param digits The number of decimal places wanted.
#' @param p,alpha Numbers strictly between 0 and 1.
#' @return A numeric vector.
#' @seealso `vignette("couplings")`
#' @export
#' @examples
#' coupling_cor(2:5, "lhs")
#' ilhs_cdf(0.2, 0.5, k = 3, steps = 1:2)
#' ilhs_steps(k = 2:5, digits = 3)
#' vrf_indicator(0.5, k = c(3, 10), coupling = "normal")
#' vrf_indicator_max(c(3, 10, Inf))
#' k_for_gain(c(0.5, 0.9, 0.99))
coupling_cor <- function(k, coupling = "ilhs") {
  k <- check_ks(k)
  coupling <- as_coupling(coupling)
  least <- -1 / (k - 1)
  switch(coupling$method,
    lhs = ,
    ilhs = least * (1 - k^(-2 * coupling_steps(coupling, k))),
    reflected = least * (1 - (k %% 2) / k^3),
    displacement = least,
    normal = 6 / pi * asin(least / 2),
    independent = 0 * k
  )
}

#' @rdname coupling_cor
#' @export
ilhs_cdf <- function(u, v, k, steps = NULL) {
  k <- check_ks(k)
  steps <- check_numbers(
    steps %||% coupling_steps(anti_coupling(), k), "steps",
    "whole numbers from 0 to 64", function(x) x %in% 0:64
  )
  x <- recycle(
    u = check_probabilities(u, "u"), v = check_probabilities(v, "v"),
    k = k, steps = steps
  )
  joint_cdf(x$u, x$v, x$k, x$steps)
}

joint_cdf <- function(u, v, k, steps) {
  if (all(steps <= 0)) return(u * v)
  ku <- k * pmin(u, v)
  kv <- k * pmax(u, v)
  fu <- ku %% 1
  fv <- kv %% 1
  # Earlier steps matter only within the strata that contain `u` and `v`.
  cut <- ifelse(floor(ku) == floor(kv), fu, joint_cdf(fu, fv, k, steps - 1))
  stepped <- (ku * (kv - 1) - fu * fv + cut) / (k * (k - 1))
  ifelse(steps <= 0, u * v, ifelse(kv < 1, 0, pmax(stepped, 0)))
}

#' @rdname coupling_cor
#' @export
ilhs_steps <- function(k, digits) {
  x <- recycle(
    k = check_ks(k),
    digits = check_numbers(digits, "digits", "positive", is_positive)
  )
  # The bound is k^-(t - 1) (k - 1)^-(t + 2).
  a <- log10(x$k)
  b <- log10(x$k - 1)
  pmax(1, ceiling((x$digits + a - 2 * b) / (a + b) - 1e-9))
}

#' @rdname coupling_cor
#' @export
vrf_indicator <- function(p, k, coupling = "ilhs") {
  x <- recycle(p = check_shares(p, "p"), k = check_ks(k))
  method <- as_coupling(coupling)$method
  if (method == "displacement" && any(x$k > 2)) {
    abort(
      "`coupling = \"displacement\"` has no formula beyond k = 2. Simulate it ",
      "with `vrf(anti_runif(n, k, \"displacement\") <= p)`."
    )
  }
  cut <- (x$k * x$p) %% 1
  factor <- cut * (1 - cut) / (x$k * x$p * (1 - x$p))
  if (method == "independent") factor[] <- 1
  if (method == "normal") {
    # At k = 2 the normals have opposite signs, so eq. 4.7 applies.
    for (i in which(x$k > 2)) factor[i] <- normal_indicator_vrf(x$p[i], x$k[i])
  }
  factor
}

# The indicators' covariance is the integral of the bivariate normal density
# over the correlation, written here as sin(angle).
normal_indicator_vrf <- function(p, k) {
  density <- function(angle) exp(-stats::qnorm(p)^2 / (1 + sin(angle)))
  covariance <- -stats::integrate(
    density, asin(-1 / (k - 1)), 0,
    rel.tol = 1e-10, abs.tol = 0
  )$value / (2 * pi)
  1 + (k - 1) * covariance / (p * (1 - p))
}

#' @rdname coupling_cor
#' @export
vrf_indicator_max <- function(k) {
  k <- check_ks(k, function(x) x == round(x))
  1 / (3 - 4 / k + 2 * sqrt(2 * (1 - 1 / k) * (1 - 2 / k)))
}

#' @rdname coupling_cor
#' @export
k_for_gain <- function(alpha) {
  ends <- vrf_indicator_max(c(3, Inf))
  # Eq. 4.8, solved for k.
  a <- 1 / (ends[1] + check_shares(alpha, "alpha") * diff(ends)) - 3
  ceiling(8 * (a + 3) / (8 - a^2) - 1e-9)
}

check_ks <- function(k, whole = is_whole) {
  check_numbers(k, "k", "whole numbers of at least 2", function(x) {
    whole(x) & x >= 2
  })
}

check_shares <- function(x, name) {
  check_numbers(x, name, "between 0 and 1", function(x) x > 0 & x < 1)
}

recycle <- function(...) {
  values <- list(...)
  n <- max(lengths(values))
  Map(function(x, name) {
    rep_len(check_length(x, name, n), n)
  }, values, names(values))
}
