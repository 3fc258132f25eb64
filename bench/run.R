# Installs the peers and the package, measures them side by side, and rewrites
# the tables in bench/results and the pages that show them. Run it from the
# package's root. Arguments pick parts, as in `Rscript bench/run.R stan`.
source(file.path("tools", "setup.R"))

# These need an idle machine, and record which machine it was.
timed <- c(
  "regressions", "families", "hard", "hard-mixed", "own-samplers",
  "simulations", "control-variates", "threads", "mixed-large", "scaling",
  "sources", "iteration", "defaults", "gradient", "peak", "generators",
  "overheads", "compiled-samplers", "package-samplers", "program-costs",
  "tolerance", "crossed", "modes-cost", "terms", "stan"
)
parts <- c(
  timed, "coverage", "hard-coverage", "mixed-coverage", "prior-coverage",
  "family-coverage", "program-coverage", "replicate-coverage",
  "performance-coverage", "calibration", "family-calibration", "brms-density",
  "modes", "term-calibration", "evidence"
)
chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) > 0) parts <- match.arg(chosen, parts, several.ok = TRUE)

peers <- c(
  "MCMCpack", "bayesm", "rstanarm", "rstan", "MCMCglmm", "lme4", "lhs",
  "truncnorm", "brms", "glmmTMB", "ordinal", "mgcv"
)
data_sources <- c("AER", "boot", "carData", "HSAUR3", "MASS", "mlmRev")
install_missing(c(peers, data_sources, "callr", "knitr", "posterior", "withr"))
install_temporarily()
source(file.path("bench", "common.R"))

# Each part has a process of its own. What an earlier one had loaded would slow
# the garbage collector.
for (part in parts) {
  message("\n", part)
  callr::r(args = list(part), show = TRUE, function(part) {
    library(antithetic)
    source(file.path("tools", "setup.R"))
    source(file.path("bench", "common.R"))
    options(antithetic.threads = 1)
    set.seed(1)
    source(file.path("bench", paste0(part, ".R")), new.env(parent = .GlobalEnv))
    NULL
  })
  if (part %in% timed) record_machine(part, peers)
}
callr::rscript(file.path("bench", "pages.R"))
