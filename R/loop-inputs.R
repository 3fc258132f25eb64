# Notices when the inputs of anti_each()'s function change between calls. Its
# caller runs between them, so they cannot be sealed as a loop's variables are.

input_watch <- function(f) list2env(list(f = f, calls = 0), parent = emptyenv())

# For each environment, the names in it that `f` may read.
places_read_by <- function(f, arguments) {
  reached <- functions_reached(f)
  names <- used_names(reached)
  homes <- lapply(reached$visits, function(visit) environment(visit$f))
  chains <- lapply(Filter(Negate(is.null), homes), users_enclosures)
  objects <- Filter(is.environment, c(reached$environments, arguments))
  outer <- unlist(lapply(reached$visits, free_names))
  lapply(unique(c(flattened(chains), objects)), function(env) {
    wanted <- if (is_among(env, objects)) names else outer
    list(env = env, names = intersect(wanted, ls(env, all.names = TRUE)))
  })
}

users_enclosures <- function(env) {
  if (identical(env, globalenv())) return(list(env))
  if (isNamespace(env) || identical(env, emptyenv())) return(list())
  c(list(env), users_enclosures(parent.env(env)))
}

# The names that a function does not bind itself.
free_names <- function(visit) {
  free <- if (!is.primitive(visit$f)) codetools::findGlobals(visit$f)
  bound <- setdiff(visit$code$locals, free)
  setdiff(names_in(visit$code), c(bound, ".Random.seed"))
}

# Returns the names of the inputs that have changed since the last call.
changed_inputs <- function(inputs, arguments) {
  inputs$places <- inputs$places %||% places_read_by(inputs$f, arguments)
  values <- lapply(inputs$places, function(place) {
    mget(place$names, place$env, ifnotfound = list(NULL))
  })
  now <- c(arguments, flattened(values))
  before <- inputs$values
  inputs$values <- now
  inputs$calls <- inputs$calls + 1
  if (inputs$calls == 1 || identical(now, before) && is.null(inputs$steps)) {
    return(NULL)
  }
  labels <- names(now) %||% character(length(now))
  labels[!nzchar(labels)] <- "..."
  if (length(now) != length(before)) return(start_again(inputs, "..."))
  steps <- Map(step_between, before, now)
  if (inputs$calls == 2) inputs$steps <- steps
  expected <- inputs$steps %||% 0
  is_same <- mapply(function(x, y) isTRUE(x == y), steps, expected)
  if (!all(is_same)) start_again(inputs, labels[!is_same])
}

# The step that a counter took, where a counter is one whole number. It is 0 for
# a value that has not changed, and NA for any other change.
step_between <- function(before, now) {
  if (identical(before, now)) return(0)
  is_counter <- function(x) is_number(x) && is_whole(x)
  if (is_counter(before) && is_counter(now)) now - before else NA
}

start_again <- function(inputs, changed) {
  inputs$lasted <- inputs$calls - 1
  inputs$calls <- 1
  inputs$steps <- NULL
  changed
}

tell_of_new_inputs <- function(each, changed) {
  lasted <- each$inputs$lasted
  if (lasted >= each$n || isTRUE(each$is_copy)) return()
  changed <- listing(ticked(unique(changed)))
  each$restarts <- (each$restarts %||% 0) + 1
  if (lasted > 3 && !isTRUE(each$has_warned)) {
    each$has_warned <- TRUE
    warn(
      changed, " changed after ", counted(lasted, "call"), " of a set of ",
      big(each$n), ". If it depends on earlier results, the calls are a ",
      "Markov chain, whose law coupling changes: use `anti_run()`. Otherwise ",
      "set `n` to the number of calls with the same inputs.",
      class = "antithetic_carried"
    )
  } else if (each$restarts == 3) {
    inform(
      changed, " keeps changing between calls, so each starts a new set, and ",
      "nothing is coupled. For a Markov chain, use `anti_run()`.",
      class = "antithetic_uncoupled"
    )
  }
}
