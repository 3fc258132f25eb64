# Stand-ins for other packages' generators that are written in C or C++, and
# that reject proposals. Those written in R lead to R's own, and need nothing.
#
# Each takes the arguments of its generator, and returns NULL if it cannot
# handle them.

# nolint start: object_name_linter.

draw_law <- function(law, n, a, b, c = 0, d = 0) {
  cpp_draw(NULL, NULL, law, n, a, b, c, d)
}

# `alpha` has a row for each variate.
draw_dirichlets <- function(alpha) {
  if (!isTRUE(ncol(alpha) > 1 && all(alpha > 0))) return(NULL)
  gammas <- draw_law("gamma", length(alpha), t(alpha), 1)
  if (is.null(gammas)) return(NULL)
  gammas <- matrix(gammas, nrow(alpha), byrow = TRUE)
  gammas / rowSums(gammas)
}

truncnorm_stand_ins <- list(
  rtruncnorm = function(n, a, b, mean, sd) {
    # truncnorm returns at least as many variates as its longest argument.
    count <- if (length(n) > 1) length(n) else n
    if (!is_number(count) || count < 1) return(NULL)
    count <- max(count, length(a), length(b), length(mean), length(sd))
    draw_law("truncated_normal", count, mean, sd, a, b)
  }
)

bayesm_stand_ins <- list(
  rtrun = function(mu, sigma, a, b) {
    if (any(c(length(sigma), length(a), length(b)) != length(mu))) return(NULL)
    draw_law("truncated_normal", length(mu), mu, sigma, a, b)
  },
  rdirichlet = function(alpha) {
    x <- draw_dirichlets(t(c(alpha)))
    if (!is.null(x)) t(x)
  },
  rwishart = function(nu, V) {
    W <- cpp_draw_wishart(NULL, NULL, 1, nu, V)
    if (is.null(W)) return(NULL)
    dim(W) <- dim(V)
    C <- chol(W)
    CI <- backsolve(C, diag(nrow(C)))
    list(W = W, IW = tcrossprod(CI), C = C, CI = CI)
  }
)

extradistr_stand_ins <- list(
  rdirichlet = function(n, alpha) {
    rows <- if (is.vector(alpha)) t(alpha) else as.matrix(alpha)
    count <- if (length(n) > 1) length(n) else n
    if (!is_number(count) || count < 1 || nrow(rows) == 0) return(NULL)
    draw_dirichlets(rows[rep_len(seq_len(nrow(rows)), count), , drop = FALSE])
  },
  rwald = function(n, mu, lambda) draw_law("inverse_gaussian", n, mu, lambda)
)

suppdists_stand_ins <- list(
  rinvGauss = function(n, nu, lambda) {
    size <- max(length(nu), length(lambda))
    draw_law("inverse_gaussian", n, rep_len(nu, size), rep_len(lambda, size))
  }
)

actuar_stand_ins <- list(
  rinvgauss = function(n, mean, dispersion) {
    draw_law("inverse_gaussian", n, mean, 1 / dispersion)
  },
  rinvgamma = function(n, shape, scale) {
    if (!isTRUE(all(shape > 0, is.finite(scale)))) return(NULL)
    x <- draw_law("gamma", n, shape, 1 / scale)
    if (!is.null(x)) 1 / x
  }
)

cholwishart_stand_ins <- list(
  rInvWishart = function(n, df, Sigma) {
    x <- cpp_draw_wishart(NULL, NULL, n, df, try_or(chol2inv(chol(Sigma))))
    if (is.null(x)) return(NULL)
    for (i in seq_len(n)) x[, , i] <- chol2inv(chol(x[, , i]))
    x
  }
)
# nolint end

packages_stand_ins <- list(
  truncnorm = truncnorm_stand_ins, bayesm = bayesm_stand_ins,
  extraDistr = extradistr_stand_ins, SuppDists = suppdists_stand_ins,
  actuar = actuar_stand_ins, CholWishart = cholwishart_stand_ins
)

calls_of_stand_ins <- function(package) {
  lapply(packages_stand_ins[[package]], function(f) {
    as.call(c(f, lapply(names(formals(f)), as.name)))
  })
}
