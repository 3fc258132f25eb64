# Trial calls of a user's function, which find mistakes before sampling starts.

# Tries an update(x, u) before sampling, and returns whether it used R's
# generator. Other failures are left to the run, which can say where they occur.
probe_update <- function(model, states, time, key) {
  spec <- model_spec(model)
  step <- function(x, u, update = model$update) {
    spec[c("update", "n_unif")] <- list(update, nrow(u))
    suppressWarnings(cpp_update(spec, x, u, time))
  }
  uniforms <- function(seed, n = model$n_unif, chains = ncol(states)) {
    anti_runif(n, chains, "independent", seed = seed)
  }
  attempt <- function(...) {
    stepped <- try_or(step(...))
    if (all(is.finite(stepped))) stepped
  }
  with_child_seed(key, 0, {
    before <- r_seed()
    stepped <- attempt(states, uniforms(0))
    used <- !identical(before, r_seed())
    if (is.null(stepped)) {
      check_n_unif(model$n_unif, nrow(states), function(n) {
        more <- uniforms(1, n - model$n_unif)
        !is.null(attempt(states, rbind(uniforms(0), more)))
      })
    } else {
      check_variable_order(spec, states[, 1], uniforms(0)[, 1], time)
    }
    if (!is.null(stepped) && !used) {
      for (trial in if (model$vectorized) 1:4) {
        inputs <- list(stepped, uniforms(trial))
        check_rowwise("update", step, inputs, list(states, uniforms(-trial)))
      }
      check_reuse(
        model, quantile_watcher(model$update),
        function(x, u, ...) c(attempt(cbind(x), cbind(u), ...)),
        stepped[, 1], function(seed) c(uniforms(seed, chains = 1))
      )
    }
    used
  })
}

# For an update that has failed. works(n) tries it again with n uniforms.
check_n_unif <- function(n_unif, n_state, works) {
  sizes <- sort(unique(c(n_unif + 1:4, n_state + 0:1, n_unif * 4^(1:6))))
  sizes <- sizes[sizes > n_unif & sizes <= max(1e4, n_state + 1)]
  enough <- Find(works, sizes)
  if (is.null(enough)) return()
  too_few <- max(n_unif, sizes[sizes < enough])
  while (enough - too_few > 1) {
    middle <- (enough + too_few) %/% 2
    if (works(middle)) enough <- middle else too_few <- middle
  }
  abort(
    "`n_unif` is too small: a trial step of `update` fails with ",
    counted(n_unif, "uniform"), ", and works with ", big(enough), "."
  )
}

check_variable_order <- function(spec, x, u, time) {
  if (length(spec$variables) < 2) return()
  names(x) <- spec$variables
  arguments <- if (spec$vectorized) list(t(x), t(u)) else list(x, u)
  result <- try_or(
    suppressWarnings(do.call(spec$update, c(arguments, if (spec$timed) time)))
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

# Checks that a vectorised function treats each chain on its own. A chain's
# result must stay the same when the chains change places, and when other chains
# get `others` as their inputs. Here each chain is a column.
check_rowwise <- function(name, f, inputs, others) {
  attempt <- function(arguments) try_or(do.call(f, arguments))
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
