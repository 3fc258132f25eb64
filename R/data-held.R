# When the original data are gone, a fit's own rows can be used in their place.
# But a term such as `scale(x)` also depended on rows that were later dropped,
# so it cannot be computed again. The data therefore carry the fitted values of
# such terms, in the attribute "held".

# `data` are the fitted rows of `spec`. Returns them with a record of each
# column of the frame that they cannot reproduce. It has what these rows give
# `alone`, the fitted `values`, and the `expression` that reads new rows.
holding_columns <- function(data, spec) {
  reader <- spec$reader %||% attr(spec$frame, "terms")
  columns <- function(variables, weights, offset) {
    c(
      stats::setNames(as.list(variables)[-1], variable_labels(reader)),
      `(weights)` = weights, `(offset)` = offset
    )
  }
  written <- columns(
    attr(reader, "variables"), spec$call$weights, spec$call$offset
  )
  fitted <- columns(attr(reader, "predvars"), spec$new_weights, spec$new_offset)
  held <- lapply(by_name(Filter(is.call, written)), function(label) {
    alone <- try_or(with_fixed_seed(
      suppressWarnings(eval(written[[label]], data, environment(reader)))
    ))
    values <- spec$frame[[label]]
    if (!same_values(alone, values)) {
      list(alone = alone, values = values, expression = fitted[[label]])
    }
  })
  held <- Filter(length, held)
  structure(data, held = if (length(held) > 0) held)
}

# The held columns that the new `frame` has too, and whose meaning has not
# changed. It can change if a name in the term, such as the degree of a
# polynomial, has a new value.
held_columns <- function(data, frame) {
  held <- attr(data, "held", exact = TRUE)
  held[Filter(function(label) {
    same_values(frame[[label]], held[[label]]$alone)
  }, intersect(names(held), names(frame)))]
}

with_held_columns <- function(frame, held) {
  terms <- attr(frame, "terms")
  for (label in names(held)) {
    frame[[label]] <- held[[label]]$values
    position <- match(label, variable_labels(terms))
    if (is.na(position)) next
    attr(terms, "predvars")[[position + 1]] <- held[[label]]$expression
  }
  `attr<-`(frame, "terms", terms)
}
