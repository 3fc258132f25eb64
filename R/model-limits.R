# Code in which nothing can be coupled safely. It all runs on R's generator.

rules_out_coupling <- function(visit, search) {
  may_fork(visit) || visit$depth == 0 &&
    (may_replay(visit) || may_redefine(visit) || compares_copies(visit, search))
}

# A function that saves or restores R's state, and sets no seed, may be
# replaying what other functions drew.
may_replay <- function(visit) {
  names <- names_in(visit$code)
  ".Random.seed" %in% names && !"set.seed" %in% names
}

# Under these, forked processes would all read the same uniforms.
forking_names <- c(
  "mclapply", "mcmapply", "mcMap", "pvec", "mcparallel", "%dopar%", "future",
  "future_lapply", "future_sapply", "future_map", "bplapply"
)

# A variable that merely has such a name, like a vector `pvec`, does not count.
may_fork <- function(visit) {
  in_paths <- vapply(visit$code$paths, function(path) paste(path[[3]]), "")
  free <- intersect(forking_names, visit$code$symbols)
  free <- setdiff(free, visit$code$locals)
  any(forking_names %in% in_paths) ||
    any(vapply(free, exists, NA, environment(visit$f), mode = "function"))
}

# A file that is read during the run may define any function anew.
may_redefine <- function(visit) {
  length(calls_to(call("{", body(visit$f)), c("source", "sys.source"))) > 0
}

# `identical(draw, rexp)` would be false for our copies.
compares_copies <- function(visit, search) {
  calls <- calls_to(call("{", body(visit$f)), "identical")
  compared <- unlist(lapply(calls, function(call) {
    lapply(as.list(call)[-1], function(x) utils::tail(reference_names(x), 1))
  }))
  compared <- setdiff(compared, visit$code$locals)
  any(compared %in% vapply(search$found, `[[`, "", "name"))
}
