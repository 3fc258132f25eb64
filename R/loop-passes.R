# The passes of a loop, as a program for R/program-runs.R. Its function `f`
# takes the number of a pass. It also has the `count` of passes, their `guard`,
# and the `inputs` that they are given. `code` is a function that is read to
# find the variables that the passes use.

new_passes <- function(f, code, count, guard, inputs, home = NULL) {
  list(
    f = f, code = code, body = body(code), home = home, is_numbered = TRUE,
    count = count, guard = guard, inputs = inputs
  )
}

# Each of the `calls` is a function of no arguments, which calls `FUN` in
# `home`.
called_passes <- function(calls, home, inputs) {
  guard <- new_guard(length(calls))
  f <- function(run) {
    if (run == 1L) guard$depth <- sys.nframe() + 2L
    calls[[run]]()
  }
  code <- as.function(list(quote(c(FUN, .arguments))), home)
  new_passes(f, code, length(calls), guard, inputs)
}

# The code runs in a frame of its own, which has the variables of an item.
item_passes <- function(code, caller, items) {
  names <- if (length(items) > 0) names(items[[1]])
  arguments <- stats::setNames(vector("list", length(names)), names)
  home <- new.env(parent = caller)
  home$FUN <- as.function(c(arguments, list(code)), caller)
  call_of <- function(item) {
    force(item)
    function() do.call(home$FUN, item, quote = TRUE)
  }
  called_passes(lapply(items, call_of), home, items)
}

# The code runs in the caller's frame, once start(run) has set its variables.
script_passes <- function(code, caller, items, start, script = code) {
  guard <- new_guard(length(items))
  script <- compiled_if_loops(script, caller)
  f <- function(run) {
    if (run == 1L) guard$depth <- sys.nframe() + 2L
    start(run)
    eval(script, caller)
  }
  as_function <- as.function(list(code), caller)
  new_passes(f, as_function, length(items), guard, items, caller)
}

# A body that may jump is put in a `while` loop that runs once, so that `next`
# keeps its meaning. That loop tests its condition a second time unless the body
# has left by `break` or `return()`, which is how those are detected.
for_passes <- function(body, caller, items, start) {
  asked <- 0L
  goes_on <- as.call(list(function() (asked <<- asked + 1L) == 1L))
  may_jump <- any(c("next", "break", "return") %in% all.names(body))
  script <- call("{", body, NULL)
  if (may_jump) script <- call("while", goes_on, body)
  passes <- script_passes(body, caller, items, start, script)
  run_pass <- passes$f
  if (may_jump) {
    passes$f <- function(run) {
      asked <<- 0L
      run_pass(run)
      if (asked == 1L) refuse_break(run)
    }
  }
  passes$is_valueless <- TRUE
  passes
}

refuse_break <- function(run) {
  abort(
    "Pass ", big(run), " ends the loop, by `break` or `return()`. Coupling ",
    "would change how soon that happens, so every pass must run. The results ",
    "so far are in their variables. To stop once the error is small, use ",
    "`anti_replicate()` with `tolerance`. To skip a pass, use `next`.",
    class = "antithetic_break"
  )
}

# Makes each pass return the variables that it assigns. anti_rerun() needs that,
# since it puts the variables back afterwards.
showing_variables <- function(passes) {
  run_pass <- passes$f
  home <- passes$home
  body <- passes$body
  passes$f <- function(run) {
    run_pass(run)
    names <- unique(as.character(read_code(NULL, body)$assigned))
    mget(intersect(names, ls(home, all.names = TRUE)), home)
  }
  passes
}
