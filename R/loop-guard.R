# Keeps each pass of a loop from using the draws of earlier ones.
#
# src/code/carried.h covers the variables that may hold such draws, and calls
# uncover() when a pass reads one. From then on the variable is an active
# binding. It gives a sealed value (R/loop-sealed.R), which can be filled,
# extended and added to, but shows only what the present pass has put in.
#
# A variable has a record, with its `value` and the `age` of each element. It
# had the value `start` after the uncoupled pass `since`.

# A pass sets `pass`, and the `depth` of the stack at which its code runs.
new_guard <- function(passes) {
  list2env(parent = own_namespace, list(passes = passes, suspect = NULL))
}

new_carried <- function(guard, env, name) {
  record <- new_sealed(NULL, NULL, NULL, list())
  fields <- list(
    root = record, guard = guard, env = env, name = name, is_bound = FALSE,
    is_used = FALSE, idle_reads = 0, last_read = 0L, shown_in = NULL,
    # R reads a variable such as `t` or `sd` on its way to the function.
    hides_function = exists(name, parent.env(env), mode = "function")
  )
  list2env(fields, record)
}

uncover <- function(record) {
  value <- record$value
  guard <- record$guard
  set_age(record, ages_since(record$start, value, guard$pass - 1L))
  record$had_old <- has_old(record)
  if (is.null(value) || !record$had_old && !is_blank(value, guard$passes)) {
    return(value)
  }
  # No variable of a locked environment, such as an R6 object, can be made
  # active. It holds the sealed value itself.
  if (!environmentIsLocked(record$env)) {
    rm(list = record$name, envir = record$env)
    makeActiveBinding(record$name, env = record$env, function(value) {
      if (missing(value)) read_carried(record) else write_carried(record, value)
    })
    record$is_bound <- TRUE
  }
  read_carried(record)
}

# Room for results, of which nearly all are still as they began.
is_blank <- function(x, passes) {
  is.atomic(x) && length(x) >= passes && mean(x %in% x[length(x)]) > 0.5
}

read_carried <- function(record) {
  guard <- record$guard
  if (!is.null(guard$suspect)) refuse_use(guard$suspect)
  top <- sys.nframe() - 2L
  if (top > guard$depth && is_lent(record, top)) return(record$value)
  if (!record$is_used) check_idle_read(record)
  record$sealed
}

# Functions such as is.null() and class() tell something of a value without
# touching its data. A read may also come to nothing because an error cut its
# statement short, so a few are let go.
check_idle_read <- function(record) {
  value <- record$value
  if (record$hides_function && !is.function(value)) return()
  pass <- record$guard$pass
  record$idle_reads <- record$idle_reads + (record$last_read < pass)
  record$last_read <- pass
  record$guard$last_idle <- record
  if (record$idle_reads > 10 || !is.atomic(value) && !is.list(value)) {
    refuse_use(record)
  }
}

write_carried <- function(record, value) {
  if (!is.null(cpp_record_of(value))) return(take_back(record, value))
  if (is_among(record$shown_in, sys.frames())) refuse_use(record)
  release(record, value)
}

release <- function(record, value) {
  if (identical(record$guard$suspect, record) && !record$is_refused) {
    record$guard$suspect <- NULL
  }
  record$is_bound <- FALSE
  rm(list = record$name, envir = record$env)
  assign(record$name, value, record$env)
}

# Only the variable that a sealed value came from may be given it.
take_back <- function(record, sealed) {
  given <- cpp_record_of(sealed)
  if (!identical(given$root, record) || length(given$path) > 0) {
    refuse_use(given)
  }
  if (!record$is_refused) record$guard$suspect <- NULL
  if (identical(given, record)) return()
  record$value <- given$value
  set_age(record, given$age, given$kept)
  if (!record$is_bound) assign(record$name, record$sealed, record$env)
}

# The error is raised again at the end of the pass, in case try() has caught it.
refuse_use <- function(record) {
  root <- record$root
  root$is_refused <- TRUE
  root$guard$suspect <- root
  abort(
    "Pass ", big(root$guard$pass), " of the loop uses ", ticked(root$name),
    " as earlier passes left it, so the passes are not separate replicates. ",
    "A pass may only fill results, extend them at their end, add to totals, ",
    "and print or save these. If the loop is a Markov chain, put `anti_run()` ",
    "around it. If it keeps a running summary, compute that after the loop. ",
    "If a step can fail, reset ", ticked(root$name), " before it.",
    class = "antithetic_carried"
  )
}

# A sealed value can also fail for its type, before its data are touched.
refusing_idle_reads <- function(guard, code) {
  withCallingHandlers(code, error = function(e) {
    idle <- guard$last_idle
    if (is.null(idle) || idle$is_used || idle$last_read < guard$pass) return()
    if (inherits(e, "antithetic_carried")) return()
    e$message <- paste0(
      e$message, "\nThis pass has read ", ticked(idle$name), " as earlier ",
      "passes left it. If the loop is a Markov chain, use `anti_run()`."
    )
    stop(e)
  })
}
