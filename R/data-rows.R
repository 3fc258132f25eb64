# Evaluates one column of the model frame in new rows. Every part of the frame
# comes through here: predictors, grouping factors, offset, weights and response.
#
# An expression may look at other rows, as `rank(x)` and `as.integer(factor(g))`
# do, even from inside a user's function. So new rows are evaluated together with
# fitted ones. If those keep their fitted values, the expression still means what
# it meant in the fit.

# `new` and `fitted` each have the `inputs` that the expression reads, and the
# `rows`' names. `fitted` also has the `values` of the column, which is called
# `label`. `argument` names the part of the call that it came from.
read_rows <- function(expression, label, new, fitted, env,
                      argument = "formula") {
  used <- intersect(names(new$inputs), free_variables(expression))
  if (is.symbol(expression) && length(used) == 1) return(new$inputs[[used]])
  if (length(used) > 0) new$inputs <- new$inputs[used]
  fitted$inputs <- fitted$inputs[names(new$inputs)]
  evaluate <- function(inputs) {
    tryCatch(eval(expression, inputs, env), error = function(e) {
      failed <- stats::setNames(list(expression), argument)
      explain_frame_error(e, failed, new$inputs, env, "newdata")
    })
  }
  among_fitted_rows(evaluate, new, fitted) %||%
    holding_fitted_rows(evaluate, new, fitted) %||%
    abort(
      ticked(label), " depends on other rows, so it would not mean in new ",
      "rows what it meant in the fit. Compute it as a column of the data, and ",
      "fit again."
    )
}

# The new rows go after the fitted ones, and then backwards before them, which
# shows up lags and running sums. NULL unless both give the same values.
among_fitted_rows <- function(evaluate, new, fitted) {
  n <- min(NROW(fitted$values), 1e4) # enough to tell, and quick on large data
  sample <- round(seq(1, NROW(fitted$values), length.out = n))
  old <- lapply(fitted$inputs, take_rows, sample)
  alone <- suppressWarnings(evaluate(old))
  if (!same_values(alone, take_rows(fitted$values, sample), 1e-5)) return(NULL)

  m <- length(new$rows)
  backwards <- rev(seq_len(m))
  after <- evaluate(Map(stack_rows, old, new$inputs))
  before <- suppressWarnings(evaluate(
    Map(stack_rows, lapply(new$inputs, take_rows, backwards), old)
  ))
  if (NROW(after) != n + m || NROW(before) != n + m) return(NULL)
  values <- take_rows(after, n + seq_len(m))
  unmoved <- same_values(take_rows(after, seq_len(n)), alone) &&
    same_values(take_rows(before, m + seq_len(n)), alone) &&
    same_values(take_rows(before, backwards), values)
  if (unmoved) values
}

# New data may be the fitted data again. Any expression can be read from those.
holding_fitted_rows <- function(evaluate, new, fitted) {
  n <- NROW(fitted$values)
  if (length(new$rows) < n) return(NULL)
  values <- suppressWarnings(evaluate(new$inputs))
  if (NROW(values) != length(new$rows)) return(NULL)
  for (at in list(match(fitted$rows, new$rows), seq_len(n))) {
    held <- lapply(c(new$inputs, list(values)), take_rows, at)
    wanted <- c(fitted$inputs, list(fitted$values))
    if (all(mapply(same_values, held, wanted))) return(values)
  }
  NULL
}

take_rows <- function(x, rows) {
  if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
}

stack_rows <- function(a, b) if (length(dim(a)) == 2) rbind(a, b) else c(a, b)

# Whether two columns agree, apart from rounding and from how they are stored.
# A response is compared with its tidied form, so case and spaces do not count.
same_values <- function(a, b, tolerance = 1e-10) {
  if (NROW(a) != NROW(b) || length(a) != length(b)) return(FALSE)
  if (is.list(a) || is.list(b)) {
    return(isTRUE(all.equal(a, b, check.attributes = FALSE)))
  }
  if (is_text(a) || is_text(b)) {
    a <- level_labels(a)
    b <- level_labels(b)
    return(identical(a, b) || identical(tolower(trim(a)), tolower(trim(b))))
  }
  a <- as.double(unclass(a))
  b <- as.double(unclass(b))
  finite <- is.finite(b)
  if (!identical(is.finite(a), finite)) return(FALSE)
  if (!any(finite)) return(TRUE)
  ends <- range(b[finite])
  margin <- tolerance * diff(ends) + 1e-13 * max(abs(ends))
  all(abs(a - b)[finite] <= margin)
}
