# Reads a binomial response, in any of its forms, as successes and failures.

# Turns text into a factor or numbers, and blanks into NA. It runs before
# `na.action`, so that the blanks are dropped like other missing values.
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
  # Keep the order of a factor's levels, unless R sorted them and stray capitals
  # or spaces affected that order.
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

# Whether `x` is sorted, in the current locale or in the C locale.
is_alphabetical <- function(x) {
  identical(x, sort(x)) || identical(x, sort(x, method = "radix"))
}

response_counts <- function(frame) {
  y <- frame[[1]]
  name <- ticked(names(frame)[1])
  weights <- read_weights(frame, "whole numbers of trials, 0 or more", is_count)
  weights <- round(weights %||% 1)
  counts <- if (is.factor(y)) {
    factor_counts(y, name)
  } else if (!is.numeric(y) && !is.logical(y)) {
    refuse_response(name, y)
  } else if (is.matrix(y)) {
    matrix_counts(y, name)
  } else {
    proportion_counts(y, weights, name)
  }
  successes <- round(counts$successes * weights)
  failures <- round(counts$failures * weights)
  trials <- successes + failures
  if (sum(trials) == 0) abort("No trials are left: every row has weight 0.")
  list(
    y = successes / pmax(trials, 1), weights = trials, successes = successes,
    failures = failures, trials = sum(trials), success = counts$success
  )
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

proportion_counts <- function(y, trials, name) {
  label <- if (is.logical(y)) "TRUE" else "1"
  y <- as.double(y)
  y[trials == 0] <- 0 # cases / total is NaN there
  if (any(y < 0 | y > 1)) refuse_response(name, y)
  if (!all(is_count(y * trials))) {
    refuse_response(
      name, y[!is_count(y * trials)],
      " A proportion times its `weights` must be a whole number of successes."
    )
  }
  list(successes = y, failures = 1 - y, success = label)
}

# cbind() would turn text into a text matrix, and a factor into its codes.
check_response_columns <- function(response, data, env) {
  if (call_name(response) != "cbind") return()
  bare <- function(x) {
    if (!call_name(x) %in% c("+", "-", "*", "/", "(")) return(list(x))
    unlist(lapply(as.list(x)[-1], bare))
  }
  parts <- unlist(lapply(as.list(response)[-1], bare))
  for (name in unique(as.character(Filter(is.symbol, parts)))) {
    column <- if (name %in% names(data)) data[[name]] else get0(name, env)
    if (!is_text(column)) next
    check_not_numbers(column, name, TRUE)
    abort(
      "Column ", ticked(name), " must be counts, but it holds text such as ",
      quoted(telling_value(column)), "."
    )
  }
}
