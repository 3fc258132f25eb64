# Installs the peers and the package, measures them side by side, and rewrites
# the tables that vignette("benchmarks") shows. Run it from the package's root
# on an idle machine. Arguments pick parts: `Rscript bench/run.R glm mixed`.
source(file.path("tools", "setup.R"))
parts <- c(
  "glm", "glm-sources", "coverage", "mixed", "mixed-coverage", "mixed-large",
  "scaling", "threads", "own-samplers", "simulations", "program-coverage",
  "stan", "sources", "iteration", "defaults", "gradient", "peak", "generators",
  "overheads", "hard", "hard-coverage", "hard-mixed", "calibration",
  "prior-coverage", "families", "family-calibration", "family-coverage",
  "brms-density"
)
chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) > 0) parts <- match.arg(chosen, parts, several.ok = TRUE)

peers <- c(
  "MCMCpack", "bayesm", "rstanarm", "rstan", "MCMCglmm", "lme4", "spacefillr",
  "lhs", "truncnorm", "brms", "glmmTMB", "ordinal"
)
data_sources <- c("AER", "boot", "carData", "HSAUR3", "MASS", "mlmRev")
install_missing(c(peers, data_sources, "callr", "posterior", "withr"))
install_temporarily()
library(antithetic)
source(file.path("bench", "common.R"))
options(antithetic.threads = 1)

for (part in parts) {
  message("\n", part)
  set.seed(1)
  source(file.path("bench", paste0(part, ".R")), local = new.env())
}

versions <- vapply(peers, function(x) format(utils::packageVersion(x)), "")
compiler <- tools::Rcmd(c("config", "CXX17"), stdout = TRUE)
publish(data.frame(
  cpu = cpu_name(),
  cores = parallel::detectCores(), lanes = utils::tail(simd_paths(), 1),
  system = utils::osVersion, r = format(getRversion()),
  compiler = system(paste(compiler, "--version"), intern = TRUE)[1],
  blas = basename(extSoftVersion()[["BLAS"]]),
  peers = toString(paste(peers, versions))
), "bench-machine")
