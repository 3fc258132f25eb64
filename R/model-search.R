# Follows an update through the functions that it uses, to find the calls that
# are to be replaced. R/model-couple.R then builds the copies.
#
# What the search finds is a target, of one of three kinds:
# * "leaf", a function to replace, with `make(site)`, which gives its stand-in;
# * "function", a function that leads to a leaf, with its rewritten code;
# * "list", a list that holds such functions.

# stand_in(f) returns a leaf's `make`, or NULL if `f` is no leaf. Names that are
# `changing` are left alone. If `update` is a `whole` program, that says whether
# it runs as a "script" or as a "function".
#
# The result is an environment, with the update's `target` and notes on what was
# seen.
search_update <- function(update, stand_in, changing = NULL, whole = NULL) {
  search <- list2env(list(
    update = update, stand_in = stand_in, changing = changing, whole = whole,
    visits = list(), environments = list(), found = list(),
    unreached = character(), opaque = character()
  ), parent = emptyenv())
  search$target <- find_target(update, search, 0)
  if (any(vapply(search$visits, rules_out_coupling, NA, search))) {
    search$target <- NULL
  }
  # A copy of what the update itself replaces would go out of date. That is
  # known only now, so the search is repeated without those names.
  search$writes <- outside_writes(search)
  written <- vapply(as.list(search$writes), `[[`, "", "name")
  stale <- intersect(written, vapply(search$found, `[[`, "", "name"))
  if (length(stale) == 0) return(search)
  search_update(update, stand_in, c(changing, stale), whole)
}

# The user's own functions, as opposed to those of other packages.
own_visits <- function(search) {
  Filter(function(visit) visit$depth == 0, search$visits)
}

# `depth` counts the calls made since the search left the user's own code.
find_target <- function(value, search, depth, name = "") {
  if (isS4(value)) return(NULL)
  if (typeof(value) == "list") return(find_in_list(value, search, depth))
  if (is.environment(value) && depth == 0) {
    search$environments <- c(search$environments, value)
  }
  if (typeof(value) != "closure") return(NULL)
  make <- search$stand_in(value)
  if (!is.null(make)) return(list(kind = "leaf", make = make))

  inner <- depth_inside(value, search$update, depth)
  reachable <- inner <= 3 || is_withr_block(value)
  target <- if (reachable) visit_function(value, search, inner)
  if (is.null(target) || isTRUE(target$keeps_seed)) {
    note_unreached(value, name, search, depth, inner)
  }
  target
}

# Other packages are followed for a few calls, which reaches generators written
# in R such as MASS::mvrnorm(). R's own packages and this one are not followed,
# apart from two functions that simulations often call.
depth_inside <- function(f, update, depth) {
  home <- environment(f)
  if (!isNamespace(home)) return(if (depth == 0) 0 else depth + 1)
  closed <- c(
    "antithetic", "base", "stats", "utils", "methods", "graphics", "grDevices",
    "parallel", "tools"
  )
  open <- identical(f, jitter) || identical(f, stats::arima.sim)
  if (environmentName(home) %in% closed && !open) return(Inf)
  own <- depth == 0 && identical(home, topenv(environment(update)))
  if (own) 0 else depth + 1
}

# Collects the functions in which randomness may be out of reach: those that
# look like generators, and failing that, those whose code cannot be read.
note_unreached <- function(f, name, search, depth, inner) {
  if (!nzchar(name) || depth > 1 || is_withr_block(f)) return()
  counts <- names(formals(f))[1] %in% c("n", "nn", "num", "N")
  if (name == "simulate" || startsWith(name, "r") && isTRUE(counts)) {
    search$unreached <- union(search$unreached, name)
  }
  hidden <- c(".Call", ".C", ".Fortran", "UseMethod", "set.seed")
  opaque <- inner > 0 || any(hidden %in% all.names(body(f)))
  if (depth == 0 && is.finite(inner) && opaque) {
    search$opaque <- union(search$opaque, name)
  }
}

find_in_list <- function(value, search, depth) {
  parts <- unclass(value)
  at <- which(vapply(parts, is.recursive, NA))
  targets <- lapply(parts[at], find_target, search, depth)
  kept <- !vapply(targets, is.null, NA)
  if (!any(kept)) return(NULL)
  list(kind = "list", value = value, at = at[kept], targets = targets[kept])
}

# A visit is an environment, so that a recursive function can refer to its own
# target before that is complete.
visit_function <- function(f, search, depth) {
  for (visit in search$visits) {
    if (identical(visit$f, f) && visit$depth <= depth) {
      return(if (visit$leads_to_leaf) visit)
    }
  }
  root <- identical(f, search$update)
  if (depth == 0 && !is.null(search$whole)) attach_packages(f)
  visit <- new_visit(f, search, depth, root)
  search$visits <- c(search$visits, visit)
  if (visit$leads_to_leaf) {
    if (visit$keeps_seed) {
      visit$new <- bracketing_code(f)
    } else {
      find_sites(visit, search, root)
    }
  }
  if (visit$leads_to_leaf) visit
}

# Until its sites are found, a function is taken to lead to a leaf if it may be
# copied at all.
new_visit <- function(f, search, depth, root) {
  code <- read_code(formals(f), body(f))
  # A copy has another environment, which code that inspects would notice.
  copyable <- !code$inspects
  if (root && identical(search$whole, "script")) {
    copyable <- TRUE # it runs in place
    code$locals <- union(search$changing, code$parameters)
  }
  keeps_seed <- keeps_seed(f, code, search)
  if (keeps_seed) {
    near <- depth <= 1 && !"UseMethod" %in% code$symbols
    copyable <- all(copyable, !root, near || is_withr_block(f))
  }
  list2env(list(
    kind = "function", f = f, code = code, depth = depth,
    keeps_seed = keeps_seed, leads_to_leaf = copyable
  ), parent = emptyenv())
}

find_sites <- function(visit, search, root) {
  f <- visit$f
  find <- finder(visit, search)
  state <- if (root && length(formals(f)) > 0) as.name(names(formals(f))[1])
  keeps_call <- function(head) {
    callee <- if (!is_syntax(head)) look_up(head, environment(f), TRUE)
    typeof(callee) == "closure" && "match.call" %in% all.names(body(callee))
  }
  visit$new <- name_sites(f, find, keeps_call, state, root)

  # What is not called directly keeps its name, and R's scoping rules decide.
  left <- read_code(visit$new$arguments, visit$new$body)
  names <- setdiff(
    names_in(left), c(names(formals(f)), names(visit$new$around), syntax_names)
  )
  references <- c(lapply(names, as.name), unique(left$paths))
  targets <- lapply(references, find, FALSE)
  names(targets) <- c(names, vapply(unique(left$paths), path_name, ""))
  visit$names <- Filter(Negate(is.null), targets)
  targets <- c(visit$new$sites, visit$names)
  visit$leads_to_leaf <- !all(vapply(targets, identical, NA, visit))
}

path_name <- function(path) paste0(path[[2]], "::", path[[3]])

# Returns find(reference, called), which gives the target of a name, of
# `package::name` or of `environment$name`, as the visited function sees it.
finder <- function(visit, search) {
  env <- environment(visit$f)
  locals <- visit$code$locals
  function(reference, called) {
    if (called && is_syntax(reference)) return(NULL)
    names <- reference_names(reference)
    local <- called && !is_package_path(reference) && names[1] %in% locals
    if (is.null(names) || local || any(names %in% search$changing)) return(NULL)
    name <- names[length(names)]
    value <- look_up(reference, env, called)
    if (!is.recursive(value) || is.primitive(value)) return(NULL)
    target <- find_target(value, search, visit$depth, name)
    if (!is.null(target)) {
      search$found[[length(search$found) + 1]] <- list(
        name = name, reference = reference, env = env, called = called,
        value = value
      )
    }
    target
  }
}

# Most calls are of these, and to look each one up would double the search's
# time.
syntax_names <- c(
  "{", "(", "<-", "=", "if", "for", "function", "[", "[[", "$", "+", "-", "*",
  "/", "^", ":", "<", ">", "=="
)

is_syntax <- function(x) is.symbol(x) && as.character(x) %in% syntax_names

reference_names <- function(reference) {
  if (is.symbol(reference)) return(as.character(reference))
  if (is_package_path(reference)) return(as.character(reference[[3]]))
  if (!is_call_to(reference, "$") || is_package_path(reference[[2]])) {
    return(NULL)
  }
  owner <- reference_names(reference[[2]])
  if (!is.null(owner)) c(owner, as.character(reference[[3]]))
}

# NULL if there is no such thing. A call skips what is not a function, as in R.
look_up <- function(reference, env, called) {
  try_or(
    if (is.symbol(reference)) {
      mode <- if (called) "function" else "any"
      value <- get0(as.character(reference), env, mode)
      if (is.recursive(value)) value
    } else if (is_package_path(reference)) {
      eval(reference, baseenv())
    } else if (is_call_to(reference, "$")) {
      owner <- look_up(reference[[2]], env, FALSE)
      name <- as.character(reference[[3]])
      if (is.environment(owner)) get0(name, owner, inherits = FALSE)
    }
  )
}

# A program's generators can be found only once its packages are attached.
attach_packages <- function(f) {
  for (call in calls_to(call("{", body(f)), c("library", "require"))) {
    if (length(call) < 2 || is.call(call[[2]])) next
    if ("character.only" %in% names(call)) next
    package <- as.character(call[[2]])
    if (nzchar(system.file(package = package))) {
      library(package, character.only = TRUE)
    }
  }
}
