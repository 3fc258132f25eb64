# Builds a copy of an update in which the targets of a search are replaced.
#
# The user's functions are never changed. Each copy gets a new environment that
# holds the replacements, and whose parent is the original's environment. So the
# copy sees and assigns the same variables as the original does.

# Returns the new `update`, and the scope around each of the `sites` and
# `scopes`. Both count from 0, and scope 0 is the whole step. compiles(target)
# says which copies to compile.
replace_targets <- function(search, compiles = needs_compiling) {
  made <- list2env(
    list(sites = numeric(), scopes = 0, copies = list(), compiles = compiles),
    parent = emptyenv()
  )
  update <- search$update
  if (!is.null(search$target)) update <- copy_of(search$target, 0, made)
  list(update = update, sites = made$sites, scopes = made$scopes)
}

# `callers` are the copies that lead to this one.
copy_of <- function(target, scope, made, callers = list()) {
  if (target$kind == "function") {
    return(copy_function(target, scope, made, callers))
  }
  if (target$kind == "list") {
    parts <- unclass(target$value)
    parts[target$at] <- lapply(target$targets, copy_of, scope, made, callers)
    return(`oldClass<-`(parts, oldClass(target$value)))
  }
  made$sites <- c(made$sites, scope)
  # By value, since a stand-in does not evaluate its site until it is called.
  do.call(target$make, list(length(made$sites) - 1L))
}

# A helper is copied for each place that calls it, so that its sites differ too.
# Recursion, or a very large program, shares a copy that exists already.
copy_function <- function(target, scope, made, callers) {
  for (copy in if (length(made$copies) < 500) callers else made$copies) {
    if (identical(copy$target, target)) return(copy$f)
  }
  new <- target$new
  # R reuses the byte code of an earlier run's copy only if `env` is not hashed.
  env <- new.env(hash = FALSE, parent = environment(target$f))
  f <- as.function(c(new$arguments, list(new$body)), env)
  kept <- attributes(target$f)
  attributes(f) <- kept[names(kept) != "srcref"]
  copy <- list(list(target = target, f = f))
  made$copies <- c(made$copies, copy)

  scopes <- setdiff(names(new$around), names(new$sites))
  numbers <- c(scope, length(made$scopes) + seq_along(scopes) - 1)
  around <- function(name) numbers[match(new$around[name], c("", scopes))]
  made$scopes <- c(made$scopes, around(scopes))
  for (i in seq_along(scopes)) env[[scopes[i]]] <- scope_marker(numbers[i + 1])
  callers <- c(callers, copy)
  for (name in names(new$sites)) {
    env[[name]] <- copy_of(new$sites[[name]], around(name), made, callers)
  }
  for (name in names(target$names)) {
    env[[name]] <- copy_of(target$names[[name]], scope, made, callers)
  }
  if (any(grepl("::", names(target$names), fixed = TRUE))) {
    env[["::"]] <- path_finder(env)
  }
  if (made$compiles(target)) compiler::cmpfun(f) else f
}

# If a function was made in a hashed environment, as by local(), R compiles only
# its first copy. The others would run their loops several times more slowly.
needs_compiling <- function(target) {
  home <- environment(target$f)
  !identical(home, globalenv()) && !isNamespace(home) && has_loops(target$code)
}

# Stands in for `::` in code that had to stay as it was written.
path_finder <- function(env) {
  force(env)
  function(pkg, name) {
    path <- call("::", substitute(pkg), substitute(name))
    env[[path_name(path)]] %||% eval(path, baseenv())
  }
}

# Returns a function that gives the model's `search`, its `spec` and the
# variables that it `remembers`. They are worked out at the first call, so a
# worker makes its own copies, and later groups and batches reuse them.
coupler <- function(model) {
  force(model)
  coupled <- NULL
  function() {
    if (is.null(coupled)) {
      search <- search_generators(model)
      coupled <<- list(
        search = search, spec = state_spec(model, search),
        remembers = remembered_variables(search)
      )
    }
    coupled
  }
}

# What src/bridge/state_update.h needs in order to run an update(state).
state_spec <- function(model, search) {
  # Names can be inherited by accident, as in `rho * x[2]`. They are trusted to
  # give the order of a vector only if the code spells some of them out.
  words <- as.character(unlist(lapply(own_visits(search), function(visit) {
    c(visit$code$strings, visit$code$tags)
  })))
  spec <- list(
    shape = model$shape, variables = model$variables,
    n_state = length(model$variables), switch_to = NULL,
    conform = function(state) conform_state(state, model$shape, words)
  )
  structure(c(replace_targets(search), spec), class = "state_spec")
}

search_generators <- function(model) {
  search_update(model$update, coupled_generator)
}

# For messages about randomness that comes from R's own generator.
name_unreached <- function(search) {
  names <- if (length(search$unreached) > 0) search$unreached else search$opaque
  if (length(names) > 0) {
    paste0(", perhaps in ", listing(ticked(paste0(names, "()"))))
  }
}

tell_uncoupled <- function(code, runs, search) {
  inform(
    "Some of the randomness in ", code, " is not coupled",
    name_unreached(search), ". The ", runs, " are valid, but may gain less. ",
    "?`coupled-code` lists what is coupled.",
    class = "antithetic_uncoupled"
  )
}
