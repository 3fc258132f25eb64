# Small tests and copies of users' values.

is_plain_number <- function(x) {
  grepl("^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$", x)
}

# A copy in new memory. R shares a vector until R itself changes it, but
# data.table sorts, renames and assigns in place.
unshared <- function(x) {
  if (is.null(x) || isS4(x) || !(is.atomic(x) || is.list(x))) return(x)
  details <- attributes(x)
  attributes(x) <- NULL
  copy <- if (is.list(x)) lapply(x, unshared) else c(x)
  if (is.null(details)) return(copy)
  details$.internal.selfref <- NULL # data.table's external pointer
  # Numbered rows take no memory, unless they are copied.
  copied <- names(details) != "row.names" | is.character(details$row.names)
  details[copied] <- lapply(details[copied], unshared)
  attributes(copy) <- details
  copy
}

layout_attributes <- c("dim", "dimnames", "names", "class", "row.names")

# The attributes that the user added, such as a cached log density.
own_attributes <- function(x) {
  attributes(x)[setdiff(names(attributes(x)), layout_attributes)]
}

# The sd of `x`. For a constant it is the absolute value, or 1 if that is 0.
spread_of <- function(x) {
  sizes <- c(stats::sd(x), abs(x[1]), 1)
  sizes[is_positive(sizes)][1]
}

as_table <- function(columns) {
  rows <- .set_row_names(length(columns[[1]]))
  structure(columns, row.names = rows, class = "data.frame")
}

# A list's names, as a vector for lapply() to name its results by.
by_name <- function(x) stats::setNames(nm = as.character(names(x)))

# One list from a list of lists. Only the inner names are kept.
flattened <- function(lists) unlist(unname(lists), recursive = FALSE)
