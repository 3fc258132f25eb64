# A fit must predict in another process, without taking the caller's workspace
# along. So it keeps its own copy of what its formula refers to, and no more.

# Sorts the names that the predictors and the `offset` use. Those with a value
# for each of `n` rows are `columns`, and are cut down to `rows`. The rest go in
# an `environment`. The result also has the `predvars` and the `offset` that
# read from those two.
portable_inputs <- function(terms, offset, data, n, rows) {
  env <- environment(terms)
  find <- function(name) {
    if (name %in% names(data)) data[[name]] else get0(name, env)
  }
  predvars <- as.list(attr(terms, "predvars"))
  plain <- name_table_columns(c(predvars[-(1:2)], list(offset)), find, n)
  predictors <- as.call(c(quote(list), plain$expressions))
  variables <- free_variables(predictors)
  values <- lapply(stats::setNames(nm = variables), function(name) {
    plain$columns[[name]] %||% find(name)
  })
  is_column <- vapply(values, function(value) {
    (is.atomic(value) || is.list(value)) && NROW(value) == n
  }, NA)
  columns <- values[is_column]
  if (!is.null(rows)) columns <- lapply(columns, take_rows, rows)

  kept <- new.env(parent = topenv(env))
  constants <- variables[!is_column]
  from_data <- intersect(constants, names(data))
  list2env(unshared(values[from_data]), kept)
  functions <- setdiff(
    all.names(predictors, unique = TRUE), all.vars(predictors)
  )
  copy_objects(setdiff(constants, from_data), env, kept, "any")
  copy_objects(functions, env, kept, "function")
  last <- length(plain$expressions)
  list(
    columns = columns, environment = kept, offset = plain$expressions[[last]],
    predvars = as.call(c(predvars[1:2], plain$expressions[-last]))
  )
}

# Rewrites `d$x`, `d[["x"]]` and `d[, "x"]` as `x`, so that new data can replace
# the column. Returns the new `expressions`, and the `columns` that they name.
name_table_columns <- function(expressions, find, n) {
  columns <- list()
  used <- as.call(c(quote(list), expressions))
  if (!any(c("$", "[[", "[") %in% all.names(used))) {
    return(list(expressions = expressions, columns = columns))
  }
  taken <- free_variables(used)
  rewrite <- function(expression) {
    name <- extracted_name(expression)
    table <- if (!is.null(name)) find(as.character(expression[[2]]))
    if (!is.list(table) || NROW(table[[name]]) != n) {
      return(map_arguments(expression, rewrite))
    }
    value <- table[[name]]
    rival <- columns[[name]] %||% if (name %in% taken) find(name)
    if (!is.null(rival) && !identical(rival, value)) {
      name <- deparse1(expression)
    }
    columns[[name]] <<- value
    as.name(name)
  }
  expressions <- lapply(expressions, rewrite)
  list(expressions = expressions, columns = columns)
}

# The "x" of `d$x`, `d[["x"]]` or `d[, "x"]`. NULL for other expressions.
extracted_name <- function(expression) {
  operator <- call_name(expression)
  if (!operator %in% c("$", "[[", "[") || !is.symbol(expression[[2]])) {
    return(NULL)
  }
  indices <- as.list(expression)[-(1:2)]
  if (operator == "$") return(as.character(indices[[1]]))
  if (operator == "[" && identical(as.character(indices[1]), "")) {
    indices <- indices[-1]
  }
  if (length(indices) == 1 && is.character(indices[[1]])) indices[[1]]
}

take_rows <- function(x, rows) {
  if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
}

# A copy in new memory. R shares a vector until R itself changes it, but
# data.table sorts, renames and assigns in place.
unshared <- function(x) {
  if (is.null(x) || isS4(x) || !(is.atomic(x) || is.list(x))) return(x)
  details <- attributes(x)
  attributes(x) <- NULL
  copy <- if (is.list(x)) lapply(x, unshared) else c(x)
  if (is.null(details)) return(copy)
  details$.internal.selfref <- NULL # data.table's external pointer
  # Numbered rows take no memory, unless they are copied.
  copied <- names(details) != "row.names" | is.character(details$row.names)
  details[copied] <- lapply(details[copied], unshared)
  attributes(copy) <- details
  copy
}

# A user's function is rebuilt in an environment that holds only the objects it
# uses. `seen` lists the functions being rebuilt, in case they call each other.
copy_objects <- function(names, from, to, mode, seen = list()) {
  for (name in names) {
    value <- get0(name, from, mode)
    if (is.null(value) || identical(value, get0(name, baseenv()))) next
    if (typeof(value) == "closure" && !isNamespace(environment(value))) {
      value <- portable_function(value, seen)
    }
    assign(name, unshared(value), envir = to)
  }
}

portable_function <- function(f, seen) {
  for (earlier in seen) {
    if (identical(earlier$original, f)) return(earlier$copy)
  }
  kept <- new.env(parent = topenv(environment(f)))
  copy <- utils::removeSource(f)
  environment(copy) <- kept
  seen <- c(seen, list(list(original = f, copy = copy)))
  used <- codetools::findGlobals(f, merge = FALSE)
  copy_objects(used$functions, environment(f), kept, "function", seen)
  copy_objects(used$variables, environment(f), kept, "any", seen)
  copy
}
