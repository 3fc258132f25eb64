# Keeps each pass of a loop from using the draws of earlier ones.
#
# src/code/carried.h covers the variables that may hold such draws, and calls
# uncover() when a pass reads one. From then on the variable is an active
# binding. It gives a sealed value (R/loop-sealed.R), which can be filled,
# extended and added to, but shows only what the present pass has put in.
#
# Each variable has a record, with its `value` and the `age` of each element.
# The record's `start` is the variable's last value that was free of coupled
# draws, and `since` is the pass that left that value.

# The guard is told the present `pass`, and the `depth` of the stack at which
# its code runs.
new_guard <- function(passes) {
  borrowers <- lapply(c(showing_functions, joining_functions), as.name)
  list2env(parent = own_namespace, list(passes = passes, borrowers = borrowers))
}

new_carried <- function(guard, env, name) {
  record <- new.env(parent = own_namespace)
  record$root <- record
  record$guard <- guard
  record$env <- env
  record$symbol <- name
  record$name <- as.character(name)
  record
}

uncover <- function(record) {
  value <- record$value
  guard <- record$guard
  record$age <- ages_since(record$start, value, guard$pass - 1L)
  record$is_shaped <- record$kept <- NULL
  has_old <- cpp_has_old(record$age, guard$pass)
  record$is_blank <- !has_old && is_blank(value, guard$passes)
  if (is.null(value) || !has_old && !record$is_blank) return(value)
  # No variable of a locked environment, such as an R6 object, can be made
  # active. It holds the sealed value itself.
  if (!environmentIsLocked(record$env)) {
    rm(list = record$name, envir = record$env)
    makeActiveBinding(record$name, carried_binding(record), record$env)
    record$is_bound <- TRUE
  }
  read <- cpp_read_carried(record, sys.nframe())
  # Attributes can be read without a method, so sealing cannot hide any that
  # have changed.
  has_new <- !has_same_extras(value, record$start)
  if (has_new && !is.null(cpp_record_of(read)) && !hides_function(record)) {
    refuse_use(record)
  }
  read
}

# To call t() or sd(), R first reads any variable of that name, to see whether
# it is a function. Such a read is not a use of the variable.
hides_function <- function(record) {
  !is.function(record$value) &&
    exists(record$name, parent.env(record$env), mode = "function")
}

carried_binding <- function(record) {
  force(record)
  function(value) {
    # nolint start: object_usage_linter.
    if (missing(value)) {
      .Call(`_antithetic_cpp_read_carried`, record, sys.nframe())
    } else {
      .Call(`_antithetic_cpp_write_carried`, record, value)
    }
    # nolint end
  }
}

# Whether `x` looks like a vector that was set up for results: it has room for
# every pass, and most of its elements still hold the same filler.
is_blank <- function(x, passes) {
  is.atomic(x) && length(x) >= passes && mean(x %in% x[length(x)]) > 0.5
}

# A read is idle if nothing is then done with the sealed value. That is suspect,
# since functions such as is.null() and class() learn something of a value
# without touching its data. But an error may also have cut the statement short,
# so idle reads are allowed in up to 20 passes.
count_idle_read <- function(record) {
  record$idle_passes <- union(record$idle_passes, record$guard$pass)
  if (length(record$idle_passes) > 20) refuse_use(record)
}

check_idle_read <- function(record) {
  if (hides_function(record)) return()
  if (!is.atomic(record$value) && !is.list(record$value)) refuse_use(record)
  count_idle_read(record)
}

# The variable has been given a plain value.
release <- function(record, value) {
  is_shown <- !is.null(record$shown_in) &&
    is_among(record$shown_in, sys.frames())
  # A total that some passes reset is a Markov chain.
  if (is_shown || isTRUE(record$is_total)) refuse_use(record)
  if (is.data.frame(value) && has_sealed_column(value)) {
    return(take_table_back(record, value))
  }
  if (identical(record$guard$suspect, record) && is.null(record$is_refused)) {
    record$guard$suspect <- NULL
  }
  record$is_bound <- FALSE
  rm(list = record$name, envir = record$env)
  assign(record$name, value, record$env)
}

has_sealed_column <- function(table) {
  any(vapply(unclass(table), inherits, NA, "anti_sealed"))
}

bind_sealed <- function(record) {
  assign(record$name, cpp_seal(record), record$env)
}

# A refusal is raised again at the end of the pass, in case try() has caught it.
mark_refused <- function(record) {
  record$is_refused <- TRUE
  record$guard$suspect <- record
}

refuse_use <- function(record) {
  root <- record$root
  mark_refused(root)
  name <- ticked(sub("^[.]->", "", root$name)) # as a reference class names it
  abort(
    "Pass ", big(root$guard$pass), " of the loop uses ", name,
    " as earlier passes left it, so the passes are not separate replicates. ",
    "A pass may only fill results, extend them at their end, add to totals, ",
    "and print or save these. If the loop is a Markov chain, put `anti_run()` ",
    "around it. If it keeps a running summary, compute that after the loop. ",
    "If a step can fail, reset ", name, " before it.",
    class = "antithetic_carried"
  )
}

refuse_returned <- function(record) {
  abort(
    "A pass of the loop returns ", ticked(record$root$name), ", which holds ",
    "the draws of earlier passes. If its value is not wanted, end the ",
    "function with `NULL`. If the loop is a Markov chain, use `anti_run()`.",
    class = "antithetic_carried"
  )
}

# Code can also fail because a sealed value has the wrong type, before its data
# are touched. Such an error becomes a refusal, or gains a hint.
refusing_idle_reads <- function(guard, code) {
  withCallingHandlers(code, error = function(e) {
    read <- guard$last_read
    if (is.null(read) || inherits(e, "antithetic_carried")) return()
    if (grepl("anti_sealed", conditionMessage(e))) refuse_use(read)
    if (isTRUE(read$is_used) || !guard$pass %in% read$idle_passes) return()
    e$message <- paste0(
      e$message, "\nThis pass has read ", ticked(read$name), " as earlier ",
      "passes left it. If the loop is a Markov chain, use `anti_run()`."
    )
    stop(e)
  })
}
