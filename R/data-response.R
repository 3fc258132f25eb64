# From the ways a binary response is typed to counts of successes and failures.

# Text becomes a factor or numbers, with blanks missing. This comes before
# `na.action`, and response_counts() after it.
tidy_response <- function(y, name) {
  if (is.matrix(y) && ncol(y) == 1) y <- y[, 1]
  if (!is_text(y) || is.matrix(y)) return(y)
  typed <- if (is.factor(y)) levels(y) else unique(y[!is.na(y)])
  check_encoding(typed, name)
  trimmed <- trim(typed)
  keys <- tolower(trimmed)
  keys[keys %in% c("", "na")] <- NA
  position <- if (is.factor(y)) as.integer(y) else match(y, typed)
  if (!is.factor(y) && all(is.na(keys) | is_plain_number(keys))) {
    return(as.double(keys)[position])
  }
  distinct <- unique(keys[!is.na(keys)])
  # A factor's order is meant, unless stray capitals or spaces decided it.
  untidy <- anyDuplicated(keys, incomparables = NA) > 0 ||
    any(trimmed != typed & !is.na(keys))
  if (!is.factor(y) || (untidy && is_alphabetical(typed))) {
    distinct <- sort(distinct, method = "radix")
  }
  structure(
    match(keys, distinct)[position],
    levels = trimmed[match(distinct, keys)], class = "factor"
  )
}

# In this locale, or in C's.
is_alphabetical <- function(x) {
  identical(x, sort(x)) || identical(x, sort(x, method = "radix"))
}

response_counts <- function(frame) {
  y <- frame[[1]]
  name <- ticked(names(frame)[1])
  weights <- stats::model.weights(frame)
  if (!is.null(weights)) {
    if (is_text(weights)) check_not_numbers(weights, "weights", TRUE)
    weights <- round(check_numbers(
      weights, "weights", "whole numbers of trials, 0 or more", is_count
    ))
  }
  counts <- if (is.factor(y)) {
    factor_counts(y, name)
  } else if (!is.numeric(y) && !is.logical(y)) {
    refuse_response(name, y)
  } else if (is.matrix(y)) {
    matrix_counts(y, name)
  } else {
    proportion_counts(y, weights, name)
  }
  counts$successes <- round(counts$successes * (weights %||% 1))
  counts$failures <- round(counts$failures * (weights %||% 1))
  counts
}

is_count <- function(x) is.finite(x) & x >= 0 & abs(x - round(x)) < 1e-7

refuse_response <- function(name, values, hint = NULL) {
  values <- sort(unique(as.vector(values)), method = "radix")
  shown <- if (is.numeric(values)) signif(values, 4) else quoted(values)
  abort(
    "The response ", name, " must be 0 and 1, logical, two levels, or counts ",
    "in `cbind(successes, failures)`, but it holds ", listing(shown, 8), ".",
    hint
  )
}

factor_counts <- function(y, name) {
  if (nlevels(y) != 2) y <- droplevels(y)
  if (nlevels(y) > 2 || any(is_missing_marker(levels(y)))) {
    refuse_response(name, levels(y), missing_marker_hint(levels(y)))
  }
  if (nlevels(y) == 1) {
    meaning <- match(tolower(levels(y)), c(
      "0", "no", "n", "false", "f", "1", "yes", "y", "true", "t"
    ))
    if (is.na(meaning)) {
      refuse_response(name, levels(y), " Make it a factor with both levels.")
    }
    success <- rep(meaning > 5, length(y))
    label <- paste(if (meaning > 5) "" else "not", quoted(levels(y)))
  } else {
    success <- as.integer(y) == 2
    label <- quoted(levels(y)[2])
  }
  list(successes = success + 0, failures = 1 - success, success = trimws(label))
}

matrix_counts <- function(y, name) {
  if (ncol(y) != 2) {
    abort("The response ", name, " must have two columns, not ", ncol(y), ".")
  }
  if (!all(is_count(y))) {
    refuse_response(name, y[!is_count(y)], " Counts are whole, 0 or more.")
  }
  list(
    successes = as.double(y[, 1]), failures = as.double(y[, 2]),
    success = "the first column"
  )
}

proportion_counts <- function(y, weights, name) {
  label <- if (is.logical(y)) "TRUE" else "1"
  y <- as.double(y)
  trials <- weights %||% 1
  y[trials == 0] <- 0 # as from 0 / 0
  if (any(y < 0 | y > 1)) refuse_response(name, y)
  if (!all(is_count(y * trials))) {
    refuse_response(
      name, y[!is_count(y * trials)],
      " A proportion times its `weights` must be a whole number of successes."
    )
  }
  list(successes = y, failures = 1 - y, success = label)
}
