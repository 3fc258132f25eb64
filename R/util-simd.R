# The instruction set on which the vector code runs.

simd_path <- function() {
  paths <- cpp_simd_paths()
  path <- getOption("antithetic.simd")
  if (is.null(path)) return(paths[length(paths)])
  if (!isTRUE(path %in% paths)) {
    refuse(
      "options(antithetic.simd)",
      paste0("a path that this CPU has (", listing(quoted(paths)), ")"), path
    )
  }
  as.character(path)
}
