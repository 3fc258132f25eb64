# Runs the full-size studies behind the vignettes, and rewrites their tables in
# vignettes/results. Run it from the package's root on an idle machine, since
# it measures time. Arguments pick studies: `Rscript data-raw/studies.R slice`.
source(file.path("tools", "setup.R"))
studies <- c("mixture", "slice", "lupus")
chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) > 0) studies <- match.arg(chosen, studies, several.ok = TRUE)

install_temporarily()
library(antithetic)
source(file.path("bench", "common.R"))
for (study in studies) {
  set.seed(1)
  source(
    file.path("data-raw", paste0("study-", study, ".R")), local = new.env()
  )
}
