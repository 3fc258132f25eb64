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

# Tries an R update before sampling, and returns whether it used R's generator.
# Failures are left to the run, which can say where they happen.
probe_update <- function(model, states, time) {
  spec <- model_spec(model)
  step <- function(x, u) {
    suppressWarnings(cpp_update(spec, x, u, time))
  }
  uniforms <- function(seed) {
    anti_runif(model$n_unif, ncol(states), "independent", seed = seed)
  }
  with_child_seed(0, 0, {
    before <- r_seed()
    stepped <- tryCatch(step(states, uniforms(0)), error = function(e) NULL)
    used <- !identical(before, r_seed())
    if (!is.null(stepped) && all(is.finite(stepped))) {
      check_variable_order(spec, states[, 1], uniforms(0)[, 1], time)
      if (model$vectorized && !used) {
        for (trial in 1:4) {
          inputs <- list(stepped, uniforms(trial))
          check_rowwise("update", step, inputs, list(states, uniforms(-trial)))
        }
      }
    }
    used
  })
}

check_variable_order <- function(spec, x, u, time) {
  if (length(spec$variables) < 2) return()
  names(x) <- spec$variables
  arguments <- if (spec$vectorized) list(t(x), t(u)) else list(x, u)
  result <- tryCatch(
    suppressWarnings(do.call(spec$update, c(arguments, if (spec$timed) time))),
    error = function(e) NULL
  )
  found <- colnames(result) %||% names(result)
  if (setequal(found, spec$variables) && !identical(found, spec$variables)) {
    warn(
      "`update` names its result ", listing(quoted(found)), ", but values are ",
      "taken in the order of `init`: ", listing(quoted(spec$variables)),
      ". Reorder them, or if the order is right, `unname()` them."
    )
  }
}

# A chain's result must not change when the chains change places, nor when some
# of the other chains get other inputs. Here each chain is a column.
check_rowwise <- function(name, f, inputs, others) {
  attempt <- function(arguments) {
    tryCatch(do.call(f, arguments), error = function(e) NULL)
  }
  expected <- attempt(inputs)
  if (is.null(expected)) return()
  chains <- seq_len(ncol(expected))
  differs <- function(arguments, from, to) {
    result <- attempt(arguments)
    if (is.null(result)) return(FALSE)
    gap <- abs(result[, from] - expected[, to])
    any(gap > 1e-8 * max(abs(expected[is.finite(expected)]), 0), na.rm = TRUE)
  }
  keeping <- function(kept) {
    mixed <- Map(function(input, other) {
      other[, kept] <- input[, kept]
      other
    }, inputs, others)
    differs(mixed, kept, kept)
  }
  turn <- c(chains[-1], 1)
  turned <- lapply(inputs, function(x) x[, turn, drop = FALSE])
  odd <- chains %% 2 == 1
  if (differs(turned, chains, turn) || keeping(odd) || keeping(!odd)) {
    abort(
      "`", name, "` mixes rows: with `vectorized = TRUE`, each row of its ",
      "result must depend on that row alone. Look for `sum()`, `max()` or ",
      "`u[1]` where `rowSums()`, `pmax()` or `u[, 1]` is meant, and for ",
      "vectors recycled down the columns."
    )
  }
}
