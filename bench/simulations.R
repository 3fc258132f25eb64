# Simulation studies, unchanged, in anti_replicate() and in replicate().

studies <- expression(
  "Net benefit of a treatment" = {
    risk <- rbeta(1, 20, 80)
    ratio <- rlnorm(1, -0.3, 0.15)
    cost <- rgamma(1, 25, 0.01)
    quality <- rbeta(1, 70, 30)
    years <- function(risk) sum(((1 - risk) / 1.035)^(1:40))
    20000 * quality * (years(risk * ratio) - years(risk)) - 4 * cost
  },
  "Bias of a logit's slope" = {
    x <- seq(-2, 2, length.out = 100)
    y <- rbinom(100, 1, plogis(x))
    glm.fit(cbind(1, x), y, family = binomial())$coefficients[[2]] - 1
  },
  "Power of a t test" = t.test(rnorm(20), rnorm(20, 0.8))$p.value < 0.05,
  "Mean wait in a queue" = {
    wait <- total <- 0
    for (i in 1:50) {
      wait <- max(0, wait + rexp(1, 1) - rexp(1, 0.7))
      total <- total + wait
    }
    total / 50
  },
  "Coverage of an interval" = {
    x <- rexp(15)
    abs(mean(x) - 1) < 2.145 * sd(x) / sqrt(15)
  },
  "Slope on a random covariate" = {
    x <- rnorm(50)
    cov(x, x + rnorm(50)) / var(x)
  },
  "Mean of 2,000 Poisson counts" = mean(rpois(2000, 4))
)

at_top <- function(call) eval(call, globalenv())

# The plain mean's variance is known from the replicates' own. Ours comes from
# repeated calls, which take turns with the plain ones that are timed.
compare <- function(code, n = 2000, calls = 100) {
  plain <- ours <- NULL
  times <- vapply(seq_len(calls), function(i) {
    plain_time <- if (i %% 4 == 0) {
      seconds(plain <<- c(plain, at_top(bquote(replicate(.(n), .(code))))))
    }
    our_time <- seconds(x <- at_top(bquote(anti_replicate(.(n), .(code)))))
    ours <<- c(ours, mean(x))
    c(c(plain_time, NA)[1], our_time)
  }, c(0, 0))
  gap <- (mean(ours) - mean(plain)) /
    sqrt(var(ours) / calls + var(plain) / length(plain))
  stopifnot(abs(gap) < 4)
  time <- mean(times[2, ]) / mean(times[1, ], na.rm = TRUE)
  vrf <- n * var(ours) / var(plain)
  data.frame(time, vrf, speed_up = 1 / time / vrf)
}

publish(rows_of(names(studies), function(name) {
  cbind(study = name, compare(studies[[name]]))
}), "bench-simulations")

# Cheap replicates, where our own costs show most.
cheap <- function(n) function() anti_replicate(n, mean(rnorm(10)))
times <- race(small = cheap(1e5), large = cheap(1e6), rounds = 5)

# The peak memory of a new process, in megabytes. The programs keep nothing.
peak_memory <- function(sweeps, k) {
  callr::r(args = list(sweeps, k), function(sweeps, k) {
    antithetic::anti_replicate(k, k = k, {
      for (i in seq_len(sweeps)) stats::rnorm(10)
    })
    peak <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
    as.double(gsub("\\D", "", peak)) / 1024
  })
}
publish(data.frame(
  time_for_ten_times_n = times[["large"]] / times[["small"]],
  base_mb = peak_memory(1e4, 8), many_sweeps_mb = peak_memory(1e6, 8),
  large_k_mb = peak_memory(1e4, 800)
), "bench-simulation-scaling")
