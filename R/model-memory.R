# Variables outside the state that an update assigns, with `<<-` or in an
# environment.
#
# If the update also reads one, such as a cached log density or an adapted step
# size, chains that shared it would have the wrong law. So each chain gets its
# own value, which is put in place for that chain's steps. One that is only
# written, such as a counter or a log, is left to R.

# Each write has the variable's `env` and `name`, the `call` that assigns, and
# whether that call's value may be `used`.
outside_writes <- function(reached) {
  writes <- lapply(reached$visits, function(visit) {
    lapply(visit$code$assignments, writes_of, visit, reached$environments)
  })
  unlist(unlist(writes, FALSE), FALSE)
}

writes_of <- function(call, visit, environments) {
  names <- assigned_names(call[[2]])
  outer <- is_call_to(call, "<<-")
  if (length(names) < if (outer) 1 else 2) return(NULL)
  env <- environment(visit$f)
  local <- names[1] %in% visit$code$locals
  owner <- if (!local) value_of(names[1], env)
  # In an inner function, `<<-` reaches the outer function's variables first.
  if (outer && local) outer <- !is_in_inner_function(call, visit$code)

  places <- if (is.environment(owner) && length(names) > 1) {
    list(list(env = owner, name = names[2]))
  } else if (outer) {
    list(list(env = home_of(names[1], env) %||% globalenv(), name = names[1]))
  } else {
    # An argument, or a part of a list, may be any environment that was seen.
    unlist(lapply(unique(environments), function(env) {
      fields <- Filter(function(name) has_variable(env, name), names[-1])
      lapply(fields, function(name) list(env = env, name = name))
    }), FALSE)
  }
  places <- Filter(function(place) can_assign(place$env, place$name), places)
  lapply(places, function(place) {
    c(place, list(call = call, used = !is_statement(call, body(visit$f))))
  })
}

is_in_inner_function <- function(call, code) {
  inner <- unlist(lapply(code$functions, calls_in), FALSE)
  is_among(call, inner)
}

has_variable <- function(env, name) exists(name, env, inherits = FALSE)

home_of <- function(name, env) {
  while (!identical(env, emptyenv())) {
    if (has_variable(env, name)) return(env)
    env <- parent.env(env)
  }
  NULL
}

can_assign <- function(env, name) {
  if (isNamespace(env)) return(FALSE)
  if (!has_variable(env, name)) return(!environmentIsLocked(env))
  !bindingIsLocked(name, env) && !bindingIsActive(name, env)
}

# The written variables that are also read. Reading a variable only to assign it
# again, as in the statement `n <<- n + 1`, does not count.
remembered_variables <- function(reached) {
  writes <- outside_writes(reached)
  if (length(writes) == 0) return(list())
  words <- function(code) c(code$symbols, code$strings)
  everywhere <- unlist(lapply(reached$visits, function(v) words(v$code)))
  variables <- unique(lapply(writes, `[`, c("env", "name")))
  Filter(function(variable) {
    own <- Filter(function(write) is_same_place(write, variable), writes)
    harmless <- unlist(lapply(own, function(write) {
      words(read_code(NULL, if (write$used) write$call[[2]] else write$call))
    }))
    sum(everywhere == variable$name, na.rm = TRUE) >
      sum(harmless == variable$name, na.rm = TRUE)
  }, variables)
}

is_same_place <- function(a, b) a$name == b$name && identical(a$env, b$env)

# Each value is in a list of its own, which is empty if it does not exist.
read_variables <- function(variables) {
  lapply(variables, function(v) {
    if (has_variable(v$env, v$name)) list(get(v$name, v$env)) else list()
  })
}

write_variables <- function(variables, values) {
  for (i in seq_along(variables)) {
    v <- variables[[i]]
    if (length(values[[i]]) > 0) {
      assign(v$name, values[[i]][[1]], v$env)
    } else if (has_variable(v$env, v$name)) {
      rm(list = v$name, envir = v$env)
    }
  }
}

# Calls run(switch_to), where switch_to(j) puts chain j's values in place.
# `memories` are the chains' values from an earlier run, or NULL to start them
# all from the user's. The result gains the new `memories`, and the user's own
# values are put back however the run ends.
with_memories <- function(variables, memories, k, run) {
  if (length(variables) == 0) return(run(NULL))
  original <- read_variables(variables)
  on.exit(write_variables(variables, original))
  memories <- memories %||% rep(list(original), k)
  current <- 1
  write_variables(variables, memories[[current]])
  switch_to <- function(chain) {
    memories[[current]] <<- read_variables(variables)
    current <<- chain
    write_variables(variables, memories[[chain]])
  }
  result <- run(switch_to)
  switch_to(1)
  c(result, list(memories = memories))
}
