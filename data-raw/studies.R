# Runs the full-size studies in vignettes/studies, and rewrites their tables in
# vignettes/results. Run it from the package's root on an idle machine, since
# it measures time. Arguments pick studies: `Rscript data-raw/studies.R slice`.
source(file.path("tools", "setup.R"))
install_temporarily()
library(antithetic)
source(file.path("bench", "common.R"))

store <- function(table, name) publish(table, name, "vignettes")

# Each stores what its study's script left in `result`.
stores <- list(
  mixture = function(result) store(result$study, "mixture"),
  slice = function(result) store(result$study, "slice"),
  lupus = function(result) {
    store(rows_of(names(result$studies), function(start) {
      study <- result$studies[[start]]
      kept <- grep("^(estimand|k|rel_.*|se_[bsr].*)$", names(study))
      cbind(start, study[kept])
    }), "lupus")
    store(rows_of(c("standard", "marginal"), function(augmentation) {
      run <- result$sampler(result$starts$MLE, augmentation)
      rmse <- function(coupling) {
        means <- replicate(1000, mean(quiet(run(6, 1500, coupling))$igg))
        sqrt(mean((means - result$truth[2])^2))
      }
      data.frame(
        augmentation,
        independent = rmse("independent"),
        coupled = rmse(anti_coupling("ilhs", steps = 2))
      )
    }), "lupus-rmse")
  }
)

chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) == 0) chosen <- names(stores)
for (name in match.arg(chosen, names(stores), several.ok = TRUE)) {
  set.seed(1)
  result <- new.env()
  source(file.path("vignettes", "studies", paste0(name, ".R")), local = result)
  stores[[name]](result)
}
