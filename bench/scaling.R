# Time and peak memory of a whole call, separation test included, at 20
# coefficients. Each runs in a new process. Memory is read from Linux's /proc.

measure <- function(rows, k, iter) {
  library(antithetic)
  source(file.path("bench", "common.R"))
  megabytes <- function(field) {
    line <- grep(field, readLines("/proc/self/status"), value = TRUE)
    as.double(gsub("\\D", "", line)) * 1024 / 1e6
  }
  data <- simulated_data(rows)
  anti_probit(y ~ ., data[1:500, ], iter = 1)
  gc()
  cat("5", file = "/proc/self/clear_refs") # resets the peak
  before <- megabytes("VmRSS")
  time <- seconds(anti_probit(y ~ ., data, k = k, iter = iter, warmup = 0))
  c(seconds = time, megabytes = megabytes("VmHWM") - before)
}

cases <- rbind(
  expand.grid(rows = c(100000L, 1000000L), k = 8, iter = c(1, 250)),
  list(1000000L, 64, 1)
)
runs <- replicate(5, vapply(seq_len(nrow(cases)), function(i) {
  callr::r(measure, as.list(cases[i, ]))
}, c(seconds = 0, megabytes = 0)))
table <- cbind(cases, apply(runs, 2:1, stats::median))
table$matrices <- table$megabytes / (table$rows * 20 * 8 / 1e6)
publish(table, "bench-scaling")
