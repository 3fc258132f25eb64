# Measures anti_run() on a sampler that another package holds.

# `code` returns a matrix of draws, after any burn-in. Each round is one default
# call of ours, with its 8 runs, and two plain runs. A run's variance is taken
# across rounds, from the plain runs and ours, which have the same law. The gaps
# between the two kinds of mean are in standard errors.
package_speed_up <- function(code, env, rounds = 30) {
  plain_run <- function() colMeans(quiet(eval(code, new.env(parent = env))))
  plain_run() # loads and compiles what it needs
  measured <- replicate(rounds, simplify = FALSE, {
    plain_time <- seconds(plain <- cbind(plain_run(), plain_run())) / 2
    our_time <- seconds(draws <- quiet(eval(bquote(anti_run(.(code))), env)))
    list(
      times = c(plain_time, our_time / 8), plain = plain,
      ours = t(apply(as.array(draws), 2:3, mean))
    )
  })
  # A sampler's own arithmetic may fail now and then. Such rounds are counted.
  failed <- vapply(measured, function(round) anyNA(unlist(round)), NA)
  part <- function(name) simplify2array(lapply(measured[!failed], `[[`, name))
  times <- rowMeans(part("times"))
  across_rounds <- function(name) apply(part(name), 1:2, stats::var)
  of_run <- rowMeans(cbind(across_rounds("plain"), across_rounds("ours")))
  of_call <- apply(apply(part("ours"), c(1, 3), mean), 1, stats::var)
  gaps <- (rowMeans(part("ours")) - rowMeans(part("plain"))) /
    sqrt((of_call + of_run / 2) / sum(!failed))
  vrf <- stats::median(8 * of_call / of_run)
  time <- times[2] / times[1]
  data.frame(
    plain_seconds = times[1], time, vrf, speed_up = 1 / time / vrf,
    largest_gap = max(abs(gaps)), failed_rounds = sum(failed)
  )
}

package_table <- function(samplers, env) {
  rows_of(names(samplers), function(name) {
    cbind(sampler = name, package_speed_up(samplers[[name]], env))
  })
}

# The last rows of some columns, as a plain matrix.
kept_draws <- function(n, ...) {
  parts <- lapply(list(...), function(x) as.matrix(unclass(x)))
  columns <- do.call(cbind, parts)
  unname(columns[seq(nrow(columns) - n + 1, nrow(columns)), ])
}
