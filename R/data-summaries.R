# Stores what a term learns from all the rows, so that new rows can use it.
#
# R does this for `scale(x)` and `ns(x, 3)`, but not for the `mean(x)` in
# `I(x - mean(x))`, nor for the `scale(x)` in `I(scale(x)^2)`.

# Returns `expression` with such values written into it. It reads `data`, which
# has `n` rows. read_rows() refuses whatever still depends on other rows.
with_fitted_summaries <- function(expression, data, env, n) {
  if (!is.call(expression) || !any(vapply(expression[-1], is.call, NA))) {
    return(expression)
  }
  attempt <- function(expression, data) {
    try_or(suppressWarnings(eval(expression, data, env)))
  }
  columns <- lapply(
    stats::setNames(nm = free_variables(expression)),
    function(name) attempt(as.name(name), data)
  )
  columns <- Filter(function(value) is_column(value, n), columns)
  store <- function(call) {
    # Under these, a name may not mean what it means in the data.
    scoped <- call_name(call) %in% c("with", "within", "local", "{", "~")
    if (scoped || !any(free_variables(call) %in% names(columns))) return(call)
    value <- attempt(call, data)
    if (is_column(value, n)) {
      return(fitted_transform(map_arguments(call, store), value))
    }
    if (is.atomic(value) && length(value) > 0) value else call
  }
  stored <- store(expression)
  if (identical(stored, expression)) return(expression)

  # Positions, as in `x[which(x > 0)]`, must not be stored. So keep the change
  # only if it is needed, and makes each half of the rows stand alone.
  whole <- attempt(expression, data)
  stand_alone <- function(parts, expression) {
    all(vapply(parts, function(rows) {
      part <- c(lapply(columns, take_rows, rows), as.list(data))
      same_values(attempt(expression, part), take_rows(whole, rows), 1e-6)
    }, NA))
  }
  halves <- split(rev(seq_len(n)), seq_len(n) > n / 2)
  needed <- !stand_alone(c(1, n, halves), expression)
  if (needed && stand_alone(halves, stored)) stored else expression
}

is_column <- function(x, n) (is.atomic(x) || is.list(x)) && NROW(x) == n

fitted_transform <- function(call, value) {
  if (call_name(call) != "scale") {
    return(try_or(stats::makepredictcall(value, call), call))
  }
  centre <- attr(value, "scaled:center")
  scale <- attr(value, "scaled:scale")
  if (is.null(centre) && is.null(scale)) return(call)
  call <- match.call(base::scale, call)
  call$center <- centre %||% FALSE
  call$scale <- scale %||% FALSE
  call
}
