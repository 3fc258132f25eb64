# Evaluates an argument with some extra functions in scope, in the environment
# where the user wrote it.

# The argument `name` of the function whose frame is `frame`. It sees those of
# the `helpers` that it calls, or with `bare` that it is. Other names keep their
# meaning, such as a number called `gamma`.
with_helpers <- function(name, frame, helpers, bare = FALSE) {
  written <- where_written(as.name(name), frame)
  expression <- written$expression
  called <- called_names(expression)
  if (bare && is.name(expression)) called <- as.character(expression)
  used <- helpers[intersect(called, names(helpers))]
  if (length(used) == 0) return(get(name, frame))
  variables <- setdiff(all.vars(expression), names(used))
  if (is.null(written$env) && length(variables) > 0) {
    abort(
      "`", name, "` uses ", listing(ticked(variables)), ", but came through ",
      "a function that has already returned. Write it in the call itself."
    )
  }
  tryCatch(
    eval(expression, used, written$env %||% baseenv()),
    simpleError = function(e) {
      abort("`", name, "` cannot be evaluated: ", conditionMessage(e))
    }
  )
}

called_names <- function(expression) {
  if (!is.call(expression)) return(character())
  head <- if (is.name(expression[[1]])) as.character(expression[[1]])
  c(head, unlist(lapply(Filter(is.call, as.list(expression)), called_names)))
}

# Follows an `expression` in `env` back through the functions that handed it on,
# by name or in their dots. R does not say where an argument was written, so
# this reads their calls. `env` becomes NULL if one of them has returned.
where_written <- function(expression, env) {
  found <- list(expression = expression, env = env)
  if (!is.name(expression)) return(found)
  name <- as.character(expression)
  dot <- if (grepl("^[.][.][0-9]+$", name)) as.integer(substring(name, 3))
  owner <- function_frame_with(if (is.null(dot)) name else "...", env)
  if (is.null(owner)) return(found)
  promised <- promised_code(expression, dot, owner)
  if (is.null(promised)) return(found)
  number <- Position(function(x) identical(x, owner), sys.frames())
  if (is.na(number)) return(list(expression = promised, env = NULL))
  f <- sys.function(number)
  if (is.null(dot) && !name %in% names(formals(f))) return(found)
  caller <- caller_of(number)
  given <- as.list(match.call(f, sys.call(number), FALSE, caller))
  if (!is.null(dot)) return(where_written(given[["..."]][[dot]], caller))
  if (name %in% names(given)) return(where_written(given[[name]], caller))
  list(expression = promised, env = owner) # the default
}

# The code behind an argument, or behind the dots' element number `dot`. NULL if
# it is a value already, or a missing argument.
promised_code <- function(name, dot, owner) {
  code <- if (is.null(dot)) {
    eval(call("substitute", name), owner)
  } else {
    eval(quote(substitute(list(...))), owner)[[dot + 1]]
  }
  if (!missing(code) && is.language(code) && !is.object(code)) code
}

# The environment from `env` outwards that has `name`, short of any package or
# the workspace. Or else NULL.
function_frame_with <- function(name, env) {
  while (!identical(env, emptyenv()) && !identical(env, topenv(env))) {
    if (exists(name, env, inherits = FALSE)) return(env)
    env <- parent.env(env)
  }
  NULL
}

# Where the function of that frame was called from. sys.parents() gives a frame
# its own number if that place is no frame. parent.frame() alone would not do,
# since it stops at a later eval() in the same environment.
caller_of <- function(number) {
  parent <- sys.parents()[number]
  if (parent < number) return(sys.frame(parent))
  do.call(parent.frame, list(), envir = sys.frame(number))
}

# Those of the `names` that the function whose frame is `frame` has as
# arguments, and was given.
given_arguments <- function(names, frame) {
  Filter(function(name) {
    !eval(call("missing", as.name(name)), frame)
  }, intersect(names, ls(frame)))
}
