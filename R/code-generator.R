# Makes our generator (src/generator.cpp) the one that R calls "user-supplied".
#
# R looks for such a generator by name, in the library that was loaded last. The
# package's own library does not list ours, so that it never hides another
# package's. Instead, the library is loaded a second time for the length of a
# call, under another path, and only that entry lists the generator.

generator <- new.env(parent = emptyenv())

library_alias <- function() {
  path <- getNamespaceInfo(own_namespace, "DLLs")[[1]][["path"]]
  file.path(dirname(path), ".", basename(path))
}

# Calls run(ready), where `ready` says whether R has our generator. `kinds` is
# the user's RNGkind(). If they already have a user-supplied generator, ours is
# not offered, since R cannot hold both.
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

# The active binding that stands for `.Random.seed` while a program runs.
seed_binding <- function(value) {
  # nolint start: object_usage_linter.
  if (missing(value)) {
    .Call(`_antithetic_cpp_read_seed`, sys.frame(-1L))
  } else {
    .Call(`_antithetic_cpp_write_seed`, value)
  }
  # nolint end
}

# R keeps pointers to the last generator that it found, and they must not
# outlive this package. A search that fails clears them, so make R search for a
# generator when none is listed.
withdraw_generator <- function() {
  if (is.null(generator$was_used) || "user-supplied" %in% RNGkind()) return()
  with_generator(default_kinds, identity, with_seed = FALSE)
  with_fixed_seed({
    try_or(RNGkind(normal.kind = "user-supplied"))
    try_or(RNGkind("user-supplied", "default"))
  })
}
