# Makes a column of new data mean what the fitted column meant.

# This comes before the terms are evaluated, since a term such as as.numeric(x)
# hides the units, the time zone or the levels of its column.
conform_input <- function(new, old, name, grouping) {
  if (is.data.frame(old) || is.matrix(old)) return(new)
  if (is.logical(new) && all(is.na(new))) {
    return(old[rep(NA_integer_, length(new))])
  }
  if (is.factor(old)) return(restore_levels(new, old))
  if (is.character(old)) return(if (is.factor(new)) as.character(new) else new)
  if (is_text(new) && grouping) return(new)
  conform_measure(new, old, name)
}

# For a column that was fitted as numbers, logicals, dates or durations.
conform_measure <- function(new, old, name) {
  if (is_text(new) && is.numeric(old)) return(labels_as_numbers(new, old, name))
  kinds <- c(column_kind(new), column_kind(old))
  if (!all(kinds %in% c("numeric", "logical"))) check_kind(new, old, name)
  restore_units(new, old)
}

# The fitted levels come first, in their order, and any others after them.
restore_levels <- function(new, old) {
  position <- match_labels(new, levels(old))
  labels <- level_labels(new)
  unseen <- is.na(position) & !is.na(labels)
  others <- unique(labels[unseen])
  position[unseen] <- nlevels(old) + match(labels[unseen], others)
  structure(position, levels = c(levels(old), others), class = class(old))
}

# A factor of numbers may stand for a number that the formula made a factor.
labels_as_numbers <- function(new, old, name) {
  labels <- as.character(new)
  if (!is.factor(new) || !all(is.na(labels) | is_plain_number(labels))) {
    check_kind(new, old, name)
  }
  as.double(labels)
}

restore_units <- function(new, old) {
  if (inherits(old, "difftime")) {
    new <- as.double(new, units = units(old))
    return(structure(new, units = units(old), class = class(old)))
  }
  if (inherits(old, "POSIXt")) {
    new <- structure(as.POSIXct(new), tzone = attr(old, "tzone")[1])
  }
  if (inherits(old, "units")) units(new) <- units(old)
  new
}

# An unseen level has no code that the fit would know.
check_level_codes <- function(expressions, inputs, fitted) {
  coding <- c("as.numeric", "as.integer", "as.double", "unclass")
  for (call in calls_to(expressions, coding)) {
    if (length(call) < 2 || !is.symbol(call[[2]])) next
    name <- as.character(call[[2]])
    if (is.factor(fitted[[name]])) conform(inputs[[name]], fitted[[name]], name)
  }
}

# Gives a column of the new frame the fitted levels, or checks its type.
conform <- function(new, old, name) {
  column <- paste("Column", ticked(name), "of `newdata`")
  if (is.factor(old)) {
    position <- match_labels(new, levels(old))
    unseen <- unique(as.character(new)[is.na(position)])
    unseen <- unseen[!is.na(unseen)]
    if (length(unseen) > 0) {
      abort(
        column, " has the level ", listing(quoted(unseen)), ", which the fit ",
        "has not seen. It knows ", listing(quoted(levels(old))), "."
      )
    }
    return(structure(position, levels = levels(old), class = "factor"))
  }
  if (is.logical(new) && all(is.na(new))) storage.mode(new) <- typeof(old)
  check_kind(new, old, name)
  if (any(is.infinite(new))) abort(column, " has infinite values.")
  new
}

check_kind <- function(new, old, name) {
  if (column_kind(new) != column_kind(old) && !all(is.na(new))) {
    abort(
      "Column ", ticked(name), " of `newdata` must be ", column_kind(old),
      " as in the fit, not ", column_kind(new), " with values such as ",
      quoted(telling_value(new)), "."
    )
  }
}

column_kind <- function(x) {
  if (inherits(x, "POSIXt")) return("POSIXct")
  measures <- intersect(class(x), c("Date", "difftime", "units"))
  if (length(measures) > 0) return(measures[1])
  if (is_text(x)) "text" else mode(x)
}

# A value to show in a message: if possible, one that is not a number.
telling_value <- function(x) {
  values <- as.character(x[!is.na(x)])
  c(values[!is_plain_number(values)], values)[1]
}
