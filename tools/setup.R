# What the other scripts need on a machine that has only R and a compiler.

cores <- function() max(1, min(4, parallel::detectCores(), na.rm = TRUE))

# The first library on the search path, or the user's own if that is read-only.
writable_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
    dir.create(own, showWarnings = FALSE, recursive = TRUE)
    use_library(own)
  }
  .libPaths()[1]
}

# Child processes must find it too.
use_library <- function(path) {
  .libPaths(c(path, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
}

every_field <- c("Imports", "LinkingTo", "Suggests")

# Entries such as "Rcpp (>= 1.0.10)".
declared <- function(fields) {
  entries <- read.dcf("DESCRIPTION", fields)
  trimws(unlist(strsplit(entries[!is.na(entries)], ",")))
}

package_of <- function(entries) sub("[ (].*", "", entries)

is_installed <- function(entry) {
  least <- if (grepl(">=", entry)) gsub(".*>=|[ )]", "", entry) else "0.0"
  nzchar(system.file(package = package_of(entry))) &&
    utils::packageVersion(package_of(entry)) >= least
}

# testthat needs fs, which on Linux wants libuv from the system. With cmake it
# can build its own copy, and the archived version 1.6.6 needs neither.
prepare_fs <- function() {
  if (Sys.info()[["sysname"]] != "Linux" || is_installed("fs")) return()
  if (nzchar(Sys.which("cmake"))) return(Sys.setenv(USE_BUNDLED_LIBUV = "1"))
  archives <- utils::contrib.url(getOption("repos"), "source")
  for (url in paste0(archives, "/Archive/fs/fs_1.6.6.tar.gz")) {
    try(utils::install.packages(url, writable_library(), repos = NULL))
    if (is_installed("fs")) break
  }
}

install_missing <- function(entries) {
  missing <- function() {
    unique(package_of(Filter(Negate(is_installed), entries)))
  }
  if (length(missing()) == 0) return(invisible())
  if ("@CRAN@" %in% getOption("repos")) {
    utils::chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  if ("testthat" %in% missing()) prepare_fs()
  utils::install.packages(missing(), writable_library(), Ncpus = cores())
  if (length(missing()) > 0) {
    stop("Could not install ", toString(missing()), ".", call. = FALSE)
  }
}

compiled_objects <- function() {
  list.files("src", "[.]o$", recursive = TRUE, full.names = TRUE)
}

# make does not know that the objects depend on the files that they include.
objects_are_stale <- function() {
  objects <- compiled_objects()
  headers <- list.files(
    c("src", "inst", system.file("include", package = "Rcpp")),
    "[.](h|cpp)$|^Makevars",
    recursive = TRUE, full.names = TRUE
  )
  length(objects) > 0 && max(file.mtime(headers)) > min(file.mtime(objects))
}

install_package <- function(library = writable_library()) {
  install_missing(declared(c("Imports", "LinkingTo")))
  use_library(library)
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) {
    Sys.setenv(MAKEFLAGS = paste0("-j", cores()))
  }
  message("Installing antithetic in ", library, "; compiling takes minutes.")
  log <- tempfile()
  if (objects_are_stale()) unlink(compiled_objects())
  status <- tools::Rcmd(
    c("INSTALL", "-l", shQuote(library), "."),
    stdout = log, stderr = log
  )
  if (status != 0) {
    writeLines(readLines(log))
    stop("antithetic did not install.", call. = FALSE)
  }
}

# For tests and benchmarks, which leave an installed copy alone.
install_temporarily <- function() {
  library <- tempfile("library")
  dir.create(library)
  install_package(library)
}

# Fills a new library with links to what the package and testthat need.
link_bare_library <- function(path) {
  needed <- c(package_of(declared(c("Imports", "LinkingTo"))), "testthat")
  needed <- union(needed, unlist(tools::package_dependencies(
    needed, utils::installed.packages(), c("Depends", "Imports"),
    recursive = TRUE
  )))
  dir.create(path)
  homes <- find.package(needed)
  stopifnot(file.symlink(homes[dirname(homes) != .Library], path))
}
