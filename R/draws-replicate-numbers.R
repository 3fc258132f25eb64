# Finds the numbers in replicates' values, and the replicates that failed.

is_failure <- function(x) {
  is.null(x) || inherits(x, c("try-error", "condition")) ||
    is.atomic(x) && length(x) == 1 && is.na(x)
}

holds_failure <- function(x) {
  is_failure(x) || is.atomic(x) && anyNA(x) ||
    is.list(x) && any(vapply(unclass(x), holds_failure, NA))
}

# One error from try() turns the vector or table that it joins into text. This
# gives the numbers back, with NA for the errors.
without_errors <- function(x) {
  if (!is.character(x)) return(x)
  errors <- grepl("^Error( in | : )", x, useBytes = TRUE)
  if (!any(errors)) return(x)
  utils::type.convert(replace(x, errors, NA), as.is = TRUE)
}

# The replicates' values as a matrix of numbers, with the rows that
# anti_summary() has for them once they are simplified. It has no rows if there
# are no numbers, as when all failed.
replicate_numbers <- function(values) {
  n <- length(values)
  if (n == 0) return(matrix(0, 0, 0))
  numbers <- replicate_matrix(simplify2array(values, higher = TRUE))
  if (all(is.na(numbers))) return(matrix(0, 0, n))
  counters <- counters_among(matrix_rows(numbers), rep(1L, n))
  numbers[!rownames(numbers) %in% names(counters), , drop = FALSE]
}

# A matrix with a row for each variable, and a column for each replicate.
replicate_matrix <- function(x, along = length(extents_of(x))) {
  n <- extents_of(x)[along]
  x <- without_errors(plain_replicates(x))
  if (is.list(x)) {
    x <- bound_numbers(replicate_list(x, along))
    along <- 2
  }
  if (!is_numbers(x) || length(x) == 0) return(matrix(0, 0, n))
  shape <- extents_of(x)[-along]
  labels <- dimnames(x)[-along]
  names <- if (length(shape) == 1) labels[[1]]
  if (!are_labels(names)) names <- cell_names("x", shape, labels)
  if (along <= length(shape)) x <- aperm(x, c(seq_along(dim(x))[-along], along))
  matrix(as.double(x), ncol = n, dimnames = list(names, NULL))
}

matrix_rows <- function(x) {
  rows <- lapply(seq_len(nrow(x)), function(i) x[i, ])
  stats::setNames(rows, as.character(rownames(x)))
}

# Undoes what sapply() does to lists and data frames, which is to make an array
# of their fields.
replicate_list <- function(x, along) {
  if (length(dim(x)) < 2) return(x)
  # Data frames of one row leave a dimension of length 1.
  fields <- dimnames(x)[-along]
  if (length(fields) > 1) fields <- fields[dim(x)[-along] > 1]
  fields <- if (length(fields) == 1) fields[[1]]
  # When sapply() simplifies values of length 2, a condition among them loses
  # its class. If it came first, the array takes its names, which are then not
  # those of the fields.
  if (identical(fields, c("message", "call"))) fields <- NULL
  values <- split(c(unname(x)), replicate_index(x, along))
  lapply(unname(values), function(one) {
    if (!was_condition(one)) stats::setNames(one, fields)
  })
}

was_condition <- function(x) {
  length(x) == 2 && is.character(x[[1]]) && (is.call(x[[2]]) || is.null(x[[2]]))
}

numbers_in <- function(x) {
  if (is_numbers(x)) return(c(x))
  if (!is.list(x) || inherits(x, c("condition", "POSIXlt"))) return(NULL)
  unlist(lapply(unclass(x), numbers_in))
}

# A matrix with a column for each element of the list `values`. The element with
# the most numbers sets the rows. An element that has failed, in whole or in
# part, may lack some of them.
bound_numbers <- function(values) {
  parts <- lapply(values, numbers_in)
  if (all(lengths(parts) == 0)) {
    return(if (all(vapply(values, is_failure, NA))) t(rep(NA, length(values))))
  }
  counts <- vapply(parts, function(part) sum(!is.na(part)), 0)
  fullest <- order(-counts, -lengths(parts))[1]
  names <- names(parts[[fullest]])
  size <- length(parts[[fullest]])
  usual <- lengths(parts) == size &
    vapply(lapply(parts, names), identical, NA, names)
  bound <- matrix(NA_real_, size, length(parts), dimnames = list(names, NULL))
  bound[, usual] <- unlist(parts[usual], use.names = FALSE)
  for (i in which(!usual)) {
    known <- parts[[i]][!is.na(parts[[i]])]
    rows <- match(names(known), names, incomparables = "")
    fits <- length(unique(rows)) == counts[i] && !anyNA(rows) &&
      (counts[i] == counts[fullest] || holds_failure(values[[i]]))
    if (!fits) refuse_unlike("numbers", i, fullest)
    bound[rows, i] <- as.double(known)
  }
  bound
}

refuse_unlike <- function(what, one, other) {
  abort(
    "The replicates in `x` must each hold the same ", what, ", but replicates ",
    big(min(one, other)), " and ", big(max(one, other)), " differ.",
    class = "antithetic_unlike_replicates"
  )
}
