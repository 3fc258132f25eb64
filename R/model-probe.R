# Trial calls of a user's function, which find mistakes before sampling starts.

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
