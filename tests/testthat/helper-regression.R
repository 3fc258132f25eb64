# A response for each family, weights `w`, and crossed groups `g` and `h`.
trial <- withr::with_seed(2, {
  x <- stats::rnorm(48)
  o <- stats::rnorm(48, 0, 0.3)
  w <- rep(c(1, 2, 0, 3, 1), length.out = 48)
  mu <- exp(1 + 0.4 * x + o)
  data.frame(
    x, o, w,
    g = gl(8, 6, labels = letters[1:8]), h = gl(3, 1, 48, LETTERS[1:3]),
    score = log(mu) + stats::rnorm(48), cost = stats::rgamma(48, 3, 3 / mu),
    count = stats::rnbinom(48, 1.5, mu = 3 * mu),
    hits = stats::rbinom(48, 4, stats::plogis(x / 2 + o))
  )
})

quick_glm <- function(...) quick_hamiltonian(anti_glm, ...)

quick_glmer <- function(...) quick_hamiltonian(anti_glmer, ...)

quick_hamiltonian <- function(sampler, ...) {
  suppressWarnings(
    sampler(..., iter = 30, warmup = 30, seed = 1),
    classes = c("antithetic_short_run", "antithetic_divergence")
  )
}

# Each coordinate's mean, sd and tail quantiles, from a grid of 10 standard
# errors each way. `log_density` takes a matrix with a row for each point, and
# `scales` maps each coordinate to the scale on which it is reported.
marginal_quadrature <- function(log_density, start, scales, points = 37) {
  peak <- stats::optim(
    start, function(x) -log_density(t(x)),
    method = "BFGS", hessian = TRUE
  )
  axes <- Map(
    function(mode, se) mode + se * seq(-10, 10, length.out = points),
    peak$par, sqrt(diag(solve(peak$hessian)))
  )
  values <- log_density(as.matrix(expand.grid(axes)))
  mass <- array(exp(values - max(values)), lengths(axes))
  rows <- lapply(seq_along(axes), function(j) {
    margin <- log(apply(mass, j, sum) + 1e-300)
    fine <- stats::spline(axes[[j]], margin, n = 20001)
    p <- exp(fine$y) / sum(exp(fine$y))
    x <- scales[[j]](fine$x)
    mean <- sum(p * x)
    tails <- stats::approx(cumsum(p) - p / 2, x, c(0.025, 0.975), ties = min)$y
    c(
      mean = mean, sd = sqrt(sum(p * (x - mean)^2)), q2.5 = tails[1],
      q97.5 = tails[2]
    )
  })
  as.data.frame(do.call(rbind, rows))
}

# The errors must also be small, or wide ones would pass any sampler.
expect_marginals <- function(fit, exact, ...) {
  table <- anti_summary(fit, c(0.025, 0.975), "all", ...)
  errors <- table[c("mcse", "mcse_sd", "mcse_q2.5", "mcse_q97.5")]
  expect_within(unlist(table[names(exact)]), unlist(exact), unlist(errors))
  expect_lt(max(as.matrix(errors) / exact$sd), 0.06)
}
