# Data and measures that the benchmarks share.

# CPU time, which other work on the machine changes little. It is read to the
# millisecond.
seconds <- function(code) sum(system.time(code, gcFirst = FALSE)[1:2])

# Median times of some functions. They take turns, so that a slow spell of the
# machine hits them alike. A call that takes few ticks of the clock needs
# `repeats`, which are timed together.
race <- function(..., rounds = 7, repeats = 1) {
  runners <- list(...)
  times <- replicate(rounds, vapply(runners, function(run) {
    gc(FALSE)
    seconds(for (i in seq_len(repeats)) run()) / repeats
  }, 0))
  stats::setNames(apply(rbind(times), 1, stats::median), names(runners))
}

simd_paths <- function() asNamespace("antithetic")$cpp_simd_paths()

on_path <- function(path, code) {
  saved <- options(antithetic.simd = path)
  on.exit(options(saved))
  code
}

# Runs a call as a script would, outside the benchmark's own functions.
at_top <- function(call) eval(call, globalenv())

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

read_data <- function(name, package) {
  place <- new.env()
  utils::data(list = name, package = package, envir = place)
  as.data.frame(place[[name]])
}

# Each has the response as 0 and 1 in `y`, which every peer accepts.
regression_data <- function() {
  recode <- function(data, response, predictors = names(data)) {
    y <- as.integer(factor(data[[response]])) - 1L
    cbind(data[setdiff(predictors, response)], y = y)
  }
  list(
    lupus = recode(antithetic::lupus, "disease"),
    Pima.tr = recode(MASS::Pima.tr, "type"),
    SwissLabor = recode(read_data("SwissLabor", "AER"), "participation"),
    HMDA = recode(read_data("HMDA", "AER"), "deny", c(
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

# The worst R-hat and effective size of iterations by chains by variables.
mixing <- function(draws) {
  sizes <- function(x) min(posterior::ess_bulk(x), posterior::ess_tail(x))
  c(
    rhat = max(apply(draws, 3, posterior::rhat)),
    ess = min(apply(draws, 3, sizes))
  )
}

# A regression's draws as such an array, with the effects of single levels.
every_variable <- function(fit) {
  as.array(fit, pars = names(fit)[!startsWith(names(fit), ".")])
}

# A function of a number of draws, which it returns as a matrix.
mcmc_probit <- function(data, warmup = 250) {
  function(n) {
    seed <- sample.int(1e6, 1)
    quiet(MCMCpack::MCMCprobit(y ~ ., data, warmup, n, seed = seed))
  }
}

# `m` has a formula, its data, and the name of a family.
point_estimate <- function(m) {
  hushed(if (m$family == "neg_binomial_2") {
    MASS::glm.nb(m$formula, m$data)
  } else if (is.null(lme4::findbars(m$formula))) {
    stats::glm(m$formula, m$family, m$data)
  } else if (m$family == "gaussian") {
    lme4::lmer(m$formula, m$data)
  } else {
    lme4::glmer(m$formula, m$data, m$family)
  })
}

compile_stan <- function(file, code = readLines(file)) {
  # Debian's BH holds no headers, and leaves them to the system.
  boost <- system.file("include", package = "BH")
  if (!dir.exists(file.path(boost, "boost"))) boost <- "/usr/include"
  if (package_version(rstan::stan_version()) < "2.26") {
    code <- sub("array(\\[\\w+\\]) (.*);", "\\2\\1;", code)
  }
  code <- paste(code, collapse = "\n")
  rstan::stan_model(model_code = code, boost_lib = boost)
}

# A column for each of three seeds. Each has the time of a sampler of Stan
# models, and what `measure(fit)` gives.
at_three_seeds <- function(sampler, model, data, measure) {
  do.call(cbind, lapply(1:3, function(seed) {
    gc(FALSE)
    time <- seconds(fit <- hushed(sampler(model, data, seed = seed)))
    c(seconds = time, hushed(measure(fit)))
  }))
}

rows_of <- function(items, f) do.call(rbind, lapply(items, f))

publish <- function(table, name, folder = "bench") {
  numbers <- vapply(table, is.double, NA)
  table[numbers] <- lapply(table[numbers], signif, 3)
  print(table, row.names = FALSE)
  path <- file.path(folder, "results", paste0(name, ".csv"))
  utils::write.csv(table, path, row.names = FALSE)
}

# Replaces that part's row in the table of machines.
record_machine <- function(part, peers) {
  cpu <- if (file.exists("/proc/cpuinfo")) {
    grep("model name", readLines("/proc/cpuinfo"), value = TRUE)
  }
  versions <- vapply(peers, function(x) format(utils::packageVersion(x)), "")
  compiler <- tools::Rcmd(c("config", "CXX17"), stdout = TRUE)
  row <- data.frame(
    part, cpu = sub(".*: ", "", c(cpu, Sys.info()[["machine"]])[1]),
    cores = parallel::detectCores(), lanes = utils::tail(simd_paths(), 1),
    system = utils::osVersion, r = format(getRversion()),
    compiler = system(paste(compiler, "--version"), intern = TRUE)[1],
    blas = basename(extSoftVersion()[["BLAS"]]),
    peers = toString(paste(peers, versions))
  )
  path <- file.path("bench", "results", "machine.csv")
  others <- if (file.exists(path)) utils::read.csv(path)
  utils::write.csv(
    rbind(others[others$part != part, ], row), path, row.names = FALSE
  )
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
