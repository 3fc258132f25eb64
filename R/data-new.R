# The design of a fit's own rows, or of new ones.

# A list of the model matrix `x` and the `offset`. Rows with a missing value
# are kept, as NA.
predictors <- function(fit, newdata = NULL) {
  terms <- stats::delete.response(attr(fit$frame, "terms"))
  frame <- if (is.null(newdata)) fit$frame else new_frame(fit, terms, newdata)
  x <- stats::model.matrix(attr(frame, "terms"), frame, fit$contrasts)
  offset <- as.vector(stats::model.offset(frame) %||% double(nrow(x)))
  if (!identical(colnames(x), fit$coefficients)) {
    abort("`newdata` gives columns unlike the fit's: ", listing(colnames(x)))
  }
  list(x = x, offset = offset)
}

new_frame <- function(fit, terms, newdata) {
  newdata <- as_data(newdata, "newdata")
  # Left to itself, R would take an absent column from the workspace.
  absent <- setdiff(names(fit$inputs), names(newdata))
  if (length(absent) > 0) {
    abort(
      "`newdata` has no column ", listing(ticked(absent)), ". ",
      missing_column_hint(absent[1], as.list(newdata))
    )
  }
  if (is.list(newdata)) newdata <- restore_levels(newdata, fit$inputs)
  frame <- evaluate_frame(terms, newdata, NULL, fit$call$offset, "newdata")
  for (name in names(frame)) {
    frame[[name]] <- conform(frame[[name]], fit$frame[[name]], name)
  }
  for (name in names(fit$inputs)) {
    if (is.numeric(fit$inputs[[name]]) && is.character(newdata[[name]])) {
      check_not_numbers(newdata[[name]], name, TRUE)
    }
  }
  frame
}

# A term such as as.numeric(f) must see the levels that it saw in the fit.
restore_levels <- function(newdata, inputs) {
  for (name in names(Filter(is.factor, inputs))) {
    old <- inputs[[name]]
    values <- as.character(newdata[[name]])
    if (all(values %in% c(levels(old), NA))) {
      newdata[[name]] <- structure(
        match(values, levels(old)),
        levels = levels(old), class = class(old)
      )
    }
  }
  newdata
}

# Gives a new column the levels of the fitted one, or checks its type.
conform <- function(new, old, name) {
  column <- paste("Column", ticked(name), "of `newdata`")
  if (is.factor(old)) {
    values <- as.character(new)
    unseen <- setdiff(values[!is.na(values)], levels(old))
    if (length(unseen) > 0) {
      abort(
        column, " has the level ", listing(quoted(unseen)), ", which the fit ",
        "has not seen. It knows ", listing(quoted(levels(old))), "."
      )
    }
    return(factor(values, levels(old), exclude = NULL))
  }
  if (is.logical(new) && all(is.na(new))) storage.mode(new) <- typeof(old)
  if (column_kind(new) != column_kind(old) && !all(is.na(new))) {
    abort(
      column, " must be ", column_kind(old), " as in the fit, not ",
      column_kind(new), " with values such as ",
      quoted(telling_value(new)), "."
    )
  }
  if (any(is.infinite(new))) abort(column, " has infinite values.")
  if (inherits(old, "difftime")) units(new) <- units(old)
  new
}

column_kind <- function(x) {
  times <- intersect(class(x), c("Date", "POSIXct", "difftime"))
  if (length(times) > 0) return(times[1])
  if (is_text(x)) "text" else mode(x)
}

telling_value <- function(x) {
  values <- as.character(x[!is.na(x)])
  c(values[!is_plain_number(values)], values)[1]
}
