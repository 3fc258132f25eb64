# A density that the user wrote, in R or C++.

# The description that src/bridge/density.h reads.
density_spec <- function(log_density, gradient, states, vectorized) {
  vectorized <- check_flag(vectorized, "vectorized")
  d <- ncol(states)
  if (!is.function(log_density)) {
    describe_compiled(log_density, "log_density", "density", d)
    if (!is.null(gradient)) {
      refuse("gradient", "NULL for a compiled density", gradient)
    }
    return(list(kind = "compiled", pointer = log_density, n_scores = d))
  }
  if (is.null(gradient)) {
    log_density <- value_then_gradient(log_density, d, vectorized)
  } else {
    check_function(gradient, "gradient")
  }
  callback_spec(
    states, vectorized,
    kind = "functions", log_density = log_density, gradient = gradient,
    n_scores = d
  )
}

# Wraps a function that returns both, so that it gives a row for each point:
# the value, then the gradient.
value_then_gradient <- function(f, d, vectorized) {
  force(list(f, d, vectorized))
  function(x) {
    value <- f(x)
    if (is.list(value)) {
      at <- if (identical(names(value)[1], "gradient")) 1 else 2
      gradient <- if (is_pair(value, at)) value[[at]]
      value <- if (!is.null(gradient)) value[[3 - at]]
    } else {
      gradient <- attr(value, "gradient")
    }
    n <- length(x) / d
    if (is.null(gradient)) gradient <- no_gradient(value, length(x))
    if (length(value) != n || length(gradient) != n * d ||
          (n > 1 && NROW(gradient) != n)) {
      refuse_pair(value, gradient, n, d)
    }
    both <- c(value, gradient, use.names = FALSE)
    if (vectorized) dim(both) <- c(n, d + 1)
    both
  }
}

is_pair <- function(x, at) {
  length(x) == 2 && (is.null(names(x)) || names(x)[at] == "gradient")
}

# Outside the support, the value alone is enough.
no_gradient <- function(value, size) {
  if (is.numeric(value) && !any(is.finite(value))) return(rep(NaN, size))
  abort_return(
    "Without `gradient`, `log_density` must return both the value and the ",
    "gradient: as `list(value = , gradient = )`, or as a value with the ",
    "attribute \"gradient\"."
  )
}

refuse_pair <- function(value, gradient, n, d) {
  shape <- function(x) if (length(x) == 1) "one number" else describe(x)
  abort_return(
    "`log_density` must return ", counted(n, "value"), " and a gradient ",
    if (n > 1) paste("as a", n, "x", d, "matrix") else paste("of length", d),
    ", not ", shape(value), " and ", shape(gradient), "."
  )
}
