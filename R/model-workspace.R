# A snapshot of the variables that a user's code could change, which
# cpp_restore() puts back.
#
# It covers every environment from `home` up to the global one, and those that
# can be reached from there: as values, in lists, or as the homes of functions.
# It leaves out packages, and what their closures hold unless the code uses them.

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
    values <- Filter(is.recursive, frame$values)
    inner <- Map(environments_in, values, names(values) %in% used, list(own_tops))
    waiting <- c(waiting, parent.env(env), unlist(inner, FALSE, FALSE))
  }
  frames
}

belongs_to_r <- function(env) {
  nzchar(environmentName(env)) && !identical(env, globalenv())
}

# Reading an argument evaluates it. So a function that is still running keeps
# those that the code does not use.
snapshot_frame <- function(env, used) {
  names <- ls(env, all.names = TRUE, sorted = FALSE)
  running <- Position(function(frame) identical(frame, env), sys.frames())
  arguments <- if (!is.na(running)) names(formals(sys.function(running)))
  kept <- setdiff(names, c(".Random.seed", setdiff(arguments, used)))
  kept <- kept[!startsWith(kept, "...")] # also what future keeps on a worker
  kept <- kept[!vapply(kept, bindingIsActive, NA, env)]
  read <- function(names) {
    tryCatch(suppressWarnings(mget(names, env)), error = function(e) NULL)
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
  if (!is.list(value)) return(NULL)
  inner <- rapply(
    list(value), list, c("environment", "function", "R6"),
    how = "unlist"
  )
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
