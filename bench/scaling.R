# How the time and memory of a call grow with the data.

# A whole call at 20 coefficients, with the test for separation, in a new
# process. Memory is read from Linux's /proc.
measure <- function(sampler, rows, iter) {
  library(antithetic)
  source(file.path("bench", "common.R"))
  megabytes <- function(field) {
    line <- grep(field, readLines("/proc/self/status"), value = TRUE)
    as.double(gsub("\\D", "", line)) * 1024 / 1e6
  }
  fit <- function(data, iter) {
    hushed(switch(sampler,
      anti_probit = anti_probit(y ~ ., data, iter = iter, warmup = 0),
      anti_glm = anti_glm(
        y ~ ., stats::binomial("probit"), data,
        iter = iter, warmup = 0
      )
    ))
  }
  data <- simulated_data(rows)
  fit(data[1:500, ], 1)
  gc()
  cat("5", file = "/proc/self/clear_refs") # resets the peak
  before <- megabytes("VmRSS")
  time <- seconds(fit(data, iter))
  c(seconds = time, megabytes = megabytes("VmHWM") - before)
}

cases <- expand.grid(
  rows = c(100000L, 1000000L), iter = c(1L, 50L),
  sampler = c("anti_glm", "anti_probit"), stringsAsFactors = FALSE
)[c("sampler", "rows", "iter")]
table <- cbind(cases, rows_of(seq_len(nrow(cases)), function(i) {
  callr::r(measure, as.list(cases[i, ]))
}))
table$matrices <- table$megabytes / (table$rows * 20 * 8 / 1e6)
publish(table, "scaling")

# The time of summary() beside that of the fit, for a logit with `iter = 1000`
# and ten rows for each coefficient.
publish(rows_of(c(5L, 20L, 50L, 200L), function(p) {
  x <- matrix(stats::rnorm(10 * p * (p - 1)), 10 * p)
  eta <- rowSums(x) / sqrt(p)
  data <- data.frame(x, y = stats::rbinom(10 * p, 1, stats::plogis(eta)))
  fit <- function() {
    anti_glm(y ~ ., stats::binomial(), data, prior_sd = 2.5, iter = 1000)
  }
  draws <- fit()
  times <- race(fit, function() summary(draws), rounds = 3)
  gain <- summary(draws, mcse = "all", control_variates = FALSE)$mcse_sd /
    summary(draws, mcse = "all")$mcse_sd
  data.frame(
    coefficients = p, fit = times[1], summary = times[2],
    sd_gain = stats::median(gain)^2
  )
}), "summary")
