# A snapshot of the variables that a user's code could change, which
# cpp_restore() puts back.
#
# It covers every environment from `home` up to the global one, and those that
# can be reached from there: as values, in lists and attributes, or as the homes
# of functions. It leaves out packages, and looks less deeply into a variable
# that the code does not name.

# `used` has the names that the code mentions.
snapshot_workspace <- function(home, used) {
  frames <- list()
  seen <- new.env(parent = emptyenv())
  own_tops <- list(globalenv(), topenv(home))
  waiting <- list(home, globalenv())
  while (length(waiting) > 0) {
    env <- waiting[[1]]
    waiting <- waiting[-1]
    address <- format.default(env)
    if (belongs_to_r(env) || !is.null(seen[[address]])) next
    seen[[address]] <- TRUE
    frame <- snapshot_frame(env, used)
    frames[[length(frames) + 1]] <- frame
    is_used <- names(frame$values) %in% used
    inner <- Map(environments_in, frame$values, is_used, list(own_tops))
    outer <- if (!identical(env, globalenv())) parent.env(env)
    waiting <- c(waiting, outer, unlist(inner, FALSE, FALSE))
  }
  frames
}

belongs_to_r <- function(env) {
  isNamespace(env) || identical(env, emptyenv()) || identical(env, baseenv()) ||
    isTRUE(grepl("^(package|imports):", attr(env, "name")))
}

# Reading an argument evaluates it. So a function that is still running keeps
# those that the code does not use.
snapshot_frame <- function(env, used) {
  names <- ls(env, all.names = TRUE, sorted = FALSE)
  running <- Position(function(frame) identical(frame, env), sys.frames())
  arguments <- if (!is.na(running)) names(formals(sys.function(running)))
  kept <- setdiff(names, c(".Random.seed", setdiff(arguments, used)))
  # The dots, what future keeps on a worker, and the tables of S4.
  kept <- kept[!startsWith(kept, "...") & !startsWith(kept, ".__")]
  kept <- kept[!vapply(kept, bindingIsActive, NA, env)]
  read <- function(names) {
    try_or(suppressWarnings(mget(names, env)))
  }
  values <- read(kept) %||% do.call(c, lapply(kept, read))
  given <- !vapply(values, identical, NA, substitute()) # not a missing argument
  list(env = env, names = names, values = as.list(values[given]))
}

environments_in <- function(value, is_used, own_tops) {
  if (is.environment(value)) return(list(as.environment(value)))
  if (is.function(value)) {
    home <- environment(value) %||% baseenv()
    own <- any(vapply(own_tops, identical, NA, topenv(home)))
    return(if (own || is_used) list(home))
  }
  inner <- if (is_used) {
    parts <- if (is.list(value)) Filter(Negate(is.atomic), unclass(value))
    c(parts, Filter(Negate(is.atomic), attributes(value)))
  } else if (is.list(value)) {
    classes <- c("environment", "function", "R6")
    rapply(list(value), list, classes, how = "unlist")
  }
  unlist(lapply(inner, environments_in, is_used, own_tops), FALSE, FALSE)
}

# The names in the user's own code.
used_names <- function(search) {
  unique(unlist(lapply(own_visits(search), function(v) names_in(v$code))))
}

# Evaluates `code`, and undoes what it did to the variables of the `snapshot`.
restoring <- function(snapshot, code) {
  force(snapshot)
  on.exit(cpp_restore(snapshot))
  code
}
