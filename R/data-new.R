# The design of a fit's own rows, or of new ones.

# A list of the model matrix `x`, the `offset`, and `groups`, which has an
# `index`, a `new_level` and an `x` for each wanted group term: see
# match_groups(). `others` has the `x` and `offset` of each other formula.
# Rows with a missing value are kept, as NA.
predictors <- function(fit, newdata = NULL, groups = seq_along(fit$groups),
                       allow_new = FALSE) {
  check_one_model(fit, is.null(newdata))
  wanted <- fit$groups[groups]
  terms <- stats::delete.response(attr(fit$frame, "terms"))
  frame <- if (is.null(newdata)) fit$frame else new_frame(fit, wanted, newdata)
  x <- matching_matrix(
    terms, frame, fit$contrasts, fit$coefficients,
    c(if (length(fit$thresholds) > 0) "(Intercept)", fit$coefficients)
  )
  formulas <- Filter(function(other) !is.null(other$terms), fit[["others"]])
  list(
    others = lapply(formulas, function(other) {
      if (is.null(newdata)) return(other[c("x", "offset")])
      columns <- as.character(colnames(other$x))
      list(
        x = matching_matrix(other$terms, frame, other$contrasts, columns),
        offset = other_offset(other$terms, frame)
      )
    }),
    x = x, offset = as.vector(stats::model.offset(frame) %||% double(nrow(x))),
    groups = lapply(wanted, function(term) {
      if (is.null(newdata)) {
        return(list(
          index = term$index, new_level = rep(NA_character_, nrow(x)),
          x = term$x
        ))
      }
      c(match_groups(term, fit$frame, frame, allow_new), list(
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
new_frame <- function(fit, wanted, newdata) {
  terms <- attr(fit$frame, "terms")
  reader <- fit$reader %||% terms
  offset <- if (is.null(fit$reader)) fit$call$offset else fit$new_offset
  in_designs <- unlist(lapply(
    c(list(terms), other_terms(fit), lapply(wanted, `[[`, "terms")),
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
  used <- intersect(names(fit$inputs), free_variables(everything))
  check_has_columns(newdata, used)
  new <- list(inputs = new_inputs(fit, newdata, used))
  new$rows <- new_row_names(new$inputs, newdata)
  check_level_codes(everything, new$inputs, fit$inputs)
  frame <- Map(function(expression, label) {
    old <- fit$frame[[label]]
    column <- read_rows(
      expression, if (label == "(offset)") "offset" else label, new,
      list(inputs = fit$inputs, rows = fitted_row_names(fit), values = old),
      environment(reader), if (label == "(offset)") "offset" else "formula"
    )
    in_design <- label %in% c(in_designs, "(offset)")
    if (in_design) conform(column, old, label) else column
  }, expressions, as.character(names(expressions)))
  structure(frame, class = "data.frame", row.names = new$rows, terms = reader)
}

fitted_row_names <- function(fit) attr(fit$frame, "row.names")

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
new_inputs <- function(fit, newdata, names = base::names(fit$inputs)) {
  grouping <- unlist(lapply(fit$groups, `[[`, "by"))
  labels <- c(grouping, base::names(Filter(is_text, fit$inputs)))
  newdata <- as_data(newdata, "newdata", names, labels)
  present <- intersect(names, base::names(newdata))
  lapply(stats::setNames(nm = present), function(name) {
    conform_input(newdata[[name]], fit$inputs[[name]], name, name %in% grouping)
  })
}

# Draws that rbind() has pooled describe the first fit's model. `unlike` says
# what the other fits do not share with it.
check_one_model <- function(fit, needs_rows = TRUE) {
  if (identical(fit$unlike, "terms")) {
    abort(
      "These draws are pooled from fits whose terms differ: in their ",
      "formulas, families or levels, or in what a term such as `scale(x)` ",
      "took from the data. Use this function on each fit."
    )
  }
  if (needs_rows && identical(fit$unlike, "rows")) {
    abort(
      "These draws are pooled from fits to different data, so they have no ",
      "fitted rows. Give `newdata` (`data` for emmeans and `update()`), or ",
      "use this function on each fit."
    )
  }
}
