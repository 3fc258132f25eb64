# The design of a fit's own rows, or of new ones.

# A list of the model matrix `x`, the `offset`, and `groups`, which has an
# `index`, a `new_level` and an `x` for each wanted group term: see
# match_groups(). `others` has the `x` and `offset` of each other formula.
# Each `x` has a column for each of its linear_coefficients().
# Rows with a missing value are kept, as NA.
predictors <- function(spec, newdata = NULL, groups = seq_along(spec$groups),
                       allow_new = FALSE) {
  check_one_model(spec, is.null(newdata))
  wanted <- spec$groups[groups]
  terms <- stats::delete.response(attr(spec$frame, "terms"))
  frame <- spec$frame
  if (!is.null(newdata)) frame <- new_frame(spec, wanted, newdata)
  new <- if (!is.null(newdata)) frame
  columns <- formula_columns(spec$coefficients, spec, "mu")
  x <- with_spline_columns(matching_matrix(
    terms, frame, spec$contrasts, columns,
    c(if (length(spec$thresholds) > 0) "(Intercept)", columns)
  ), spec, "mu", new)
  warn_of_extrapolation(if (!is.null(new)) spec[["splines"]], frame)
  formulas <- Filter(function(other) !is.null(other$terms), spec[["others"]])
  list(
    others = Map(function(other, name) {
      columns <- formula_columns(colnames(other$x), spec, name)
      x <- if (is.null(new)) {
        other$x[, columns, drop = FALSE]
      } else {
        matching_matrix(other$terms, frame, other$contrasts, columns)
      }
      list(
        x = with_spline_columns(x, spec, name, new),
        offset = other_offset(other$terms, frame)
      )
    }, formulas, names(formulas)),
    x = x, offset = as.vector(stats::model.offset(frame) %||% double(nrow(x))),
    groups = lapply(wanted, function(term) {
      if (is.null(newdata)) {
        return(list(
          index = term$index, new_level = rep(NA_character_, nrow(x)),
          x = term$x
        ))
      }
      c(match_groups(term, spec$frame, frame, allow_new), list(
        x = matching_matrix(
          term$terms, frame, term$contrasts, term$columns,
          term$among %||% term$columns
        )
      ))
    })
  )
}

# A term of `diag()` has one of the columns that its formula gives.
matching_matrix <- function(terms, frame, contrasts, columns, among = columns) {
  x <- stats::model.matrix(terms, frame, contrasts)
  if (!identical(as.character(colnames(x)), among)) {
    abort("`newdata` gives columns unlike the fit's: ", listing(colnames(x)))
  }
  if (identical(columns, among)) x else x[, columns, drop = FALSE]
}

# The frame of the fixed terms and of the group terms that are `wanted`.
new_frame <- function(spec, wanted, newdata) {
  terms <- attr(spec$frame, "terms")
  reader <- spec$reader %||% terms
  offset <- if (is.null(spec$reader)) spec$call$offset else spec$new_offset
  in_designs <- unlist(lapply(
    c(list(terms), other_terms(spec), lapply(wanted, `[[`, "terms")),
    variable_labels
  ))
  needed <- c(in_designs, unlist(lapply(wanted, `[[`, "by")))
  reader <- keep_variables(reader, which(variable_labels(reader) %in% needed))
  reader <- stats::delete.response(reader)

  expressions <- as.list(attr(reader, "predvars"))[-1]
  names(expressions) <- variable_labels(reader)
  expressions[["(offset)"]] <- offset
  newdata <- as_data(newdata, "newdata", character())
  everything <- as.call(c(quote(list), expressions))
  used <- intersect(names(spec$inputs), free_variables(everything))
  check_has_columns(newdata, used)
  new <- list(inputs = new_inputs(spec, newdata, used))
  new$rows <- new_row_names(new$inputs, newdata)
  check_level_codes(everything, new$inputs, spec$inputs)
  frame <- Map(function(expression, label) {
    old <- spec$frame[[label]]
    column <- read_rows(
      expression, if (label == "(offset)") "offset" else label, new,
      list(inputs = spec$inputs, rows = fitted_row_names(spec), values = old),
      environment(reader), if (label == "(offset)") "offset" else "formula"
    )
    in_design <- label %in% c(in_designs, "(offset)")
    if (in_design) conform(column, old, label) else column
  }, expressions, as.character(names(expressions)))
  structure(frame, class = "data.frame", row.names = new$rows, terms = reader)
}

fitted_row_names <- function(spec) attr(spec$frame, "row.names")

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

# `newdata` may be a plain list, whose columns need not have one length.
new_row_names <- function(inputs, newdata) {
  if (is.data.frame(newdata)) return(attr(newdata, "row.names"))
  sizes <- vapply(inputs, NROW, 0L)
  if (any(sizes != sizes[1])) {
    abort(
      "The columns of `newdata` differ in length: ",
      listing(paste(ticked(names(sizes)), "has", sizes)), "."
    )
  }
  seq_len(c(sizes, vapply(as.list(newdata), NROW, 0L), 0L)[1])
}

# The fit's input columns that `newdata` has, each read as the fitted one was.
new_inputs <- function(spec, newdata, names = base::names(spec$inputs)) {
  grouping <- unlist(lapply(spec$groups, `[[`, "by"))
  labels <- c(grouping, base::names(Filter(is_text, spec$inputs)))
  newdata <- as_data(newdata, "newdata", names, labels)
  present <- intersect(names, base::names(newdata))
  lapply(stats::setNames(nm = present), function(name) {
    fitted <- spec$inputs[[name]]
    conform_input(newdata[[name]], fitted, name, name %in% grouping)
  })
}

# Draws that rbind() has pooled describe the first fit's model. `unlike` says
# what the other fits do not share with it.
check_one_model <- function(spec, needs_rows = TRUE) {
  if (identical(spec$unlike, "terms")) {
    abort(
      "These draws are pooled from fits whose terms differ: in their ",
      "formulas, families or levels, or in what a term such as `scale(x)` ",
      "took from the data. Use this function on each fit."
    )
  }
  if (needs_rows && identical(spec$unlike, "rows")) {
    abort(
      "These draws are pooled from fits to different data, so they have no ",
      "fitted rows. Give `newdata` (`data` for emmeans and `update()`), or ",
      "use this function on each fit."
    )
  }
}
