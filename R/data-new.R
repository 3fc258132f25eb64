# The design of a fit's own rows, or of new ones.

# A list of the model matrix `x`, the `offset`, and `groups`, which has an
# `index`, a `new_level` and an `x` for each wanted group term: see
# match_groups(). Rows with a missing value are kept, as NA.
predictors <- function(fit, newdata = NULL, groups = seq_along(fit$groups),
                       allow_new = FALSE) {
  wanted <- fit$groups[groups]
  terms <- stats::delete.response(attr(fit$frame, "terms"))
  frame <- if (is.null(newdata)) fit$frame else new_frame(fit, wanted, newdata)
  x <- matching_matrix(terms, frame, fit$contrasts, fit$coefficients)
  list(
    x = x, offset = as.vector(stats::model.offset(frame) %||% double(nrow(x))),
    groups = lapply(wanted, function(term) {
      if (is.null(newdata)) {
        return(list(
          index = term$index, new_level = rep(NA_character_, nrow(x)),
          x = term$x
        ))
      }
      c(match_groups(term, fit$frame, frame, allow_new), list(
        x = matching_matrix(term$terms, frame, term$contrasts, term$columns)
      ))
    })
  )
}

matching_matrix <- function(terms, frame, contrasts, columns) {
  x <- stats::model.matrix(terms, frame, contrasts)
  if (!identical(as.character(colnames(x)), columns)) {
    abort("`newdata` gives columns unlike the fit's: ", listing(colnames(x)))
  }
  x
}

# The frame of the fixed terms and of the group terms that are `wanted`.
new_frame <- function(fit, wanted, newdata) {
  terms <- attr(fit$frame, "terms")
  reader <- fit$reader %||% terms
  offset <- if (is.null(fit$reader)) fit$call$offset else fit$new_offset
  in_designs <- unlist(lapply(
    c(list(terms), lapply(wanted, `[[`, "terms")), variable_labels
  ))
  needed <- c(in_designs, unlist(lapply(wanted, `[[`, "by")))
  reader <- keep_variables(reader, which(variable_labels(reader) %in% needed))
  reader <- stats::delete.response(reader)

  newdata <- as_data(newdata, "newdata", names(fit$inputs))
  expressions <- as.call(c(as.list(attr(reader, "predvars")), offset))
  used <- intersect(names(fit$inputs), free_variables(expressions))
  check_has_columns(newdata, used)
  inputs <- new_inputs(fit, newdata, used)
  check_level_codes(expressions, inputs, fit$inputs)
  frame <- evaluate_frame(
    reader, as_rows(inputs, newdata), NULL, offset, "newdata"
  )
  for (name in intersect(names(frame), c(in_designs, "(offset)"))) {
    frame[[name]] <- conform(frame[[name]], fit$frame[[name]], name)
  }
  frame
}

# R would take an absent column from the workspace, without a warning.
check_has_columns <- function(newdata, used) {
  absent <- setdiff(used, names(newdata))
  if (length(absent) > 0) {
    abort(
      "`newdata` has no column ", listing(ticked(absent)), ". ",
      missing_column_hint(absent[1], as.list(newdata))
    )
  }
  check_unique_columns(newdata, used, "newdata")
}

# A data frame of the `inputs` alone, so that no other column of `newdata` can
# stand in for a constant of the formula.
as_rows <- function(inputs, newdata) {
  rows <- if (is.data.frame(newdata)) {
    .row_names_info(newdata, 0L)
  } else {
    .set_row_names(max(0L, vapply(c(inputs, as.list(newdata))[1], NROW, 0L)))
  }
  structure(inputs, class = "data.frame", row.names = rows)
}

# The fit's input columns that `newdata` has, each read as the fitted one was.
new_inputs <- function(fit, newdata, names = base::names(fit$inputs)) {
  newdata <- as_data(newdata, "newdata", names)
  present <- intersect(names, base::names(newdata))
  grouping <- unlist(lapply(fit$groups, `[[`, "by"))
  lapply(stats::setNames(nm = present), function(name) {
    conform_input(newdata[[name]], fit$inputs[[name]], name, name %in% grouping)
  })
}
