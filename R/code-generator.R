# Makes our generator (src/generator.cpp) the one that R calls "user-supplied".
#
# R looks for such a generator by name, in the library that was loaded last. So
# the package's own library does not list it, which leaves other packages'
# generators alone. For the length of a call it is loaded a second time, under
# another path, and that entry lists it.

generator <- new.env(parent = emptyenv())

library_alias <- function() {
  path <- getNamespaceInfo(own_namespace, "DLLs")[[1]][["path"]]
  file.path(dirname(path), ".", basename(path))
}

# Calls run(ready), where `ready` says whether R has our generator. `kinds` are
# the user's. If they already have a generator of that kind, R cannot hold both.
with_generator <- function(kinds, run, with_seed = TRUE) {
  if (!is.null(generator$ready)) return(run(generator$ready))
  library <- if (!"user-supplied" %in% kinds) try_or(dyn.load(library_alias()))
  on.exit({
    generator$ready <- NULL
    if (!is.null(library)) dyn.unload(library[["path"]])
  })
  if (!is.null(library)) {
    cpp_offer_generator(library[["info"]], with_seed)
    with_fixed_seed(RNGkind("user-supplied", "user-supplied"))
    generator$was_used <- TRUE
  }
  generator$ready <- !is.null(library) && cpp_generator_was_found()
  run(generator$ready)
}

# `.Random.seed`, while a program runs.
seed_binding <- function(value) {
  # nolint start: object_usage_linter.
  if (missing(value)) {
    .Call(`_antithetic_cpp_read_seed`, sys.frame(-1L))
  } else {
    .Call(`_antithetic_cpp_write_seed`, value)
  }
  # nolint end
}

# R keeps pointers to the last generator that it found. A search that fails
# clears them.
withdraw_generator <- function() {
  if (is.null(generator$was_used) || "user-supplied" %in% RNGkind()) return()
  with_generator(default_kinds, identity, with_seed = FALSE)
  with_fixed_seed({
    try_or(RNGkind(normal.kind = "user-supplied"))
    try_or(RNGkind("user-supplied", "default"))
  })
}
