# Running users' code: how it is handed to the engine, and how it fails.

callback_spec <- function(states, vectorized, ...) {
  list(
    n_state = ncol(states), variables = colnames(states),
    vectorized = vectorized, ...
  )
}

describe_compiled <- function(pointer, name, kind, n_state) {
  if (typeof(pointer) != "externalptr") {
    refuse(name, paste("a function or a compiled", kind), pointer)
  }
  sizes <- cpp_describe(pointer)
  if (is.null(sizes)) {
    abort(
      "`", name, "` holds C++ code that this R process does not have. A ",
      "compiled ", kind, " does not survive saving, recompiling or being sent ",
      "to a worker. Call `Rcpp::sourceCpp()` and build it again. To run it in ",
      "parallel, set `future::plan(\"sequential\")` and use `threads`."
    )
  }
  if (sizes$kind != kind) {
    abort("`", name, "` must be a compiled ", kind, ", not a ", sizes$kind, ".")
  }
  if (sizes$n_state != n_state) {
    abort(
      "`init` must have ", counted(sizes$n_state, "value"),
      ", as `n_state()` says, not ", n_state, "."
    )
  }
  sizes
}

# Calls engine(context). The engine leaves the chain and iteration of a failure
# in `context` while the stack unwinds, so the handler must be an exiting one.
reporting_place <- function(what, engine) {
  context <- new.env(parent = emptyenv())
  tryCatch(engine(context), error = function(e) {
    if (is.null(context$place)) stop(e)
    abort(what, " failed in ", context$place, ": ", conditionMessage(e))
  })
}

# Runs one group of R code on the main thread, with R's generator seeded for
# that group. Calls on_use() at the end, even a bad one, if the code used it.
run_r_group <- function(settings, engine, on_use = function() NULL) {
  settings$threads <- 1
  with_child_seed(settings$key, settings$first_group, {
    before <- r_seed()
    result <- tryCatch(engine(settings), error = identity)
    used <- !identical(before, r_seed())
    if (used) on_use()
    if (inherits(result, "error")) stop(result)
    c(result, list(used_r_generator = used))
  })
}
