# Installs what is missing and runs the tests. Run from the package's root.
# An argument picks files: `Rscript tools/test.R probit`.
source(file.path("tools", "setup.R"))
suggested <- declared("Suggests")
needed <- c("callr", "MASS", "testthat", "withr")
install_missing(suggested[package_of(suggested) %in% needed])
install_temporarily()

Sys.setenv(NOT_CRAN = "true", TESTTHAT_CPUS = 2)
filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  file.path("tests", "testthat"),
  filter = if (length(filter) > 0) paste(filter, collapse = "|"),
  reporter = testthat::SummaryReporter$new(show_praise = FALSE),
  package = "antithetic", load_package = "installed", stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error)
cat("\n", sum(results$passed), " passed, ", failed, " failed\n", sep = "")
quit(status = as.integer(failed > 0))
