# Draws with scores, made without a sampler. Each coordinate is
# `transform(z)` for a standard normal autoregression z, and `score(x)` takes
# and returns a matrix with one row a draw.
scored_draws <- function(transform, score, d = 2, n = 500, k = 4, groups = 1) {
  chains <- k * groups
  z <- stats::filter(
    matrix(stats::rnorm(n * chains * d, sd = sqrt(1 - 0.3^2)), n), 0.3,
    "recursive", init = rbind(stats::rnorm(chains * d))
  )
  x <- transform(matrix(z, ncol = d))
  columns <- function(x) lapply(seq_len(d), function(j) x[, j])
  draws <- new_draws(
    list(variables = columns(x)), indexed("x", d),
    list(iter = n, thin = 1, warmup = 0, k = k, groups = groups),
    anti_coupling("independent"), "a test"
  )
  structure(draws, scores = list(
    position = columns(x), gradient = columns(score(x)),
    iterations = n, chains = chains, cost = 2000
  ))
}

# Each coordinate is the log of a gamma variable, which is skewed.
log_gamma_draws <- function(shape, ...) {
  scored_draws(
    function(z) log(stats::qgamma(stats::pnorm(z), shape)),
    function(x) shape - exp(x), ...
  )
}

# Draws that do not depend on the CPU or on R's generators. The values of each
# chain are normal scores in a scrambled order.
fixed_values <- function(size, shift = 0) {
  i <- seq_len(size) + 977 * shift
  stats::qnorm(((i * i * 7919 + i * 104729) %% 100003 + 0.5) / 100003)
}

fixed_draws <- function(means, sds, n = 250, k = 4) {
  columns <- lapply(seq_along(means), function(j) {
    means[[j]] + rep_len(sds, length(means))[j] * fixed_values(n * k, j)
  })
  new_draws(
    list(variables = columns), names(means),
    list(iter = n, thin = 1, warmup = 0, k = k, groups = 1),
    anti_coupling("normal"), "an example"
  )
}

# Compares what `code` prints at 80 columns with the stored snapshot.
expect_printout <- function(code) {
  withr::local_options(width = 80)
  lines <- utils::capture.output(invisible(code))
  expect_lte(max(nchar(lines, "width")), 80)
  expect_snapshot_output(writeLines(lines), cran = TRUE)
}
