# Reads the code of one function. Nothing here runs that code.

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

is_package_path <- function(code) is_call_to(code, c("::", ":::"))

# What a function's code mentions:
# * `symbols` and `strings`, with repeats, and `tags`, the names of arguments;
# * `paths`, its calls such as `stats::rnorm`;
# * `locals`, the names that it or a function inside it binds, of which
#   `parameters` are arguments;
# * `assignments`, its calls to `<-`, `=` and `<<-`;
# * `functions`, the definitions of functions inside it;
# * `inspects`, whether it asks for a function's enclosing environment.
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
  bound <- as_names(bound[!vapply(bound, is.call, NA)])
  list(
    symbols = symbols[nzchar(symbols)],
    strings = unlist(leaves[vapply(leaves, is.character, NA)], FALSE, FALSE),
    tags = names(parts), paths = calls[heads %in% c("::", ":::")],
    locals = c(names(parameters), bound), parameters = names(parameters),
    assignments = calls[heads %in% c("<-", "=", "<<-")],
    functions = calls[heads == "function"][-1],
    inspects = any(
      heads == "parent.env" | heads == "environment" & lengths(calls) > 1
    )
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

has_loops <- function(code) any(c("for", "while", "repeat") %in% code$symbols)
