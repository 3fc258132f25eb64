# anti_glmer() on large data. Memory is read from Linux's /proc.

# In a new process, so that the peak memory is this fit's, with all of R.
instructors <- function() {
  library(antithetic)
  source(file.path("bench", "common.R"))
  formula <- y ~ service + (1 | s) + (1 | d)
  data <- lme4::InstEval
  time <- seconds(summary(anti_glmer(formula, data)))
  peak <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
  theirs <- seconds(lme4::lmer(formula, data))
  bytes <- 1024 * as.double(gsub("\\D", "", peak))
  c(
    "InstEval: seconds for a default fit and its summary" = time,
    "InstEval: that time over lmer()'s" = time / theirs,
    "InstEval: peak memory in GB" = bytes / 1e9
  )
}

# Two crossed factors, with 20 and 50 rows a level. A set step makes every
# iteration four gradients.
iteration_seconds <- function(rows) {
  a <- sample(rows / 20, rows, TRUE)
  b <- sample(rows / 50, rows, TRUE)
  x <- stats::rnorm(rows)
  eta <- x / 2 + stats::rnorm(rows / 20)[a] + stats::rnorm(rows / 50, 0, 0.5)[b]
  data <- data.frame(y = stats::rbinom(rows, 1, stats::plogis(eta)), x, a, b)
  run <- function(iter) {
    function() {
      quiet(anti_glmer(
        y ~ x + (1 | a) + (1 | b), data, binomial(),
        iter = iter, warmup = 0, step_size = 0.25, path_length = 0.5
      ))
    }
  }
  extra <- 2e7 / rows
  diff(race(run(1), run(1 + extra), rounds = 3)) / extra
}

# The longest wait after a time limit, which R treats as an interrupt.
wait_after_limit <- function(limits) {
  max(vapply(limits, function(limit) {
    start <- Sys.time()
    setTimeLimit(elapsed = limit, transient = TRUE)
    try(silent = TRUE, anti_glmer(
      y ~ service + (1 | s) + (1 | d), lme4::InstEval,
      iter = 1e5, keep_effects = FALSE, threads = 2
    ))
    setTimeLimit()
    as.double(Sys.time() - start, units = "secs") - limit
  }, 0))
}

figures <- c(
  callr::r(instructors),
  "An iteration on 200,000 rows and 14,000 levels, over a tenth of both" =
    unname(iteration_seconds(2e5) / iteration_seconds(2e4)),
  "InstEval: the longest wait after an interrupt, in seconds" =
    wait_after_limit(c(0.2, 0.5, 0.8, 1.2, 2, 4))
)
publish(data.frame(measure = names(figures), figures), "mixed-large")
