# Decides what a function gets when it is given a carried variable, but has no
# method for a sealed value. Some functions may borrow the plain value, since
# they cannot pass it on to a replicate.

# These send their arguments only to the screen or to a file.
showing_functions <- c(
  "cat", "print", "message", "writeLines", "str", "setTxtProgressBar", "plot",
  "points", "lines", "save", "save.image", "saveRDS", "write", "write.csv",
  "write.table", "write_csv", "write_rds", "fwrite"
)

# These may borrow the plain value because their result is sealed again.
joining_functions <- c(
  "rbind", "cbind", "append", "bind_rows", "bind_cols", "add_row", "abind",
  "rbind.data.frame", "cbind.data.frame", "rbind.fill", "rbindlist"
)

# `own` is the number of the frame that reads the variable.
frames_in_pass <- function(record, own) (own - 1L):(record$guard$depth + 1L)

calls_in_pass <- function(record, own) {
  lapply(frames_in_pass(record, own), sys.call)
}

# Source references would keep equal calls from being identical.
call_in <- function(frame) `attr<-`(sys.call(frame), "srcref", NULL)

# Returns the value for this read, or NULL if it is to be sealed.
lent_value <- function(record, own) {
  frames <- frames_in_pass(record, own)
  shower <- Find(function(frame) {
    calls_one_of(frame, showing_functions) && stays_in(frame, record)
  }, frames)
  if (!is.null(shower)) {
    record$shown_in <- sys.frame(shower)
    # print() returns its argument, so the result must be sealed.
    replace_result(shower, function(value) {
      age <- record$guard$pass - 1L
      invisible(cpp_sibling(record, value, age, list(NULL), 1L))
    })
    return(record$value)
  }
  taker <- Find(function(frame) is_given(record, frame, own), rev(frames))
  if (!is.null(taker)) value_for(taker, record)
}

value_for <- function(frame, record) {
  value <- record$value
  is_test <- calls_one_of(frame, "is.data.frame")
  may_have_it <- is_test || calls_one_of(frame, joining_functions)
  if (may_have_it && stays_in(frame, record)) {
    if (!is_test) seal_result_of(frame, record)
    return(value)
  }
  if (is.data.frame(value) && identical(nrow(record$start), nrow(value))) {
    return(with_sealed_columns(record))
  }
  if (is_of_package(frame)) demand_use_in(frame, record)
  NULL
}

calls_one_of <- function(frame, names) {
  call_name(sys.call(frame)) %in% names && is_of_package(frame)
}

# Whether the plain value would stay inside the call of the `frame`. An outer
# function that has the variable in an argument would keep the value too, unless
# the frame's call is itself part of that argument, as in `try(cat(x))`.
stays_in <- function(frame, record) {
  calls <- lapply((record$guard$depth + 1L):frame, call_in)
  would_keep <- function(i) {
    call <- calls[[i]]
    record$name %in% all.names(call) && call_name(call) != "%>%" &&
      !any(vapply(calls[-seq_len(i)], is_among, NA, calls_in(call)[-1]))
  }
  !any(vapply(seq_len(length(calls) - 1), would_keep, NA))
}

is_of_package <- function(frame) isNamespace(parent.env(sys.frame(frame)))

# Whether the variable is being read as an argument of the call in the `frame`.
# No other argument may read it, directly or through a function.
is_given <- function(record, frame, own) {
  call <- sys.call(frame)
  name <- name_in(frame, record)
  arguments <- as.list(call)[-1]
  lists <- Filter(function(x) is_call_to(x, "list"), arguments)
  call_name(call) != "%>%" &&
    is_among(name, c(arguments, flattened(lapply(lists, as.list)))) &&
    sum(all.names(call) == name) == 1 &&
    all(sys.parents()[seq_len(own - 1 - frame) + frame] >= frame)
}

# After magrittr's pipe, the variable is a dot.
name_in <- function(frame, record) {
  name <- as.name(record$name)
  outer <- sys.call(frame - 1)
  is_piped <- is_call_to(outer, "%>%") && identical(outer[[2]], name)
  if (is_piped) quote(.) else name
}

seal_result_of <- function(frame, record) {
  is_first <- identical(sys.call(frame)[[2]], name_in(frame, record))
  replace_result(frame, function(value) joined(record, value, is_first))
}

replace_result <- function(frame, seal) {
  # After an error there is no value, and return() would hide that error.
  on_exit <- bquote(if (!is.null(returnValue())) return(.(seal)(returnValue())))
  do.call(on.exit, list(on_exit, TRUE), envir = sys.frame(frame))
}

# Refuses the read if the function in the `frame` ends without calling a method
# of the sealed value. It has then only asked for the value's type, or has
# failed because of that type. Either way it has not done what it would in plain
# R.
demand_use_in <- function(frame, record) {
  record$awaits_use <- TRUE
  on_exit_from(sys.frame(frame), function() {
    if (isTRUE(record$awaits_use)) mark_refused(record)
  })
}

# The record's table, with only the columns of earlier passes sealed. So a pass
# can draw some columns anew and fit a model, which touches only the columns
# that it needs.
with_sealed_columns <- function(record) {
  if (is.null(record$is_shaped)) shape_age(record)
  record$is_used <- TRUE
  table <- unclass(record$value)
  for (j in which(vapply(record$age, cpp_has_old, NA, record$guard$pass))) {
    path <- list(list(names(table)[j]))
    rows <- NROW(table[[j]])
    table[[j]] <- cpp_sibling(record, table[[j]], record$age[[j]], path, rows)
  }
  structure(table, class = class(record$value))
}

# Such a table may come back to its variable, with some columns still sealed.
take_table_back <- function(record, table) {
  columns <- unclass(table)
  age <- rep(list(record$guard$pass), length(columns))
  for (j in seq_along(columns)) {
    name <- names(columns)[j]
    part <- cpp_record_of(columns[[j]])
    if (is.null(part)) {
      is_kept <- identical(cpp_unsealed(columns[[j]]), record$value[[name]])
      if (is_kept) age[[j]] <- record$age[[name]]
      next
    }
    is_own <- identical(part$root, record) &&
      identical(part$path, list(list(name)))
    if (!is_own) refuse_use(part)
    columns[[j]] <- part$value
    age[[j]] <- part$age
  }
  record$value <- structure(columns, class = class(table))
  record$age <- age
  record$is_shaped <- NULL
}
