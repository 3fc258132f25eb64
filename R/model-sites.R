# Rewrites the code of one function, so that each call of a generator can have
# uniforms of its own. src/models/site_feed.h explains sites and scopes.

# Gives each call site a name of its own, such as `rnorm#2`. find(name, called)
# returns what a name refers to, or NULL to leave it. A loop or function body
# whose number of calls may vary starts with a call such as `scope#1`().
# keeps_call(name) says if a function stores its call, which must then not
# change.
#
# Returns the new `arguments` and `body`, and the target of each of the `sites`.
# `around` names the scope around each site and each scope, or has "" for none.
# `state` is the name of an update's argument. An update or a program is entered
# `once` in a step, so its body need not be a scope.
name_sites <- function(f, find, keeps_call, state = NULL, once = FALSE) {
  found <- list2env(list(
    find = find, keeps_call = keeps_call, state = state, sites = list(),
    around = character(), helpers = list(), moved = character(), scopes = 0
  ), parent = emptyenv())
  body <- (if (once) rewrite_code else as_scope)(body(f), "", found)
  arguments <- rewrite_parts(formals(f), seq_along(formals(f)), "", found)
  list(
    arguments = arguments, body = body, sites = found$sites,
    around = found$around
  )
}

rewrite_code <- function(code, scope, found) {
  if (!is.call(code) || stays_as_written(code, found$state)) return(code)
  if (is_package_path(code)) return(as_site(code, scope, found))
  if (defines_function(code)) return(rewrite_helper(code, scope, found))
  if (names_by_code(code) || found$keeps_call(code[[1]])) return(code)
  body <- position_of_body(code)
  if (body > 0) code[[body]] <- as_scope(code[[body]], scope, found)
  if (is_call_to(code, applying_functions)) {
    code <- name_applied_functions(code, scope, found)
  }
  move_helper(head_name(code), scope, found)
  code[[1]] <- as_site(code[[1]], scope, found)
  target <- if (is_call_to(code, c("<-", "=", "<<-"))) 2
  rewrite_parts(code, setdiff(seq_along(code), c(body, target)), scope, found)
}

rewrite_parts <- function(code, parts, scope, found) {
  for (i in parts) {
    if (is.call(code[[i]])) code[[i]] <- rewrite_code(code[[i]], scope, found)
  }
  code
}

as_site <- function(code, scope, found) {
  target <- found$find(code, TRUE)
  if (is.null(target)) return(code)
  name <- paste0(deparse(code)[1], "#", length(found$sites) + 1)
  found$sites[[name]] <- target
  found$around[[name]] <- scope
  as.name(name)
}

# A body that calls each of its generators exactly once stays in line by itself.
as_scope <- function(body, outer, found) {
  found$scopes <- found$scopes + 1
  scope <- paste0("scope#", found$scopes)
  varies <- any(varying_calls %in% all.names(body))
  body <- rewrite_code(body, scope, found)
  inside <- names(found$around)[found$around == scope]
  is_leaf <- function(name) identical(found$sites[[name]]$kind, "leaf")
  steady <- all(!varies, vapply(inside, is_leaf, NA), !inside %in% found$moved)
  if (steady || length(inside) == 0) {
    found$around[inside] <- outer
    return(body)
  }
  found$around[[scope]] <- outer
  call("{", call(scope), body)
}

applying_functions <- c(
  "apply", "do.call", "lapply", "Map", "mapply", "sapply", "tapply", "vapply"
)

varying_calls <- c(
  "if", "for", "while", "repeat", "switch", "function", "replicate", "ifelse",
  "&&", "||", applying_functions
)

# The `helper` of `sapply(x, helper)` is a site too.
name_applied_functions <- function(code, scope, found) {
  for (i in seq_along(code)[-1]) {
    if (!is.symbol(code[[i]]) || !nzchar(code[[i]])) next
    move_helper(as.character(code[[i]]), scope, found)
    kind <- found$find(code[[i]], FALSE)$kind
    if (isTRUE(kind != "list")) code[[i]] <- as_site(code[[i]], scope, found)
  }
  code
}

defines_function <- function(code) {
  is_call_to(code, c("<-", "=")) && is.symbol(code[[2]]) &&
    is_call_to(code[[3]], "function")
}

# A function that the code itself defines is not copied for each caller. Its
# draws belong to the first scope that calls it, and not to where it stands.
rewrite_helper <- function(code, scope, found) {
  earlier <- names(found$around)
  code[[3]] <- rewrite_code(code[[3]], scope, found)
  outermost <- setdiff(names(found$around)[found$around == scope], earlier)
  found$helpers[[as.character(code[[2]])]] <- outermost
  code
}

move_helper <- function(name, scope, found) {
  places <- if (nzchar(name)) found$helpers[[name]]
  if (length(places) == 0 || found$around[[places[1]]] == scope) return()
  found$around[places] <- scope
  found$moved <- c(found$moved, places)
  found$helpers[[name]] <- NULL
}

# Where a function or a loop has its body, or else 0.
position_of_body <- function(call) {
  position <- switch(head_name(call),
    `repeat` = 2,
    `function` = ,
    `while` = 3,
    `for` = 4,
    replicate = if (length(call) > 2 && is.null(names(call))) 3 else 0,
    0
  )
  if (position > 0 && is.call(call[[position]])) position else 0
}

# These name a column after its code, unless it is given a name.
names_by_code <- function(call) {
  tables <- c("data.frame", "data.table", "tibble", "mutate", "summarise")
  unnamed <- !nzchar(names(call) %||% character(length(call)))
  call_name(call) %in% tables && any(vapply(call[unnamed][-1], is.call, NA))
}

# Code that is kept as data, or may be run where the function's own variables
# are out of sight, must stay as it was written. `with()` can see them if its
# data is a list, as the `state` of an update is.
stays_as_written <- function(call, state) {
  name <- if (is_package_path(call[[1]])) call[[1]][[3]] else head_name(call)
  name <- as.character(name)
  if (name %in% c("with", "within") && length(call) == 3) {
    data <- call[[2]]
    listed <- is_call_to(data, c("as.list", "list")) &&
      !"function" %in% all.names(data)
    return(!identical(data, state) && !listed)
  }
  name == "local" && length(call) > 2 || name %in% c(
    "quote", "bquote", "substitute", "expression", "alist", "~", "with",
    "within", "evalq", "anti_run", "anti_replicate"
  )
}
