# What a second thread saves on one group. It needs two idle cores.

# The least elapsed time of a whole call on one thread, over that on two.
speed_up <- function(fit, rounds) {
  times <- replicate(rounds, vapply(1:2, function(threads) {
    system.time(fit(seed = 1, threads = threads))[["elapsed"]]
  }, 0))
  min(times[1, ]) / min(times[2, ])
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
publish(data.frame(
  fit = names(fits), default = vapply(fits, speed_up, 0, rounds = 3),
  longer = vapply(fits, function(fit) {
    speed_up(function(...) fit(iter = 1000, ...), rounds = 2)
  }, 0)
), "bench-threads")
