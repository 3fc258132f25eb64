# Lints all R code. lintr must see the package and the files that others source,
# or it takes their functions for undefined.
source(file.path("tools", "setup.R"))
install_temporarily()
library(antithetic)
library(testthat)
helpers <- new.env(parent = asNamespace("antithetic"))
invisible(source_test_helpers(file.path("tests", "testthat"), helpers))
attach(helpers, warn.conflicts = FALSE)
source(file.path("bench", "common.R"))
source(file.path("bench", "calibration-of.R"))
source(file.path("bench", "coverage-of.R"))
source(file.path("bench", "packages-of.R"))
source(file.path("vignettes", "helpers.R"))

lints <- lintr::lint_dir(pattern = "[.]R(md)?$")
print(lints)

# R lets a second definition replace the first without a word.
code <- do.call(c, lapply(list.files("R", full.names = TRUE), parse))
is_definition <- function(x) is.call(x) && identical(x[[1]], quote(`<-`))
defined <- vapply(Filter(is_definition, code), function(x) format(x[[2]]), "")
twice <- defined[duplicated(defined)]
if (length(twice) > 0) message("Defined twice in R/: ", toString(twice))

stale <- system2(
  file.path(R.home("bin"), "Rscript"), c(file.path("bench", "pages.R"), "check")
)
quit(status = as.integer(length(lints) + length(twice) + stale > 0))
