# A fit must predict in another process, yet not take the caller's workspace
# along. So it keeps only what its formula refers to.

# Sorts the names that the predictors use into `columns`, which have a value for
# each of `n` rows and are cut down to `rows`, and an `environment` of the rest.
portable_inputs <- function(terms, offset, data, n, rows) {
  env <- environment(terms)
  predictors <- as.call(c(as.list(attr(terms, "predvars"))[-2], offset))
  variables <- all.vars(predictors)
  values <- lapply(stats::setNames(nm = variables), function(name) {
    if (name %in% names(data)) data[[name]] else get0(name, env)
  })
  is_column <- vapply(values, function(value) {
    (is.atomic(value) || is.list(value)) && NROW(value) == n
  }, NA)
  columns <- values[is_column]
  if (!is.null(rows)) columns <- lapply(columns, take_rows, rows)

  kept <- new.env(parent = topenv(env))
  constants <- variables[!is_column]
  from_data <- intersect(constants, names(data))
  list2env(values[from_data], kept)
  functions <- setdiff(all.names(predictors, unique = TRUE), variables)
  copy_objects(setdiff(constants, from_data), env, kept, "any")
  copy_objects(functions, env, kept, "function")
  list(columns = columns, environment = kept)
}

take_rows <- function(x, rows) {
  if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
}

# Users' functions are rebuilt around the objects they use. `seen` stops cycles.
copy_objects <- function(names, from, to, mode, seen = list()) {
  for (name in names) {
    value <- get0(name, from, mode)
    if (is.null(value) || identical(value, get0(name, baseenv()))) next
    if (typeof(value) == "closure" && !isNamespace(environment(value))) {
      value <- portable_function(value, seen)
    }
    assign(name, value, envir = to)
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
