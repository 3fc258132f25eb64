# A fit's own rows can stand in for data that are gone. But a term such as
# `scale(x)` also looked at the rows that were then dropped. So those rows carry
# its fitted values along, in the attribute "held".

# `data` are the rows of `fit`. For each column of its frame that they would not
# give back, this notes what they give `alone`, the fitted `values`, and the
# `expression` that reads new rows.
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

# Those that the new `frame` has too, and that still mean the same. A name in a
# term, such as the degree of a polynomial, may have a new value.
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
