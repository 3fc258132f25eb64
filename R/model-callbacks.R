# How a user's functions are handed to the engine.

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

# Reading past the end of `u` gives NA, or an error if `u` is a matrix. A trial
# step cannot see that in a branch which it does not take.
n_unif_hint <- function(model) {
  function(message) {
    past_end <- grepl("NA|missing value|out of bounds", message)
    if (past_end && is.function(model$update) && !takes_state(model)) {
      paste0(
        "\nIf `update` reads more than ", counted(model$n_unif, "uniform"),
        ", `n_unif` is too small."
      )
    }
  }
}

# Runs one group of R code on the main thread, with R's generator seeded for
# that group. If the code used the generator, on_use() is called at the end,
# also after an error.
run_r_group <- function(settings, engine, on_use = function() NULL) {
  settings$threads <- 1
  seed <- c(settings$key, settings$first_group)
  # A run that continues another must not get the same numbers again.
  if (settings$elapsed > 0) {
    seed <- c(cpp_child_seeds(seed[1], seed[2]), settings$elapsed)
  }
  with_child_seed(seed[1], seed[2], {
    before <- r_seed()
    used <- function() !identical(before, r_seed())
    check <- function(...) if (used()) on_use()
    result <- withCallingHandlers(engine(settings), error = check)
    check()
    c(result, list(used_r_generator = used()))
  })
}
