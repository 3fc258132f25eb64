# Evaluates one column of the model frame in new rows. Every part of the frame
# comes through here: predictors, grouping factors, offset, weights and
# response.
#
# An expression may look at other rows, as `rank(x)` and `as.integer(factor(g))`
# do, even from inside a user's function. So new rows are evaluated together
# with fitted ones. If those keep their fitted values, the expression still
# means what it meant in the fit.

# `new` and `fitted` each have the `inputs` that the expression reads, and the
# `rows`' names. `fitted` also has the `values` of the column, which is called
# `label`. `argument` names the part of the call that it came from.
read_rows <- function(expression, label, new, fitted, env,
                      argument = "formula") {
  used <- intersect(names(new$inputs), free_variables(expression))
  if (is.symbol(expression) && length(used) == 1) return(new$inputs[[used]])
  if (length(used) > 0) new$inputs <- new$inputs[used]
  known <- !is.null(fitted$inputs)
  fitted$inputs <- fitted$inputs[names(new$inputs)]
  evaluate <- function(inputs) {
    tryCatch(eval(expression, inputs, env), error = function(e) {
      failed <- stats::setNames(list(expression), argument)
      explain_frame_error(e, failed, new$inputs, env, "newdata")
    })
  }
  others <- if (known) fitted else made_up_rows(evaluate, new$inputs)
  among_fitted_rows(evaluate, new, others) %||%
    holding_fitted_rows(evaluate, new, fitted) %||%
    abort(
      ticked(label), " depends on other rows, so it would not mean in new ",
      "rows what it meant in the fit. Compute it as a column of the data, and ",
      "fit again."
    )
}

# A fit from 0.2.0 or before did not keep the columns behind its response and
# weights. Rows with far larger numbers show as well whether rows affect each
# other.
made_up_rows <- function(evaluate, inputs) {
  inputs <- lapply(inputs, function(x) {
    if (is.numeric(x)) x + 10 * max(abs(x), 1, na.rm = TRUE) else x
  })
  list(inputs = inputs, values = suppressWarnings(evaluate(inputs)))
}

# The new rows go after the fitted ones, and then backwards before them, which
# shows up lags and running sums. NULL unless both give the same values.
among_fitted_rows <- function(evaluate, new, fitted) {
  sample <- telling_rows(fitted$inputs, NROW(fitted$values))
  n <- length(sample)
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

# Of large data, a sample is quicker. It must have every level, and the
# extremes.
telling_rows <- function(inputs, n, most = 1e4) {
  if (n <= most) return(seq_len(n))
  special <- lapply(inputs, function(x) {
    if (!is.atomic(x) || is.matrix(x)) return(NULL)
    first <- which(!duplicated(x))
    if (is_text(x) || length(first) <= most) return(first)
    c(which.min(x), which.max(x))
  })
  sort(unique(c(round(seq(1, n, length.out = most)), unlist(special))))
}

# New data may be the fitted data again. Any expression can be read from those.
holding_fitted_rows <- function(evaluate, new, fitted) {
  n <- NROW(fitted$values)
  if (length(new$rows) < n) return(NULL)
  values <- suppressWarnings(evaluate(new$inputs))
  if (NROW(values) != length(new$rows)) return(NULL)
  numbered <- identical(new$rows, seq_along(new$rows))
  for (at in c(list(match(fitted$rows, new$rows)), if (numbered) list(1:n))) {
    held <- c(new$inputs[names(fitted$inputs)], list(values))
    held <- lapply(held, take_rows, at)
    wanted <- c(fitted$inputs, list(fitted$values))
    if (all(mapply(same_values, held, wanted))) return(values)
  }
  NULL
}

take_rows <- function(x, rows) {
  if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
}

# A column that scale() made is a matrix, though new rows may give a vector.
stack_rows <- function(a, b) {
  if (is.data.frame(a)) return(rbind(a, b))
  if (!is.matrix(a) && !is.matrix(b)) return(c(a, b))
  rbind(as.matrix(a), as.matrix(b))
}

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
