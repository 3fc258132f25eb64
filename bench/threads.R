# What a second thread saves on one group. It needs two idle cores.

# The median elapsed seconds of a whole call on one thread and on two. They take
# turns, so that a slow spell of the machine hits them alike.
elapsed <- function(fit, rounds = 7) {
  times <- replicate(rounds, vapply(c(one = 1, two = 2), function(threads) {
    system.time(fit(seed = 1, threads = threads))[["elapsed"]]
  }, 0))
  apply(times, 1, stats::median)
}

large <- simulated_data(50000)
instructors <- function(...) {
  anti_glmer(y ~ service + (1 | s) + (1 | d), lme4::InstEval, ...)
}
fits <- list(
  "`anti_probit()`, 50,000 rows" = function(...) anti_probit(y ~ ., large, ...),
  "`anti_glm()`, 50,000 rows" = function(...) {
    anti_glm(y ~ ., binomial(), large, ...)
  },
  "`anti_glmer()`, InstEval" = instructors
)
if ("avx512" %in% simd_paths()) {
  fits[["The same, with AVX2"]] <- function(...) {
    on_path("avx2", instructors(...))
  }
}
publish(data.frame(fit = names(fits), rows_of(fits, elapsed)), "threads")
