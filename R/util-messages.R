# Errors, warnings and messages, and the wording of the values in them.

abort <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "antithetic_error")))
}

warn <- function(..., class = NULL) {
  warning(warningCondition(paste0(...), class = c(class, "antithetic_warning")))
}

inform <- function(..., class = NULL) {
  condition <- simpleMessage(paste0(..., "\n"))
  class(condition) <- c(class, class(condition))
  message(condition)
}

# The value of `code`, or `otherwise` if it fails. A time limit strikes only
# once, so it must get through: otherwise the run would go on without one.
try_or <- function(code, otherwise = NULL) {
  tryCatch(code, error = function(e) {
    if (is_time_limit(e)) stop(e)
    otherwise
  })
}

# R marks a time limit by nothing but its message.
is_time_limit <- function(e) {
  any(conditionMessage(e) %in% gettext(domain = "R", c(
    "reached elapsed time limit", "reached CPU time limit",
    "reached session elapsed time limit", "reached session CPU time limit"
  )))
}

refuse <- function(name, wanted, value) {
  abort("`", name, "` must be ", wanted, ", not ", describe(value), ".")
}

describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.function(x)) {
    "a function"
  } else if (is.array(x) && length(dim(x)) > 1) {
    kind <- if (is.matrix(x)) "matrix" else "array"
    paste("a", paste(dim(x), collapse = " x "), mode(x), kind)
  } else if (is.object(x) || !is.atomic(x)) {
    paste0("an object of class ", quoted(class(x)[1]))
  } else if (length(x) != 1) {
    paste("a", mode(x), "vector of length", length(x))
  } else if (is.character(x)) {
    quoted(x)
  } else {
    format(x, digits = 15)
  }
}

quoted <- function(x) encodeString(as.character(x), quote = "\"")

ticked <- function(x) paste0("`", gsub("^`([^`]*)`$", "\\1", x), "`")

listing <- function(x, most = 6) {
  more <- if (length(x) > most) paste(" and", length(x) - most, "more")
  paste0(paste(utils::head(x, most), collapse = ", "), more)
}

big <- function(x) {
  if (x >= 1e15) return(format(x, digits = 3))
  formatC(x, format = "f", digits = 0, big.mark = ",")
}

counted <- function(n, noun) paste0(big(n), " ", noun, if (n != 1) "s")

# Arranges for f() to be called when the function of the `frame` ends, however
# it ends.
on_exit_from <- function(frame, f) {
  do.call(on.exit, list(as.call(list(f)), TRUE, FALSE), envir = frame)
}
