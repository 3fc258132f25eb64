# Nanoseconds for each variate, in rows of 8.
n <- 250000

compare <- function(ours, peer) {
  calls <- list(substitute(ours), substitute(peer))
  times <- race(
    function() eval(calls[[1]]), function() eval(calls[[2]]),
    repeats = 10
  )
  each <- 1e9 * times / (8 * n)
  data.frame(
    ours = deparse1(calls[[1]]), ns = each[1],
    peer = deparse1(calls[[2]]), peer_ns = each[2]
  )
}

publish(rbind(
  compare(anti_runif(n, 8), runif(8 * n)),
  compare(anti_runif(n, 8, "reflected"), runif(8 * n)),
  compare(anti_runif(n, 8, "displacement"), runif(8 * n)),
  compare(anti_runif(n, 8, "normal"), runif(8 * n)),
  compare(anti_runif(n, 8, "lhs"), lhs::randomLHS(8, n)),
  compare(anti_rnorm(n, 8), rnorm(8 * n)),
  compare(anti_rtruncnorm(n, 8, lower = 1), truncnorm::rtruncnorm(8 * n, 1)),
  compare(anti_rtruncnorm(n, 8, lower = 9), truncnorm::rtruncnorm(8 * n, 9))
), "generators")
