# Reads a response that is a measurement or a count.

tidy_numbers <- function(y, name) {
  if (is.matrix(y) && ncol(y) == 1) y[, 1] else y
}

# `valid` tells for each value whether it is what `wanted` describes.
read_numbers <- function(frame, wanted, valid = is.finite, hint = NULL) {
  y <- frame[[1]]
  name <- names(frame)[1]
  check_numeric_response(y, name)
  y <- as.double(y)
  bad <- !valid(y)
  if (any(bad)) {
    abort(
      "The response ", ticked(name), " must be ", wanted, ", but it holds ",
      listing(signif(sort(unique(y[bad])), 9)), " in ", rows_named(frame, bad),
      ".", hint
    )
  }
  weights <- read_weights(frame, "finite numbers, 0 or more", is_non_negative)
  list(y = y, weights = weights %||% rep(1, length(y)))
}

read_counts <- function(frame) {
  response <- read_numbers(
    frame, "counts (whole numbers, 0 or more)", is_count,
    " To model a rate, give the count and add `offset(log(exposure))`."
  )
  check_limit(
    max(response$y), "count", "The largest count", "Check the response."
  )
  response$y <- round(response$y)
  response
}

read_weights <- function(frame, wanted, valid) {
  weights <- stats::model.weights(frame)
  if (is.null(weights)) return(NULL)
  if (is_text(weights)) check_not_numbers(weights, "weights", TRUE)
  if (NCOL(weights) > 1) refuse("weights", "a vector", weights)
  check_numbers(weights, "weights", wanted, valid)
}

check_numeric_response <- function(y, name) {
  if (is.matrix(y)) {
    abort(
      "The response ", ticked(name), " must have one column, not ", ncol(y),
      ". For successes and failures, use `family = binomial()`."
    )
  }
  if (is_text(y)) {
    check_not_numbers(y, name, TRUE)
    values <- distinct_text(y, name)
    abort(
      "The response ", ticked(name), " must be numbers, but it holds ",
      listing(quoted(values)), ". For a response with two categories, use ",
      "`family = binomial()`, and for ordered ones `cumulative()`."
    )
  }
  if (!is.numeric(y) && !is.logical(y) && !inherits(y, "difftime")) {
    abort(
      "The response ", ticked(name), " must be numbers, not ", describe(y), "."
    )
  }
}

rows_named <- function(frame, chosen) {
  rows <- row.names(frame)[chosen]
  paste(if (length(rows) == 1) "row" else "rows", listing(rows))
}
