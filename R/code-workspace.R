# Puts back the variables that a user's code changes. src/code/workspace.h finds
# and watches them.

# Calls run(workspace). However that ends, the variables that can be reached
# from `home` are restored. Returns the call's `value`, and the changes that
# were `undone`.
#
# With a `guard` (R/loop-guard.R), the changes stay instead.
with_workspace <- function(home, run, guard = NULL) {
  workspace <- new.env(parent = emptyenv())
  workspace$room <- copied_bytes
  on.exit(if (!is.null(workspace$pointer)) close_workspace(workspace))
  workspace$pointer <- cpp_open_workspace(
    home, first_use_watcher(workspace), !is.null(guard)
  )
  if (!is.null(guard)) workspace$carried <- cpp_open_carried(guard)
  value <- run(workspace)
  list(value = value, undone = close_workspace(workspace))
}

close_workspace <- function(workspace) {
  pointer <- workspace$pointer
  workspace$pointer <- NULL
  if (!is.null(workspace$carried)) cpp_close_carried(workspace$carried, pointer)
  undone <- cpp_close_workspace(pointer)
  for (item in workspace$overwritten) assign(item$name, item$copy, item$env)
  undone
}

restoring <- function(home, code) {
  with_workspace(home, function(workspace) code)$value
}

# data.table and compiled code can change an object in place, with no
# assignment. Only a copy can show that, so data are copied up to this size.
copied_bytes <- 2^24

first_use_watcher <- function(workspace) {
  force(workspace)
  function(value, name, env) {
    cpp_touch(value)
    is_data <- is.atomic(value) || is.list(value)
    size <- if (is_data) cpp_bytes(value, workspace$room) else Inf
    if (size <= workspace$room) {
      workspace$room <- workspace$room - size
      copy <- if (inherits(value, "data.table")) data.table::copy else unshared
      item <- list(env = env, name = name, value = value, copy = copy(value))
      workspace$copies <- c(workspace$copies, list(item))
    }
    value
  }
}

check_not_overwritten <- function(workspace) {
  # data.table may add an index to a table that it only reads.
  contents <- function(x) if (is.data.frame(x)) lapply(x, identity) else x
  workspace$overwritten <- Filter(function(item) {
    !identical(item$value, item$copy) && !identical(
      unshared(contents(item$value)), unshared(contents(item$copy))
    )
  }, workspace$copies)
  names <- vapply(as.list(workspace$overwritten), `[[`, "", "name")
  if (length(names) == 0) return()
  abort(
    "`expr` changes ", listing(ticked(names)), " in place, as data.table and ",
    "compiled code can, so each run would start from what the last one left. ",
    "The old values are back. Work on a copy inside `expr`."
  )
}

check_not_watched <- function(value, workspace) {
  if (!is.object(value) || !is.environment(value)) return()
  if (!is.null(workspace$carried)) return()
  if (cpp_is_watched(workspace$pointer, as.environment(value))) {
    abort(
      "`expr` returns an object of your workspace, which is put back as it ",
      "was after each run. Make or clone the object inside `expr`, or return ",
      "its values."
    )
  }
}

# The names of the `undone` variables that the user may have expected to change.
# A script's own variables are not among them.
surprising_changes <- function(undone, code) {
  undone_here <- vapply(undone, function(x) identical(x$env, code$home), NA)
  own <- if (any(undone_here)) read_code(NULL, code$body)$assigned
  is_own <- function(change) change$is_new || change$name %in% own
  undone <- undone[!undone_here | !vapply(undone, is_own, NA)]
  names <- vapply(undone, `[[`, "", "name")
  list(all = names, late = names[vapply(undone, `[[`, NA, "is_late")])
}

tell_of_changes <- function(changes, what = "`expr`") {
  late <- unique(unlist(lapply(changes, `[[`, "late")))
  if (length(late) > 0) {
    return(warn(
      what, " changes ", listing(ticked(late)), " in an object that did not ",
      "exist until a run evaluated the argument that makes it. So later runs ",
      "started from what that run left. `force()` the argument before the call."
    ))
  }
  names <- unique(unlist(lapply(changes, `[[`, "all")))
  if (length(names) == 0) return()
  inform(
    what, " changes ", listing(ticked(names)), " outside itself. That was ",
    "undone after each run, so that all start alike. To keep a value, return ",
    "it.",
    class = "antithetic_restored"
  )
}
