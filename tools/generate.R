# Rewrites the generated files: Rcpp's exports, the list of objects in
# src/Makevars, NAMESPACE and man/. Run from the package's root. With the
# argument `code`, it leaves out the last two, which take longer.
Rcpp::compileAttributes()

sources <- list.files("src", "[.]cpp$", recursive = TRUE)
objects <- sub("cpp$", "o", sort(sources, method = "radix"))
makevars <- file.path("src", "Makevars")
old <- readLines(makevars)
new <- c(
  old[seq_len(grep("^OBJECTS", old) - 1)],
  paste(c("OBJECTS =", objects), collapse = " \\\n  ")
)
if (paste(new, collapse = "\n") != paste(old, collapse = "\n")) {
  writeLines(new, makevars)
}

if (!"code" %in% commandArgs(trailingOnly = TRUE)) {
  roxygen2::roxygenise(load_code = function(path) {
    pkgload::load_all(path, compile = FALSE, helpers = FALSE, quiet = TRUE)$env
  })
}
