# Data and measures that the benchmarks share.

# CPU time, which other work on the machine changes little. It is read to the
# millisecond.
seconds <- function(code) sum(system.time(code, gcFirst = FALSE)[1:2])

# For code that runs on several threads or processes.
elapsed_seconds <- function(code) {
  start <- Sys.time()
  force(code)
  as.double(Sys.time()) - as.double(start)
}

# Median times of some functions. They take turns, so that a slow spell of the
# machine hits them alike.
race <- function(..., rounds = 7, clock = seconds) {
  runners <- list(...)
  times <- replicate(rounds, vapply(runners, function(run) {
    gc(FALSE)
    clock(run())
  }, 0))
  stats::setNames(apply(rbind(times), 1, stats::median), names(runners))
}

cpu_name <- function() {
  cpu <- if (file.exists("/proc/cpuinfo")) {
    grep("model name", readLines("/proc/cpuinfo"), value = TRUE)
  }
  sub(".*: ", "", c(cpu, Sys.info()[["machine"]])[1])
}

simd_paths <- function() asNamespace("antithetic")$cpp_simd_paths()

on_path <- function(path, code) {
  saved <- options(antithetic.simd = path)
  on.exit(options(saved))
  code
}

hushed <- function(code) suppressMessages(suppressWarnings(code))

quiet <- function(code) {
  utils::capture.output(result <- hushed(code))
  result
}

# 20 coefficients, with the intercept.
simulated_data <- function(rows) {
  set.seed(1)
  columns <- replicate(19, stats::rnorm(rows), simplify = FALSE)
  data <- as.data.frame(columns, col.names = paste0("x", 1:19))
  data$y <- as.integer(0.2 * Reduce(`+`, data) + stats::rnorm(rows) > 0)
  data
}

# Each has the response as 0 and 1 in `y`, which every peer accepts.
regression_data <- function() {
  aer <- new.env()
  utils::data("SwissLabor", "HMDA", package = "AER", envir = aer)
  recode <- function(data, response, predictors = names(data)) {
    y <- as.integer(factor(data[[response]])) - 1L
    cbind(data[setdiff(predictors, response)], y = y)
  }
  list(
    lupus = recode(antithetic::lupus, "disease"),
    Pima.tr = recode(MASS::Pima.tr, "type"),
    SwissLabor = recode(aer$SwissLabor, "participation"),
    HMDA = recode(aer$HMDA, "deny", c(
      "pirat", "hirat", "lvrat", "phist", "unemp", "selfemp", "insurance",
      "afam", "single", "hschool"
    )),
    simulated = simulated_data(20000)
  )
}

# One row for each of the mean, sd and 97.5% quantile; one column a coefficient.
statistics <- function(fit, ...) {
  table <- hushed(anti_summary(fit, 0.975, ...))
  rbind(mean = table$mean, sd = table$sd, quantile = table$q97.5)
}

# Repeats `estimates()`, which returns a matrix like that of statistics(). Gives
# its mean time, and for each statistic the worst coefficient's mean squared
# error about `reference`, over its posterior variance.
repeated_estimates <- function(estimates, reference, replicates) {
  time <- seconds(runs <- replicate(replicates, estimates(), simplify = FALSE))
  squares <- Reduce(`+`, lapply(runs, function(run) (run - reference)^2))
  errors <- sweep(squares / replicates, 2, reference["sd", ]^2, "/")
  c(seconds = time / replicates, apply(errors, 1, max))
}

# The same for a fit and its summary together.
repeated_fits <- function(fit, reference, replicates) {
  estimates <- function() statistics(hushed(fit()))
  repeated_estimates(estimates, reference, replicates)
}

# Time multiplied by squared error. It is proportional to the time that a given
# error would take.
cost_of <- function(runs) runs[["seconds"]] * runs[-1]

# From a run as long as 100 default fits, or 20 on large data. Its own error is
# counted as part of ours.
reference_values <- function(data) {
  iter <- if (nrow(data) > 10000) 10000 else 50000
  statistics(quiet(anti_probit(y ~ ., data, iter = iter, groups = 2)))
}

replicates_for <- function(data) {
  if (nrow(data) > 10000) 50 else if (nrow(data) > 1000) 200 else 400
}

# A peer is a function of a number of draws, which it returns as a matrix after
# a warm-up as long as ours.
mcmcpack <- function(sampler, data, warmup = 250) {
  function(n) {
    seed <- sample.int(1e6, 1)
    quiet(sampler(y ~ ., data, burnin = warmup, mcmc = n, seed = seed))
  }
}

# It has no flat prior, so it gets a very wide one.
bayesm <- function(data, warmup = 250) {
  function(n) {
    x <- stats::model.matrix(y ~ ., data)
    fit <- quiet(bayesm::rbprobitGibbs(
      list(y = data$y, X = x), list(A = diag(1e-8, ncol(x))),
      list(R = warmup + n, nprint = 0)
    ))
    unclass(fit$betadraw)[warmup + seq_len(n), ]
  }
}

rstanarm <- function(family, data, formula = y ~ .) {
  function(n) {
    draws <- as.matrix(quiet(rstanarm::stan_glm(
      formula, family, data,
      prior = NULL, prior_intercept = NULL, init = 0, QR = TRUE, chains = 1,
      warmup = 250, iter = 250 + n, refresh = 0
    )))
    draws[, setdiff(colnames(draws), c("sigma", "reciprocal_dispersion"))]
  }
}

# The seconds that a peer needs to match each error of `ours`: its set-up and
# warm-up, then as many draws as its errors in a run of `n` imply.
time_to_match <- function(peer, n, ours, reference) {
  fixed <- race(function() peer(10), rounds = 3)
  sampling <- seconds(draws <- peer(n)) - fixed
  worst <- function(mcse, ...) {
    max((apply(draws, 2, mcse, ...) / reference["sd", ])^2)
  }
  errors <- c(
    mean = worst(posterior::mcse_mean), sd = worst(posterior::mcse_sd),
    quantile = worst(posterior::mcse_quantile, 0.975)
  )
  fixed + sampling * errors / ours[names(errors)]
}

compile_stan <- function(file, code = readLines(file)) {
  # Debian's BH holds no headers, and leaves them to the system.
  boost <- system.file("include", package = "BH")
  if (!dir.exists(file.path(boost, "boost"))) boost <- "/usr/include"
  if (package_version(rstan::stan_version()) < "2.26") {
    code <- sub("array(\\[N\\]) (.*);", "\\2\\1;", code)
  }
  code <- paste(code, collapse = "\n")
  rstan::stan_model(model_code = code, boost_lib = boost)
}

rows_of <- function(items, f) do.call(rbind, lapply(items, f))

publish <- function(table, name) {
  numbers <- vapply(table, is.double, NA)
  table[numbers] <- lapply(table[numbers], signif, 3)
  print(table, row.names = FALSE)
  path <- file.path("vignettes", "results", paste0(name, ".csv"))
  utils::write.csv(table, path, row.names = FALSE)
}

# The models and exact answers of some files of the tests' helpers.
test_helpers <- function(...) {
  helpers <- new.env(parent = asNamespace("antithetic"))
  for (name in c(...)) {
    file <- file.path("tests", "testthat", paste0("helper-", name, ".R"))
    sys.source(file, helpers)
  }
  helpers
}
