# The names of variables and of their elements.

indexed <- function(stem, n, always = TRUE) {
  if (n == 1 && !always) stem else paste0(stem, "[", seq_len(n), "]")
}

check_variable_names <- function(names, what) {
  bad <- is.na(names) | !nzchar(names) | startsWith(names, ".") |
    duplicated(names)
  if (any(bad)) {
    abort(
      what, " must be unique, not empty, and not start with a dot: ",
      listing(quoted(unique(names[bad]))), "."
    )
  }
  names
}

# Where each of `variables` is among `given`, which has the same length.
# Unnamed values are taken in order.
match_names <- function(given, variables, name) {
  if (is.null(given)) return(seq_along(variables))
  position <- match(variables, given)
  if (anyNA(position)) {
    abort(
      "The names in `", name, "` must be ", listing(quoted(variables)),
      ", not ", listing(quoted(given)), "."
    )
  }
  position
}

stem_of <- function(variables) sub("\\[.*\\]$", "", variables)

# The positions of `name` itself, of its elements `name[i]`, and of its parts
# `name:1` and so on if it is a Stan tuple.
elements_of <- function(name, names) {
  rest <- substring(names, nchar(name) + 1)
  parts <- "^(\\[.*\\]|(\\[[0-9,]+\\]|:[0-9]+)*)$"
  which(startsWith(names, name) & grepl(parts, rest))
}

chosen_variables <- function(available, chosen) {
  if (is.null(chosen)) return(seq_along(available))
  if (!is.character(chosen) || length(chosen) == 0) {
    refuse("variables", "NULL or names of variables", chosen)
  }
  found <- lapply(chosen, elements_of, available)
  if (any(lengths(found) == 0)) {
    abort(
      "`variables` must be among ",
      listing(quoted(unique(stem_of(available))), 12), ", not ",
      listing(quoted(chosen[lengths(found) == 0])), "."
    )
  }
  sort(unique(unlist(found)))
}

extents_of <- function(x) unname(dim(x) %||% length(x))

are_labels <- function(x) {
  length(x) > 0 && !anyNA(x) && all(nzchar(x)) && !anyDuplicated(x)
}

# `name`, `name[2]` or `name[1,b]`, for the cells of an array in their order.
cell_names <- function(name, extents, labels = NULL) {
  indices <- lapply(seq_along(extents), function(i) {
    if (are_labels(labels[[i]])) labels[[i]] else seq_len(extents[i])
  })
  if (prod(extents) == 1 && !is.character(unlist(indices))) return(name)
  cells <- expand.grid(indices, stringsAsFactors = FALSE)
  paste0(name, "[", joined_labels(cells, ","), "]")
}

joined_labels <- function(labels, sep = ":") {
  do.call(paste, c(unname(labels), sep = sep))
}
