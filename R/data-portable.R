# A fit must predict in another process, without taking the caller's workspace
# along. So it keeps its own copy of what its formula refers to, and no more.

# Sorts the names that the frame's columns use. Those with a value for each of
# `n` rows are cut down to `rows`: the `columns` of the predictors and the
# offset, and the `outcome_columns` of the response and the weights. The rest go
# in an `environment`. The result also has the `predvars`, `offset` and
# `weights` that read from those.
portable_inputs <- function(terms, call, data, n, rows) {
  env <- environment(terms)
  find <- function(name) {
    if (name %in% names(data)) data[[name]] else get0(name, env)
  }
  written <- c(
    as.list(attr(terms, "predvars"))[-1], list(call$offset, call$weights)
  )
  plain <- name_table_columns(
    lapply(written, with_fitted_summaries, data, env, n), find, n
  )
  expressions <- plain$expressions
  last <- length(expressions)
  variables_in <- function(parts) {
    free_variables(as.call(c(quote(list), expressions[parts])))
  }
  values <- lapply(stats::setNames(nm = variables_in(TRUE)), function(name) {
    plain$columns[[name]] %||% find(name)
  })
  columns <- Filter(function(value) is_column(value, n), values)
  constants <- values[!names(values) %in% names(columns)]
  kept <- portable_environment(
    expressions, env, constants[names(constants) %in% names(data)], columns
  )
  if (!is.null(rows)) columns <- lapply(columns, take_rows, rows)
  columns_in <- function(parts) {
    columns[intersect(variables_in(parts), names(columns))]
  }
  list(
    columns = columns_in(-c(1, last)), outcome_columns = columns_in(c(1, last)),
    environment = kept, offset = expressions[[last - 1]],
    weights = expressions[[last]],
    predvars = as.call(c(quote(list), expressions[seq_len(last - 2)]))
  )
}

# What the `expressions` take from `env`, and the `constants` of the data.
portable_environment <- function(expressions, env, constants, columns) {
  call <- as.call(c(quote(list), expressions))
  variables <- setdiff(free_variables(call), names(c(columns, constants)))
  functions <- setdiff(all.names(call, unique = TRUE), all.vars(call))
  build <- function(copy_function) {
    kept <- list2env(unshared(constants), parent = topenv(env))
    copy_objects(variables, env, kept, "any", copy_function)
    copy_objects(functions, env, kept, "function", copy_function)
    kept
  }
  rebuilt <- FALSE
  kept <- build(function(f) {
    rebuilt <<- TRUE
    portable_function(f)
  })
  if (!rebuilt) return(kept)
  # A function may reach its variables in ways that its code does not show, as
  # by get(). It is then kept whole, with the environment that it was made in.
  whole <- build(identity)
  value_in <- function(env) {
    with_fixed_seed(try_or(suppressWarnings(eval(call, columns, env))))
  }
  if (identical(value_in(kept), value_in(whole))) kept else whole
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

# A package's function, or an S4 generic, is kept as it is. `copy_function(f)`
# copies any other.
copy_objects <- function(names, from, to, mode, copy_function) {
  for (name in names) {
    value <- get0(name, from, mode)
    if (is.null(value) || identical(value, get0(name, baseenv()))) next
    own <- typeof(value) == "closure" && !isS4(value) &&
      !isNamespace(environment(value))
    assign(name, if (own) copy_function(value) else unshared(value), envir = to)
    if (own && "UseMethod" %in% all.names(body(value))) {
      methods <- setdiff(method_names(name, environment(value)), ls(to))
      copy_objects(methods, environment(value), to, "function", copy_function)
    }
  }
}

method_names <- function(generic, env) {
  names <- ls(env)
  names[startsWith(names, paste0(generic, "."))]
}

# Rebuilds a function in an environment that holds only the objects it uses.
# `seen` lists the functions being rebuilt, in case they call each other.
portable_function <- function(f, seen = list()) {
  for (earlier in seen) {
    if (identical(earlier$original, f)) return(earlier$copy)
  }
  kept <- new.env(parent = topenv(environment(f)))
  copy <- utils::removeSource(f)
  environment(copy) <- kept
  seen <- c(seen, list(list(original = f, copy = copy)))
  copy_function <- function(f) portable_function(f, seen)
  used <- suppressWarnings(codetools::findGlobals(f, merge = FALSE))
  copy_objects(used$functions, environment(f), kept, "function", copy_function)
  copy_objects(used$variables, environment(f), kept, "any", copy_function)
  copy
}
