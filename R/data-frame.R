# From a formula and data to a model frame and matrix, as glm() would get them.

# The frame of the rows in use, their counts of successes and failures, and
# what predictions need: see portable_inputs().
model_data <- function(formula, data, call, na_action, family) {
  data <- as_data(data, "data")
  frame <- evaluate_frame(formula, data, call$weights, call$offset)
  terms <- attr(frame, "terms")
  everything <- nrow(frame)
  warn_of_row_numbers(formula, frame)

  rows <- select_rows(call$subset, frame, data, environment(terms))
  if (!is.null(rows)) frame <- frame[rows, , drop = FALSE]
  frame[[1]] <- family$tidy_response(frame[[1]], names(frame)[1])
  frame <- drop_incomplete(frame, na_action %||% default_na_action(data))
  dropped <- attr(frame, "na.action")
  if (length(dropped) > 0) rows <- (rows %||% seq_len(everything))[-dropped]

  inputs <- portable_inputs(terms, call$offset, data, everything, rows)
  check_text_columns(frame, terms, inputs$columns)
  counts <- family$read_response(frame)
  frame <- drop_unused_levels(frame)
  environment(terms) <- inputs$environment
  attr(frame, "terms") <- terms
  c(counts, list(frame = frame, inputs = inputs$columns))
}

as_data <- function(data, name) {
  if (is.null(data) || is.environment(data)) return(data)
  if (is.table(data) || stats::is.mts(data)) data <- as.data.frame(data)
  if (!is.list(data)) refuse(name, "a data frame", data)
  # Their bits would be read as doubles.
  for (i in which(vapply(data, inherits, NA, "integer64"))) {
    check_installed("bit64", paste("to use column", ticked(names(data)[i])))
    data[[i]] <- as.double(data[[i]])
  }
  data
}

evaluate_frame <- function(formula, data, weights, offset, name = "data") {
  used <- c(all.vars(formula), all.vars(weights), all.vars(offset))
  repeated <- names(data)[duplicated(names(data))]
  if (!"." %in% used) repeated <- intersect(repeated, used)
  if (length(repeated) > 0) {
    abort("`", name, "` has more than one column ", ticked(repeated[1]), ".")
  }
  call <- quote(stats::model.frame(formula, data, na.action = NULL))
  call$weights <- weights
  call$offset <- offset
  tryCatch(eval(call), error = function(e) {
    explain_frame_error(e, setdiff(used, "."), data, environment(formula), name)
  })
}

explain_frame_error <- function(error, used, data, env, name) {
  elsewhere <- function(variable) {
    value <- get0(variable, env)
    !is.null(value) && !is.function(value)
  }
  unknown <- Filter(Negate(elsewhere), setdiff(used, names(data)))
  # Names after `$`, and those of functions, are not columns.
  if (length(unknown) > 0 && is.list(data) &&
        (grepl(unknown[1], conditionMessage(error), fixed = TRUE) ||
           exists(unknown[1], env))) {
    abort(
      "`", name, "` has no column ", listing(ticked(unknown)), ". ",
      missing_column_hint(unknown[1], data)
    )
  }
  for (variable in intersect(used, names(data))) {
    column <- data[[variable]]
    if (is_text(column)) check_not_numbers(column, variable, TRUE)
  }
  # model.frame() calls the other two arguments (weights) and (offset).
  text <- conditionMessage(error)
  extra <- regmatches(text, regexec("[(](weights|offset)[)]", text))[[1]]
  abort(
    ticked(c(extra[-1], "formula")[1]), " cannot be evaluated in `", name,
    "`: ", text
  )
}

select_rows <- function(subset, frame, data, env) {
  chosen <- tryCatch(eval(subset, data, env), error = function(e) {
    abort("`subset` cannot be evaluated: ", conditionMessage(e))
  })
  if (is.null(chosen)) return(NULL)
  if (is.character(chosen)) return(match(chosen, row.names(frame)))
  if (is.logical(chosen)) check_length(chosen, "subset", nrow(frame))
  if (!is.logical(chosen) && !is.numeric(chosen)) {
    refuse("subset", "logical, row numbers or row names", chosen)
  }
  seq_len(nrow(frame))[chosen]
}

default_na_action <- function(data) {
  own <- attr(data, "na.action")
  if (!is.null(own) && !is.numeric(own)) return(own)
  getOption("na.action", "na.fail")
}

drop_incomplete <- function(frame, na_action) {
  if (is.character(na_action) && length(na_action) == 1) {
    found <- get0(na_action, asNamespace("stats"), "function")
    na_action <- found %||% na_action
  }
  check_function(na_action, "na.action")
  gaps <- function() listing(ticked(names(frame)[vapply(frame, anyNA, NA)]))
  if (nrow(frame) == 0) abort("No rows are left in `data` to fit.")
  # na.omit() copies the frame even when it is complete.
  if (!anyNA(frame)) return(frame)
  complete <- tryCatch(na_action(frame), error = function(e) {
    abort("`na.action` refused the missing values in ", gaps(), ".")
  })
  if (nrow(complete) == 0) {
    abort("No rows are left to fit: each has a missing value in ", gaps(), ".")
  }
  if (anyNA(complete)) abort("`na.action` left missing values in ", gaps(), ".")
  complete
}

drop_unused_levels <- function(frame) {
  for (i in setdiff(which(vapply(frame, is_text, NA)), 1)) {
    column <- frame[[i]]
    used <- if (is.factor(column)) droplevels(column) else factor(column)
    if (nlevels(used) < 2) {
      abort(
        "Column ", ticked(names(frame)[i]), " has only the level ",
        quoted(levels(used)), " in the rows used. Drop it from `formula`."
      )
    }
    if (nlevels(used) == nlevels(column)) next
    if (!is.null(attr(column, "contrasts"))) {
      warn(
        "Column ", ticked(names(frame)[i]), " lost levels, and so its ",
        "contrasts."
      )
    }
    frame[[i]] <- used
  }
  frame
}
