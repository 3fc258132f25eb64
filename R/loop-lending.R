# Lends a carried variable's plain value to functions that have no method for a
# sealed one, and through which it cannot reach a replicate.

# What these are given ends on the screen or in a file.
showing_functions <- c(
  "cat", "print", "message", "writeLines", "str", "setTxtProgressBar", "plot",
  "points", "lines", "save", "save.image", "saveRDS", "write", "write.csv",
  "write.table", "write_csv", "write_rds", "fwrite"
)

# What these return is sealed in its turn.
joining_functions <- c(
  "rbind", "cbind", "append", "bind_rows", "bind_cols", "add_row", "rbind.fill"
)

calls_in_pass <- function(record, own) {
  lapply((record$guard$depth + 1L):(own - 1L), sys.call)
}

# Whether the variable is being read for such a function. `own` is the number of
# the frame that reads it.
is_lent <- function(record, own) {
  top <- own - 1L
  for (frame in top:(record$guard$depth + 1L)) {
    name <- call_name(sys.call(frame))
    if (any(name == showing_functions) && is_of_package(frame)) {
      record$shown_in <- sys.frame(frame)
      return(TRUE)
    }
    if (any(name == joining_functions) && joins(record, frame, top)) {
      seal_result_of(frame, record)
      return(TRUE)
    }
  }
  FALSE
}

is_of_package <- function(frame) isNamespace(parent.env(sys.frame(frame)))

# Other arguments must not read the variable, directly or through a function.
joins <- function(record, frame, top) {
  call <- sys.call(frame)
  is_of_package(frame) && is_among(as.name(record$name), as.list(call)[-1]) &&
    sum(all.names(call[-1]) == record$name) == 1 &&
    all(sys.parents()[seq_len(top - frame) + frame] >= frame)
}

seal_result_of <- function(frame, record) {
  is_first <- identical(sys.call(frame)[[2]], as.name(record$name))
  seal <- function(value) joined(record, value, is_first)
  # After an error there is no value, and return() would hide that error.
  on_exit <- bquote(if (!is.null(returnValue())) return(.(seal)(returnValue())))
  do.call(on.exit, list(on_exit, TRUE), envir = sys.frame(frame))
}
