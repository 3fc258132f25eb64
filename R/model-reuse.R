# Trial steps that look for a uniform which is used for two variates.
#
# That several variables depend on one uniform proves nothing: in a Gibbs sweep
# each depends on all the draws before it. So only two patterns are reported.

# step(x, u, update) takes one step from the state `x`, and returns NULL if that
# fails. uniforms(seed) gives a fresh `u`.
check_reuse <- function(model, watcher, step, x, uniforms) {
  reused <- inverted_twice(watcher, step, x, uniforms(1)) %||%
    shared_noise(step, x, uniforms)
  if (is.null(reused)) return()
  warn(
    "`update` seems to reuse the uniform `u[", if (model$vectorized) ", ",
    reused, "]` for more than one variate, perhaps by recycling. Those ",
    "variates are not independent, so the chains would have the wrong law. ",
    "Give each variate a uniform of its own, and raise `n_unif` to match.",
    class = "antithetic_reused_uniform"
  )
}

quantile_functions <- c(
  "qnorm", "qgamma", "qbeta", "qexp", "qunif", "qlnorm", "qchisq", "qt", "qf",
  "qlogis", "qcauchy", "qweibull", "qbinom", "qpois", "qgeom", "qnbinom"
)

# The first pattern: quantile functions turn one uniform into two variates, and
# the new state depends on both. Computing two and keeping one is sound.
inverted_twice <- function(watcher, step, x, u) {
  watcher$u <- u
  expected <- step(x, u, watcher$update)
  if (is.null(expected)) return(NULL)
  uses <- watcher$uses
  # Repeating a call gives the same variate again, not a second one.
  first_call <- uses$call[match(uses$value, uses$value)]
  distinct <- which(uses$call == first_call)
  matters <- function(use, direction) {
    watcher$reset(use, direction)
    result <- step(x, u, watcher$update)
    !is.null(result) && !identical(result, expected)
  }
  repeated <- unique(uses$uniform[distinct][duplicated(uses$uniform[distinct])])
  for (uniform in utils::head(repeated, 5)) {
    own <- utils::head(distinct[uses$uniform[distinct] == uniform], 10)
    moved <- vapply(own, function(use) matters(use, 1) && matters(use, -1), NA)
    if (sum(moved) > 1) return(uniform)
  }
  NULL
}

# Holds a copy of `update` whose quantile functions list in `uses` each variate
# that they make from one of the uniforms `u`. After reset(use, direction), that
# one variate is moved a little.
quantile_watcher <- function(update) {
  watcher <- new.env(parent = emptyenv())
  watcher$reset <- function(use = 0, direction = 0) {
    list2env(list(use = use, direction = direction, calls = 0), watcher)
    watcher$uses <- list()
  }
  watched <- function(quantile) {
    function(p, ...) {
      x <- quantile(p, ...)
      u <- watcher$u
      uniform <- (match(p, c(u, 1 - u)) - 1) %% length(u) + 1
      uniform <- rep_len(uniform, length(x))
      at <- which(!is.na(uniform))
      moved <- at[length(watcher$uses$call) + seq_along(at) == watcher$use]
      watcher$calls <- watcher$calls + 1
      watcher$uses <- list(
        call = c(watcher$uses$call, rep(watcher$calls, length(at))),
        uniform = c(watcher$uses$uniform, uniform[at]),
        value = c(watcher$uses$value, x[at])
      )
      x[moved] <- x[moved] + watcher$direction * 1e-6 * (abs(x[moved]) + 1e-6)
      x
    }
  }
  quantiles <- mget(quantile_functions, asNamespace("stats"))
  watcher$update <- with_functions_swapped(update, function(f) {
    if (is_among(f, quantiles)) watched(f)
  })
  watcher$reset()
  watcher
}

# A copy of the user's function `f`. Each function g that it or its helpers name
# is replaced by swap(g), unless that is NULL.
with_functions_swapped <- function(f, swap) {
  if (typeof(f) != "closure") return(f)
  home <- environment(f)
  swapped <- function(g) {
    if (typeof(g) != "closure") return(g)
    swap(g) %||% if (is_users(g, f)) with_functions_swapped(g, swap) else g
  }
  scope <- new.env(parent = home)
  scope[["::"]] <- function(pkg, name) swapped(eval(sys.call(), baseenv()))
  lapply(setdiff(all.names(body(f), unique = TRUE), "::"), function(name) {
    value <- if (!startsWith(name, "..")) value_of(name, home)
    if (typeof(value) != "closure") return()
    delayedAssign(name, swapped(value), assign.env = scope)
  })
  environment(f) <- scope
  f
}

# The second pattern, as in `x / 2 + u[1]`: two variables each follow their own
# past and not the other's, and one uniform is the only noise in both, in a
# fixed proportion. They are then two chains that were meant to be independent.
shared_noise <- function(step, x, uniforms) {
  if (length(x) < 2 || length(x) + length(uniforms(1)) > 200) return(NULL)
  pairs <- NULL
  for (trial in 1:3) {
    u <- uniforms(trial)
    found <- noise_sharing_pairs(step, x, u)
    pairs <- if (trial == 1) found else found[found %in% pairs]
    x <- step(x, u)
    if (length(pairs) == 0 || is.null(x)) return(NULL)
  }
  as.integer(names(pairs)[1])
}

# A label for each such pair and its proportion, named by the uniform.
noise_sharing_pairs <- function(step, x, u) {
  expected <- step(x, u)
  if (is.null(expected)) return(NULL)
  changes <- function(values, move) {
    vapply(seq_along(values), function(i) {
      values[i] <- values[i] + 1e-4 * (abs(values[i]) + 1e-3) *
        if (values[i] > 0.5) -1 else 1
      (move(values) %||% expected) - expected
    }, expected)
  }
  by_uniform <- changes(u, function(u) step(x, u))
  single <- which(rowSums(by_uniform != 0) == 1)
  noise <- max.col(abs(by_uniform[single, , drop = FALSE]), "first")
  if (!anyDuplicated(noise)) return(NULL)

  reads <- (changes(x, function(x) step(x, u)) != 0)[single, single]
  pairs <- which(
    outer(noise, noise, "==") & outer(diag(reads), diag(reads), "&") &
      !reads & !t(reads) & upper.tri(reads),
    arr.ind = TRUE
  )
  slopes <- by_uniform[cbind(single, noise)]
  a <- pairs[, 1]
  b <- pairs[, 2]
  labels <- paste(single[a], single[b], signif(slopes[a] / slopes[b], 4))
  stats::setNames(labels, noise[a])
}
