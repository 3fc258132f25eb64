# Simulation studies, unchanged, in anti_replicate() and in replicate().

source(file.path("bench", "simulation-designs.R"), local = globalenv())

# `measure` turns the replicates into a row for each mean that is reported. Our
# variances come from repeated calls. A plain mean's is known from the
# replicates' own. Plain calls are timed in turn with ours, and must agree with
# them.
compare <- function(code, measure, calls, n = 2000) {
  at_top(code) # loads and compiles what it needs
  rounds <- lapply(seq_len(calls), function(i) {
    plain_time <- seconds(plain <- at_top(bquote(replicate(.(n / 8), .(code)))))
    time <- seconds(ours <- at_top(bquote(anti_replicate(.(n), .(code)))))
    list(
      times = c(8 * plain_time, time), plain = measure(plain),
      ours = measure(unclass(ours))
    )
  })
  joined <- function(name) do.call(cbind, lapply(rounds, `[[`, name))
  means <- do.call(cbind, lapply(rounds, function(x) rowMeans(x$ours)))
  of_one <- apply(joined("ours"), 1, var)
  of_call <- apply(means, 1, var)
  gaps <- (rowMeans(means) - rowMeans(joined("plain"))) /
    sqrt((of_call + 8 * of_one / n) / calls)
  stopifnot(abs(gaps) < 4)
  times <- rowMeans(joined("times"))
  time <- times[2] / times[1]
  data.frame(calls, time, t(of_one / (n * of_call) / time))
}

publish(rows_of(names(designs), function(name) {
  measure <- function(results) measures_of(results, designs[[name]]$truth)
  calls <- if (grepl("mixed", name)) 8 else 20
  cbind(study = name, compare(designs[[name]]$code, measure, calls))
}), "simulation-designs")

publish(rows_of(names(other_studies), function(name) {
  measure <- function(results) rbind(speed_up = results)
  cbind(study = name, compare(other_studies[[name]], measure, 40))
}), "simulations")

# Cheap replicates, where our own costs show most.
cheap <- function(n) function() anti_replicate(n, mean(rnorm(10)))
times <- race(small = cheap(1e5), large = cheap(1e6), rounds = 3)

long_calls <- expression(
  rnorm(1e6), runif(1e6), rexp(1e6), rgamma(1e6, 3), rbinom(1e6, 1, 0.5),
  rpois(1e6, 4), sample(1e6), sample(1e6, replace = TRUE)
)
long_times <- vapply(long_calls, function(call) {
  code <- bquote(mean(.(call)))
  times <- race(
    plain = function() at_top(bquote(replicate(10, .(code)))),
    ours = function() at_top(bquote(anti_replicate(10, .(code)))),
    rounds = 3
  )
  times[["ours"]] / times[["plain"]]
}, 0)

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
  worst_time_of_long_call = max(long_times),
  base_mb = peak_memory(1e4, 8), many_sweeps_mb = peak_memory(1e6, 8),
  large_k_mb = peak_memory(1e4, 800)
), "simulation-scaling")
