# From a formula and data to a model frame, as glm() would get it.

# `input` is from regression_input(). Returns the family's reading of the
# response, and:
# * `frame`: the rows in use. Its columns are the response, the variables of the
#   fixed terms, those of the group terms, and then weights and offset.
# * `terms`: the fixed terms, which are also the frame's attribute.
# * `reader`: the same with the group terms' variables added, to read new data.
# * `inputs`: the columns of the data that the predictors and the offset use.
# * `outcome_inputs`: those that the response and the weights use.
# * `new_offset`, `new_weights`: those two arguments, in terms of the inputs.
# * `totals`: of every column, by which update() can tell other data from these.
# * `groups`: the group terms, from read_bar().
# * `others`: the formulas of other parameters, from read_other().
# * `splines`: the bases of the smooths, from smooth_bases().
model_data <- function(input, family) {
  call <- input$call
  data <- as_data(input$data, "data", character())
  terms <- fixed_terms(input$fixed, data)
  others <- lapply(by_name(input$others), function(name) {
    read_other(input$others[[name]], name, data)
  })
  groups <- c(
    lapply(input$bars, read_bar),
    flattened(lapply(others, `[[`, "groups"))
  )
  splits <- c(list(mu = input), input$others)
  smooths <- flattened(Map(function(split, predictor) {
    lapply(split$written_smooths, read_smooth, predictor, environment(terms))
  }, splits, names(splits)))
  check_knots(input$knots, smooths)
  designs <- other_terms(list(others = others, splines = smooths))
  reader <- add_variables(terms, unlist(c(
    lapply(designs, variables_of), lapply(groups, `[[`, "variables")
  )))
  check_response_columns(input$formula[[2]], data, environment(terms))
  label_names <- labelling_names(c(list(terms), designs), groups)
  data <- without_long_integers(
    data, c(all.vars(attr(reader, "variables")), all.vars(call)), label_names
  )
  frame <- evaluate_frame(reader, data, call$weights, call$offset)
  frame <- without_long_integers(frame, names(frame), label_names)
  held <- held_columns(data, frame)
  frame <- with_held_columns(frame, held)
  call$weights <- held[["(weights)"]]$expression %||% call$weights
  call$offset <- held[["(offset)"]]$expression %||% call$offset
  reader <- attr(frame, "terms")
  everything <- nrow(frame)
  warn_of_row_numbers(input$formula, frame)

  rows <- select_rows(
    call$subset, frame, with_long_integers(data, input$data), environment(terms)
  )
  if (!is.null(rows)) frame <- frame[rows, , drop = FALSE]
  check_not_survival(frame)
  frame[[1]] <- family$tidy_response(frame[[1]], names(frame)[1])
  frame <- drop_incomplete(frame, input$na_action %||% default_na_action(data))
  dropped <- attr(frame, "na.action")
  if (length(dropped) > 0) rows <- (rows %||% seq_len(everything))[-dropped]

  inputs <- portable_inputs(reader, call, data, everything, rows)
  attr(reader, "predvars") <- inputs$predvars
  keep_settings(smooths, environment(reader), inputs$environment)
  environment(reader) <- inputs$environment
  terms <- keep_variables(reader, seq_along(variables_of(terms)))
  labels <- label_columns(frame, c(list(terms), designs), groups)
  check_text_columns(frame, reader, inputs$columns, labels)
  attr(frame, "terms") <- terms
  frame <- unshared(frame)
  response <- family$read_response(frame)
  if (all(response$weights == 0)) {
    abort("No rows are left: all `weights` are 0.")
  }
  frame <- drop_unused_levels(frame, labels)
  c(response, list(
    frame = frame, terms = terms, reader = reader,
    formula = whole_formula(terms, input),
    inputs = own_inputs(inputs$columns, frame), new_offset = inputs$offset,
    outcome_inputs = own_inputs(inputs$outcome_columns, frame),
    new_weights = inputs$weights, groups = groups, others = others,
    splines = flattened(
      lapply(smooths, smooth_bases, frame, response$weights > 0, input$knots)
    ),
    totals = column_totals(data)
  ))
}

column_totals <- function(data) {
  if (!is.data.frame(data)) return(NULL)
  plain <- function(x) is.factor(x) || is_numbers(x) && !is.object(x)
  vapply(Filter(plain, as.list(data)), function(x) {
    sum(as.double(unclass(x)), na.rm = TRUE)
  }, 0)
}

# The positions of the columns that only say which group a row is in.
label_columns <- function(frame, designs, groups) {
  if (length(groups) == 0) return(integer())
  numeric <- lapply(c(designs, lapply(groups, `[[`, "terms")), variable_labels)
  labels <- unlist(lapply(groups, `[[`, "by"))
  match(setdiff(labels, unlist(numeric)), names(frame))
}

# Copies the inputs, except those of which the frame already has a copy.
own_inputs <- function(columns, frame) {
  copies <- unclass(frame)[names(columns)]
  Map(function(column, copy) {
    if (identical(column, copy)) copy else unshared(column)
  }, columns, copies)
}

# Of the columns of 64-bit integers, only those that are `used` are converted.
as_data <- function(data, name, used, labels = NULL) {
  if (is.null(data) || is.environment(data)) return(data)
  if (is.table(data) || stats::is.mts(data)) data <- as.data.frame(data)
  if (!is.list(data)) refuse(name, "a data frame", data)
  without_long_integers(data, used, labels)
}

check_unique_columns <- function(data, used, name) {
  repeated <- names(data)[duplicated(names(data))]
  if (!"." %in% used) repeated <- intersect(repeated, used)
  if (length(repeated) > 0) {
    abort("`", name, "` has more than one column ", ticked(repeated[1]), ".")
  }
}

evaluate_frame <- function(terms, data, weights, offset) {
  variables <- attr(terms, "variables")
  used <- c(all.vars(variables), all.vars(weights), all.vars(offset))
  check_unique_columns(data, used, "data")
  call <- quote(stats::model.frame(terms, data, na.action = NULL))
  call$weights <- weights
  call$offset <- offset
  tryCatch(eval(call), error = function(e) {
    expressions <- c(as.list(variables)[-1], weights = weights, offset = offset)
    explain_frame_error(e, expressions, data, environment(terms), "data")
  })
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
    abort(
      "`na.action` refused the missing values in ", gaps(), ": ",
      conditionMessage(e)
    )
  })
  if (nrow(complete) == 0) {
    abort("No rows are left to fit: each has a missing value in ", gaps(), ".")
  }
  if (anyNA(complete)) abort("`na.action` left missing values in ", gaps(), ".")
  complete
}

# Also turns text into factors. Group terms check their own `labels`.
drop_unused_levels <- function(frame, labels) {
  for (i in setdiff(which(vapply(frame, is_text, NA)), c(1, labels))) {
    column <- frame[[i]]
    if (nlevels(column) > 1 && all(tabulate(column, nlevels(column)) > 0)) next
    used <- if (is.factor(column)) droplevels(column) else factor(column)
    if (nlevels(used) < 2) {
      abort(
        "Column ", ticked(names(frame)[i]), " has only the level ",
        quoted(levels(used)), " in the rows used. Drop it from `formula`."
      )
    }
    if (!is.null(attr(column, "contrasts"))) {
      warn(
        "Column ", ticked(names(frame)[i]), " has levels that no row uses. ",
        "They are dropped, and the default contrasts replace its own."
      )
    }
    frame[[i]] <- used
  }
  frame
}
