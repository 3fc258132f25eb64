# The errors, warnings and messages of a user's code.

# Calls engine(context), and adds the place of an error to its message. The
# engine writes that to `context` only as the stack unwinds, which is why this
# needs tryCatch() and not a calling handler. hint(message) may add advice.
reporting_place <- function(what, engine, hint = function(message) NULL) {
  context <- new.env(parent = emptyenv())
  tryCatch(engine(context), error = function(e) {
    if (is.null(context$place)) stop(e)
    stop(placed(e, what, context$place, hint(conditionMessage(e))))
  })
}

# Like reporting_place(), for an engine that can tell its place at any time. It
# uses a calling handler, so that other handlers and traceback() still see the
# user's frames. An error for which is_kept(e) is true is passed on unchanged.
reporting_known_place <- function(what, engine, is_kept = function(e) FALSE) {
  context <- new.env(parent = emptyenv())
  withCallingHandlers(engine(context), error = function(e) {
    if (!is.null(context$place)) stop(placed(e, what, context$place))
    place <- cpp_place(context)
    if (!is.null(place) && !is_kept(e)) stop(placed(e, what, place))
  })
}

placed <- function(e, what, place, hint = NULL) {
  e$message <- paste0(what, " failed in ", place, ": ", e$message, hint)
  if (inherits(e, "C++Error")) e["call"] <- list(NULL)
  class(e) <- union(setdiff(class(e), c("error", "condition")), error_classes)
  e
}

error_classes <- c("antithetic_error", "error", "condition")

has_own_class <- function(e) class(e)[1] != "simpleError"

# Evaluates `code`. The caller's condition handlers may assign variables in the
# workspace, and those changes must not be undone. Such handlers run after this
# one, so the workspace is not watched from here until the function that
# signalled the condition returns.
keeping_handlers_notes <- function(workspace, code) {
  withCallingHandlers(code, condition = function(condition) {
    if (inherits(condition, "interrupt")) return()
    pointer <- workspace$pointer
    cpp_pause_workspace(pointer, TRUE)
    on_exit_from(sys.frame(-1), function() cpp_pause_workspace(pointer, FALSE))
  })
}
