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
source(file.path("vignettes", "helpers.R"))

lints <- lintr::lint_dir(pattern = "[.]R(md)?$")
print(lints)
quit(status = as.integer(length(lints) > 0))
