# Columns of 64-bit integers, from the package bit64. model.matrix() would read
# their bits as doubles, and a double holds only 53 of them.

is_long_integer <- function(x) inherits(x, "integer64")

# Whether a double is so large that it may stand for several whole numbers.
is_rounded <- function(x) !is.na(x) & abs(x) >= 2^53

# Turns the 64-bit columns that are `used` into doubles. A column that is among
# the `labels` becomes a factor instead, if rounding could merge its values.
without_long_integers <- function(data, used, labels = NULL) {
  if (!is.list(data)) return(data)
  for (i in which(vapply(data, is_long_integer, NA) & names(data) %in% used)) {
    name <- names(data)[i]
    check_installed("bit64", paste("to use column", ticked(name)))
    # The lost digits do not matter to a predictor, such as a time.
    numbers <- suppressWarnings(as.double(data[[i]]))
    as_double <- !name %in% labels || !any(is_rounded(numbers))
    if (!as_double && name %in% attr(labels, "numbers")) {
      abort(
        "Column ", ticked(name), " has 64-bit integers, and is used both as ",
        "labels and as numbers. Put `as.character()` of it in another column, ",
        "for the labels."
      )
    }
    data[[i]] <- if (as_double) numbers else long_factor(data[[i]])
  }
  data
}

long_factor <- function(x) {
  levels <- as.character(sort(unique(x)))
  factor(as.character(x), levels)
}

# Restores the 64-bit columns that became factors, so that `subset` can compare
# them as integers.
with_long_integers <- function(data, original) {
  if (!is.list(original)) return(data)
  for (i in which(vapply(original, is_long_integer, NA))) {
    if (is.factor(data[[i]])) data[[i]] <- original[[i]]
  }
  data
}

# The names whose values a model uses as labels: those of its grouping factors,
# and those that it hands to factor() or the like. The attribute `numbers` has
# the names that it uses in other ways.
labelling_names <- function(designs, groups) {
  makers <- c(
    "factor", "as.factor", "ordered", "as.ordered", "as.character",
    "interaction", "paste", "paste0"
  )
  designs <- c(designs, lapply(groups, `[[`, "terms"))
  by <- unlist(lapply(groups, function(term) {
    utils::tail(term$variables, length(term$by))
  }))
  all <- as.call(c(quote(factor), by, lapply(designs, attr, "variables")))
  labels <- as.character(unlist(lapply(calls_to(all, makers), function(call) {
    Filter(is.symbol, as.list(call)[-1])
  })))
  uses <- all.vars(all, unique = FALSE)
  count <- function(names) tabulate(match(names, labels), length(labels))
  structure(
    c(labels, unlist(lapply(groups, `[[`, "by"))),
    numbers = labels[count(uses) > count(labels)]
  )
}
