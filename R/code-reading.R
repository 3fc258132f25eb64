# Reads a user's functions, to learn which variables they name. That tells what
# a worker must be sent, and what each chain of a model needs a copy of. Nothing
# here changes the code.

# Every call in some code, at any depth.
calls_in <- function(code) {
  if (!is.call(code) && !is.pairlist(code)) return(NULL)
  inner <- unlist(lapply(as.list(code), calls_in), FALSE, FALSE)
  if (is.call(code)) c(list(code), inner) else inner
}

head_name <- function(call) {
  if (is.symbol(call[[1]])) as.character(call[[1]]) else ""
}

is_call_to <- function(code, names) is.call(code) && head_name(code) %in% names

# What a function's code mentions:
# * `symbols` and `strings`, with repeats, and `tags`, the names of arguments;
# * `locals`, the names that it or a function inside it binds;
# * `assigned`, the variables that it assigns with `<-`, in whole or in part;
# * `assignments`, its calls to `<-`, `=` and `<<-`;
# * `functions`, the definitions of functions inside it.
read_code <- function(arguments, body) {
  calls <- calls_in(call("function", arguments, body))
  heads <- vapply(calls, head_name, "")
  parameters <- unlist(lapply(calls[heads == "function"], function(call) {
    as.list(call[[2]])
  }), FALSE)
  parts <- unlist(lapply(calls, as.list), FALSE)
  leaves <- c(parts, parameters)
  # as.character() of a whole list would put odd names in backticks.
  as_names <- function(items) vapply(unname(items), as.character, "")
  symbols <- as_names(leaves[vapply(leaves, is.symbol, NA)])
  bound <- lapply(calls[heads %in% c("<-", "=", "for")], `[[`, 2)
  for (call in calls[heads == "assign" & lengths(calls) > 1]) {
    if (is.character(call[[2]])) bound <- c(bound, call[[2]])
  }
  assigned <- unlist(lapply(bound, function(x) assigned_names(x)[1]))
  bound <- as_names(bound[!vapply(bound, is.call, NA)])
  list(
    symbols = symbols[nzchar(symbols)],
    strings = unlist(leaves[vapply(leaves, is.character, NA)], FALSE, FALSE),
    tags = names(parts), locals = c(names(parameters), bound),
    assigned = assigned, assignments = calls[heads %in% c("<-", "=", "<<-")],
    functions = calls[heads == "function"][-1]
  )
}

# Whether the value of `call`, which is part of `body`, is thrown away.
is_statement <- function(call, body) {
  gives_value <- function(code) {
    identical(code, call) || is.call(code) && switch(head_name(code),
      `{` = gives_value(code[[length(code)]]),
      `if` = any(vapply(as.list(code)[-(1:2)], gives_value, NA)),
      FALSE
    )
  }
  statements <- lapply(calls_in(body), function(code) {
    switch(head_name(code),
      `{` = as.list(code)[-c(1, length(code))],
      `for` = ,
      `while` = ,
      `repeat` = as.list(code)[length(code)]
    )
  })
  any(vapply(unlist(statements, FALSE), gives_value, NA))
}

# The names that code may look up. A string counts, for do.call() and sapply().
names_in <- function(code) {
  strings <- code$strings[which(nchar(code$strings, "bytes") %in% 1:200)]
  names <- unique(c(code$symbols, strings[!is.na(strings)]))
  names[!startsWith(names, "..")]
}

# c("a", "b") for the target `a$b[i]` or `a[["b"]]` of an assignment, and "a"
# for `a[i]` or `names(a)`.
assigned_names <- function(target) {
  if (!is.call(target)) return(as.character(target))
  if (length(target) < 2) return(character())
  named <- is_call_to(target, "$") ||
    is_call_to(target, "[[") && length(target) == 3 && is.character(target[[3]])
  c(assigned_names(target[[2]]), if (named) as.character(target[[3]]))
}

# Follows the names in `f` to the user's other functions. Returns the `visits`,
# each with a function `f` and its `code`, and the `environments` that they
# name.
functions_reached <- function(f) {
  visits <- environments <- list()
  waiting <- list(f)
  while (length(waiting) > 0) {
    next_one <- waiting[[1]]
    waiting <- waiting[-1]
    if (is_among(next_one, lapply(visits, `[[`, "f"))) next
    code <- read_code(formals(next_one), body(next_one))
    visits <- c(visits, list(list(f = next_one, code = code)))
    found <- named_objects(next_one, names_in(code))
    environments <- c(environments, Filter(is.environment, found))
    helpers <- Filter(function(x) is.function(x) && is_users(x, f), found)
    waiting <- c(waiting, helpers)
  }
  list(visits = visits, environments = environments)
}

# The closures and environments that `f` can reach by these `names`, also inside
# lists and other environments.
named_objects <- function(f, names) {
  found <- list()
  follow <- function(value) {
    if (typeof(value) == "list") {
      for (part in Filter(is.recursive, unclass(value))) follow(part)
    }
    if (!typeof(value) %in% c("closure", "environment")) return()
    if (isNamespace(value) || is_among(value, found)) return()
    found <<- c(found, list(value))
    fields <- if (is.environment(value)) ls(value, all.names = TRUE)
    for (name in intersect(names, fields)) follow(value_of(name, value))
  }
  for (name in setdiff(names, names(formals(f)))) {
    follow(value_of(name, environment(f) %||% baseenv()))
  }
  found
}

is_among <- function(x, items) any(vapply(items, identical, NA, x))

value_of <- function(name, env) {
  if (exists(name, env)) try_or(get(name, env))
}

# Whether `f` is the user's own function. One from a package counts only if the
# `root` function is from that package too.
is_users <- function(f, root) {
  home <- environment(f)
  !isNamespace(home) || identical(home, environment(root))
}

used_names <- function(reached) {
  unique(unlist(lapply(reached$visits, function(visit) names_in(visit$code))))
}

# What workers need in order to run `f`, beyond what future finds by itself. It
# would miss the user's S3 methods, and variables that are named in a string or
# in a stored formula.
needs_of_code <- function(f) {
  reached <- functions_reached(f)
  used <- used_names(reached)
  names <- ls(globalenv())
  methods <- Filter(function(name) {
    isTRUE(try_or(utils::isS3method(name, envir = globalenv())))
  }, utils::lsf.str(globalenv(), pattern = "[.]"))
  formulas <- Filter(is.language, mget(intersect(used, names), globalenv()))
  wanted <- c(used, methods, unlist(lapply(formulas, all.names)))
  globals <- mget(intersect(names, wanted), globalenv())
  options <- c(
    "contrasts", "na.action", "digits", "scipen", "OutDec", "matprod", "warn"
  )
  list(
    functions = c(lapply(reached$visits, `[[`, "f"), globals),
    globals = globals,
    options = options()[intersect(c(options, used), names(options()))]
  )
}
