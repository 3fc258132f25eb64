# Matches the `truth` of anti_performance() to the replicates.

# The true value for each record, or NULL if there is no `truth`. A record that
# `failed` may have a missing one.
true_values <- function(truth, studies, failed) {
  if (is.null(truth)) return(NULL)
  if (is.character(truth)) {
    values <- role_column(truth, "truth", studies)
    if (!all(is.finite(values[!failed]))) {
      abort(
        "Column ", ticked(truth), ", given as `truth`, has missing or ",
        "infinite values."
      )
    }
    return(values)
  }
  of_cells <- if (is.data.frame(truth)) {
    truth_from_table(truth, studies$keys)
  } else {
    truth_from_vector(truth, studies$keys)
  }
  rows <- lapply(studies$cells, `[[`, "rows")
  values <- double(length(failed))
  values[unlist(rows)] <- rep(rep_len(of_cells, length(rows)), lengths(rows))
  values
}

truth_from_vector <- function(truth, keys) {
  values <- check_numbers(
    truth, "truth", "finite numbers, a column's name or a data frame"
  )
  # A single number may have a name by accident, as a coefficient does. But if
  # that name is a level of `by`, the other levels were probably forgotten.
  levels <- unlist(lapply(keys, as.character))
  if (length(truth) == 1 && !any(names(truth) %in% levels)) return(values)
  if (length(keys) != 1 || !are_labels(names(truth))) {
    abort(
      "`truth` has ", counted(length(truth), "value"), ", and it is not clear ",
      "which rows each is for. ", switch(min(length(keys), 2) + 1,
        "Give one number or a column's name, or set `by`.",
        paste0("Name each by a different level of ", ticked(names(keys)), "."),
        "Give a data frame with columns of `by` and the true values."
      )
    )
  }
  values[matching_rows(stats::setNames(list(names(truth)), names(keys)), keys)]
}

truth_from_table <- function(truth, keys) {
  shared <- intersect(names(truth), names(keys))
  value <- setdiff(names(truth), shared)
  if (length(shared) == 0 || length(value) != 1) {
    abort(
      "As a data frame, `truth` must have columns that are in `by`, and one ",
      "other with the true values. It has ", listing(ticked(names(truth))),
      ", of which ", if (length(shared) == 0) "none" else length(shared),
      if (length(shared) > 1) " are" else " is", " in `by`."
    )
  }
  values <- check_numbers(truth[[value]], paste0("truth$", value))
  values[matching_rows(unclass(truth)[shared], keys[shared])]
}

# For each cell, its place among the conditions that were `given`.
matching_rows <- function(given, keys) {
  # Numbers are compared as text, so that 0.3 matches 0.1 + 0.2.
  text <- function(columns) {
    parts <- Map(function(column, key, name) {
      if (is.numeric(key)) {
        number <- suppressWarnings(as.double(as.character(column)))
        column <- ifelse(is.na(number), paste(column), signif(number, 12))
      }
      paste(name, "=", column)
    }, columns, keys, names(keys))
    joined_labels(parts, " and ")
  }
  given <- text(given)
  wanted <- text(keys)
  faults <- list(
    "has no value for " = setdiff(wanted, given),
    "has a value for what is not in `x`: " = setdiff(given, wanted),
    "has more than one value for " = unique(given[duplicated(given)])
  )
  faults <- vapply(Filter(length, faults), listing, "")
  if (length(faults) > 0) {
    abort("`truth` ", paste0(names(faults), faults, collapse = ". It "), ".")
  }
  match(wanted, given)
}
