# anti_replicate() with `tolerance`: how soon it stops, and whether its error is
# still honest then.

source(file.path("bench", "simulation-designs.R"), local = globalenv())

# The tolerance is the error of 10,000 plain replicates. Those are timed in
# parts, in turn with our calls.
time_to_error <- function(name, design, calls) {
  code <- bquote(.(design$code)[4] < 0.05)
  pilot <- at_top(bquote(anti_replicate(1000, .(code))))
  tolerance <- sqrt(mean(pilot) * (1 - mean(pilot)) / 10000)
  rounds <- rows_of(seq_len(calls), function(i) {
    plain <- seconds(at_top(bquote(replicate(.(10000 / calls), .(code)))))
    ours <- seconds(x <- at_top(bquote(
      anti_replicate(1e5, .(code), tolerance = .(tolerance))
    )))
    data.frame(plain, ours, replicates = length(x), power = mean(x))
  })
  data.frame(
    study = name, calls, tolerance, error = sd(rounds$power),
    replicates = mean(rounds$replicates), plain = sum(rounds$plain),
    ours = mean(rounds$ours), speed_up = sum(rounds$plain) / mean(rounds$ours)
  )
}

name <- "Cluster trial, mixed model"
publish(time_to_error(name, designs[[name]], 20), "tolerance")

outcome <- function(exact, tolerance, code) {
  list(exact = exact, tolerance = tolerance, code = substitute(code))
}

outcomes <- list(
  "Power of a t test" = outcome(
    power.t.test(20, 0.8, strict = TRUE)$power, 0.005,
    t_statistic(rnorm(20), rnorm(20, 0.8))^2 > qt(0.975, 38)^2
  ),
  "Squared error of a median" = outcome(
    1 / 44, 3e-4, (median(runif(9)) - 0.5)^2
  ),
  "A jump in one draw" = outcome(5, 0.2, 100 * (runif(1) < 0.05)),
  "A lognormal" = outcome(exp(0.5), 0.03, rlnorm(1)),
  "An event of 1 in 500" = outcome(
    0.002, 5e-4, sum(rnorm(4)) > 2 * qnorm(0.998)
  )
)

assign("t_statistic", envir = globalenv(), function(x, y) {
  (mean(y) - mean(x)) / sqrt((var(x) + var(y)) / length(x))
})

publish(rows_of(names(outcomes), function(name) {
  case <- outcomes[[name]]
  tables <- rows_of(1:500, function(i) {
    x <- at_top(bquote(
      anti_replicate(1e6, .(case$code), tolerance = .(case$tolerance))
    ))
    cbind(anti_summary(x, NULL)[c("mean", "mcse")], n = length(x))
  })
  misses <- tables$mean - case$exact
  data.frame(
    outcome = name, replicates = mean(tables$n),
    error = sqrt(mean(misses^2)) / case$tolerance,
    covered = 100 * mean(abs(misses) < 1.96 * tables$mcse)
  )
}), "tolerance-coverage")
