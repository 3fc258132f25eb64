# Rewrites the generated files: Rcpp's exports, the units and objects of
# src/Makevars, NAMESPACE and man/. Run from the package's root. With the
# argument `code`, it leaves out the last two, which take longer.
Rcpp::compileAttributes()

# Each unit's sources are compiled as one, since their shared headers take
# longer than their own code. RcppArmadillo.h must come before Rcpp.h.
units <- list(
  armadillo = c("regression", "regression/laplace", "estimates"),
  code = c("code", "generator", "leading", "samplers", "sealed", "variates"),
  hamiltonian = c(
    "bridge/callbacks", "bridge/hamiltonian", "bridge/settings", "glm", "hmc"
  )
)
for (name in names(units)) {
  lines <- c(
    "// Written by tools/generate.R.",
    sprintf("#include \"../%s.cpp\"", units[[name]])
  )
  file <- file.path("src", "units", paste0(name, ".cpp"))
  if (!file.exists(file) || !identical(readLines(file), lines)) {
    writeLines(lines, file)
  }
}

sources <- setdiff(
  list.files("src", "[.]cpp$", recursive = TRUE), paste0(unlist(units), ".cpp")
)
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
