# Reads and rewrites the code of one function. Nothing here runs that code.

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
# * `locals`, the names that it or a function inside it binds;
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
  bound <- as_names(bound[!vapply(bound, is.call, NA)])
  list(
    symbols = symbols[nzchar(symbols)],
    strings = unlist(leaves[vapply(leaves, is.character, NA)], FALSE, FALSE),
    tags = names(parts), paths = calls[heads %in% c("::", ":::")],
    locals = c(names(parameters), bound),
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

# Code that is kept as data, or may be run where the function's own variables
# are out of sight, must stay as it was written. `with()` can see them if its
# data is a list, as the `state` of an update is.
stays_as_written <- function(call, state) {
  name <- head_name(call)
  if (name %in% c("with", "within") && length(call) == 3) {
    data <- call[[2]]
    return(!identical(data, state) && !is_call_to(data, c("as.list", "list")))
  }
  name == "local" && length(call) > 2 || name %in% c(
    "quote", "bquote", "substitute", "expression", "alist", "~", "with",
    "within", "evalq"
  )
}

# Whether some passes through this code may draw more variates than others.
may_branch <- function(code) {
  any(c("if", "while", "repeat", "switch", "break") %in% all.names(code))
}

# Gives each call site a name of its own, such as `rnorm#2`, so that each can be
# bound to its own generator. find(head) returns what a call's head refers to,
# or NULL to leave it. A loop or function body whose draws may vary starts with
# a call such as `scope#1`(); see src/models/site_feed.h.
#
# Returns the new `arguments` and `body`, and the `sites`. Each has a `target`
# and a `scope`, which is 0 outside all scopes. `scopes` lists those in use.
name_sites <- function(f, find, state = NULL) {
  sites <- list()
  scopes <- integer()
  last_scope <- 0

  as_site <- function(code, scope) {
    target <- find(code)
    if (is.null(target)) return(NULL)
    name <- paste0(deparse(code)[1], "#", length(sites) + 1)
    sites[[name]] <<- list(target = target, scope = scope)
    as.name(name)
  }
  as_scope <- function(body, outer) {
    if (!may_branch(body)) return(rewrite(body, outer))
    scope <- last_scope <<- last_scope + 1
    body <- rewrite(body, scope)
    if (!scope %in% vapply(sites, `[[`, 0, "scope")) return(body)
    scopes <<- c(scopes, scope)
    call("{", call(paste0("scope#", scope)), body)
  }
  rewrite_parts <- function(code, parts, scope) {
    for (i in parts) {
      if (is.call(code[[i]])) code[[i]] <- rewrite(code[[i]], scope)
    }
    code
  }
  rewrite <- function(code, scope) {
    if (!is.call(code) || stays_as_written(code, state)) return(code)
    if (is_package_path(code)) return(as_site(code, scope) %||% code)
    body <- position_of_body(code)
    if (body > 0) code[[body]] <- as_scope(code[[body]], scope)
    code[[1]] <- as_site(code[[1]], scope) %||% code[[1]]
    target <- if (is_call_to(code, c("<-", "=", "<<-"))) 2
    rewrite_parts(code, setdiff(seq_along(code), c(body, target)), scope)
  }

  # An update is entered once in a step, so its body need not be a scope.
  body <- if (is.null(state)) as_scope(body(f), 0) else rewrite(body(f), 0)
  arguments <- rewrite_parts(formals(f), seq_along(formals(f)), 0)
  list(arguments = arguments, body = body, sites = sites, scopes = scopes)
}

# Where a function or a `for` loop has its body, or else 0. A loop that can end
# early is a rejection loop, whose passes do not match between chains.
position_of_body <- function(call) {
  position <- switch(head_name(call),
    `function` = 3,
    `for` = if (ends_early(call[[4]])) 0 else 4,
    0
  )
  if (position > 0 && is.call(call[[position]])) position else 0
}

ends_early <- function(code) {
  if (is_call_to(code, c("break", "return"))) return(TRUE)
  inner <- c("for", "while", "repeat", "function")
  is.call(code) && !is_call_to(code, inner) &&
    any(vapply(as.list(code), ends_early, NA))
}
