# Reads the forms that a simulation's results come in, as records. A record is a
# row of a table, an element of a vector or list, or a slice of an array.
#
# * `columns`: a named vector for each field, with an element for each record.
# * `take(rows)`: some records in the form that the user gave.
# * `failed`: whether each record is a failure as a whole.
# * `number`: the replicate that each record is from, going by its place.
# * `design`: the design that came with `x`, if any.
# * `lost`: the number of failed replicates that have no record.
# * `is_table`: whether the records may be from several conditions.

# With `any_values`, replicates need not hold numbers, nor the same ones.
read_records <- function(x, by, along, any_values) {
  columns <- without_settings(x)
  if (is_list_of_columns(columns)) {
    x <- structure(columns_as_table(columns), design = attr(x, "design"))
  }
  if (is.data.frame(x)) {
    if (!is.null(along) && !identical(along, 1) && !identical(along, 1L)) {
      refuse("along", "NULL or 1 for a table, whose rows are replicates", along)
    }
    return(with_places(table_records(x), x, TRUE))
  }
  along <- replicate_dimension(x, along)
  plain <- without_errors(plain_replicates(x))
  if (is.list(x) && !is.null(by)) {
    values <- replicate_list(plain, along)
    if (any(vapply(values, is_record_list, NA))) {
      return(stacked_records(values, attr(x, "design")))
    }
  }
  with_places(array_records(plain, along, any_values), x, along == 1)
}

is_record_list <- function(x) is.list(x) && !is_failure(x)

# Adds what the attributes `na.action` and `design` say about the places of the
# records. Either attribute can survive a change of rows, so it is used only if
# it still fits them.
with_places <- function(records, x, by_rows) {
  rows <- length(records$failed)
  omitted <- if (by_rows) omitted_rows(x, rows)
  n <- rows + length(omitted)
  design <- attr(x, "design")
  fits <- !is.object(design) && "n" %in% names(design) &&
    isTRUE(design[["n"]] == n)
  number <- seq_len(n)
  if (length(omitted) > 0) number <- number[-omitted]
  c(records, list(
    number = number, design = if (fits) design, lost = length(omitted)
  ))
}

omitted_rows <- function(x, rows) {
  omitted <- attr(x, "na.action")
  if (!inherits(omitted, c("omit", "exclude"))) return(NULL)
  n <- rows + length(omitted)
  if (max(omitted) > n) return(NULL)
  # A data frame's row numbers show if more rows have gone since.
  numbers <- if (is.data.frame(x)) attr(x, "row.names")
  if (is.integer(numbers) && max(numbers) > n) return(NULL)
  as.integer(omitted)
}

# Arrays, vectors and lists ----

replicate_dimension <- function(x, along) {
  extents <- extents_of(x)
  if (!is.null(along)) along <- check_whole(along, "along", 1, length(extents))
  if (!inherits(x, "anti_replicates")) return(along %||% long_side(x))
  along <- along %||% along_of(x)
  if (!is_whole_design(x, along)) {
    abort(
      "`x` no longer has one value for each replicate, in order, `along` ",
      "dimension ", along, "."
    )
  }
  along
}

# The longest dimension is taken to count the replicates. For that, each other
# dimension must be too short to do so, or have names while the longest has
# none.
long_side <- function(x) {
  extents <- extents_of(x)
  long <- which.max(extents)
  n <- extents[long]
  named <- vapply(seq_along(extents), function(i) {
    are_labels(dimnames(x)[[i]])
  }, NA)
  short <- extents == 1 | extents < 50 & 5 * extents <= n |
    named & !named[long] & extents < n
  # Names on the long side alone suggest many variables and few replicates.
  if (named[long]) short <- short & (named | extents < 10)
  if (all(short[-long])) return(long)
  abort(
    "`x` is ", describe(x), ", and it is not clear which dimension counts the ",
    "replicates. Set `along`: 1 if each is a row, or ", length(extents),
    " for the result of `sapply()` or `replicate()`."
  )
}

array_records <- function(x, along, any_values) {
  numbers <- tryCatch(
    replicate_matrix(x, along),
    antithetic_unlike_replicates = function(error) {
      if (any_values) matrix(0, 0, 0) else stop(error)
    }
  )
  failed <- if (is.list(x)) {
    vapply(replicate_list(x, along), is_failure, NA, USE.NAMES = FALSE)
  } else if (length(dim(x)) < 2) {
    as.vector(is.na(x))
  } else {
    logical(dim(x)[along])
  }
  take <- function(rows) {
    if (length(dim(x)) < 2) return(x[rows])
    indices <- replace(lapply(dim(x), seq_len), along, list(rows))
    do.call(`[`, c(list(x), indices, drop = FALSE))
  }
  list(
    columns = matrix_rows(numbers), take = take, failed = failed,
    is_table = FALSE
  )
}

# Tables ----

# A vectorised model returns a list of a few long vectors, one for each
# variable. But a list of many elements with names like `run1` and `run2` holds
# replicates, however long the elements are.
is_list_of_columns <- function(x) {
  if (!is.list(x) || is.data.frame(x) || !are_labels(names(x))) return(FALSE)
  rows <- unique(rapply(unclass(x), NROW, how = "unlist"))
  if (length(rows) != 1 || any(vapply(x, is_failure, NA))) return(FALSE)
  if (inherits(x, "anti_replicates")) {
    return(rows == attr(x, "design")[["n"]] && rows != length(x))
  }
  numbered <- length(unique(sub("[0-9]+$", "", names(x)))) == 1
  rows > length(x) && !(numbered && length(x) >= 20)
}

# A list of columns may also hold single values, such as a threshold or a mean.
# They are dropped.
without_settings <- function(x) {
  if (!is.list(x) || is.object(x) || length(x) >= 20) return(x)
  is_setting <- function(one) {
    length(one) == 1 && is.atomic(one) && !is_failure(one)
  }
  long <- Filter(Negate(is_setting), x)
  if (length(long) > 0 && NROW(long[[1]]) >= 50) long else x
}

columns_as_table <- function(x) {
  rows <- rapply(unclass(x), NROW, how = "unlist")[[1]]
  columns <- lapply(plain_replicates(x), function(column) {
    if (is.list(column)) columns_as_table(column) else plain_replicates(column)
  })
  structure(columns, row.names = .set_row_names(rows), class = "data.frame")
}

table_records <- function(x) {
  if (nrow(x) == 0) abort("`x` has no rows.")
  for (i in which(vapply(x, is.character, NA))) {
    column <- without_errors(x[[i]])
    # A column of nothing but error messages is a note, and not a variable.
    if (is_numbers(column) && !all(is.na(column))) x[[i]] <- column
  }
  columns <- flat_columns(x)
  twice <- unique(names(columns)[duplicated(names(columns))])
  if (length(twice) > 0) {
    abort("`x` has more than one column named ", listing(ticked(twice)), ".")
  }
  list(
    columns = columns, take = function(rows) x[rows, , drop = FALSE],
    failed = logical(nrow(x)), is_table = TRUE
  )
}

# A column may itself be a table, a matrix, or a list of values.
flat_columns <- function(x) {
  names <- names(x) %||% character(length(x))
  names[!nzchar(names)] <- paste0("V", which(!nzchar(names)))
  flattened(Map(function(column, name) {
    if (is.data.frame(column)) {
      inner <- flat_columns(column)
      return(stats::setNames(inner, sprintf("%s.%s", name, names(inner))))
    }
    if (is.atomic(column) && length(dim(column)) < 2) {
      return(stats::setNames(list(plain_replicates(column)), name))
    }
    inner <- array_records(unclass(column), 1, TRUE)$columns
    inner_names <- sub("^[.]x($|\\[)", "\\1", sprintf(".%s", names(inner)))
    stats::setNames(inner, sprintf("%s%s", name, inner_names))
  }, unclass(x), names))
}

# One table from those of the replicates. Each row keeps its replicate's number.
stacked_records <- function(values, design) {
  number <- which(!vapply(values, is_failure, NA, USE.NAMES = FALSE))
  tables <- lapply(unname(values[number]), function(one) {
    if (is.list(one)) flat_fields(one)
  })
  rows <- vapply(tables, function(one) max(lengths(one), 0), 0)
  first <- which.max(rows)
  names <- by_name(tables[[first]])
  for (i in which(rows > 0)) {
    fits <- setequal(names(tables[[i]]), names) &&
      all(lengths(tables[[i]]) %in% c(1, rows[i]))
    if (!fits) refuse_unlike("columns", number[first], number[i])
  }
  if (!are_labels(names)) {
    abort("With `by`, each replicate in `x` must be a table or a named list.")
  }
  columns <- lapply(names, function(name) {
    pieces <- lapply(which(rows > 0), function(i) {
      rep(tables[[i]][[name]], length.out = rows[i])
    })
    unname(do.call(c, pieces))
  })
  c(table_records(as_table(columns)), list(
    number = rep(number, rows), lost = length(values) - sum(rows > 0),
    design = design %||% replicate_design(length(values))
  ))
}

# The vectors in a nested list, under the names that unlist() would give them.
flat_fields <- function(x) {
  x <- unclass(x)
  if (!any(vapply(x, is.list, NA))) return(Filter(length, x))
  unlist(lapply(x, function(one) {
    if (is_record_list(one)) return(flat_fields(one))
    if (is.atomic(one) && length(one) > 0) list(one)
  }), recursive = FALSE)
}
