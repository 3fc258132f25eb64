# What a pass may do with a sealed value. src/code/sealed.h has the common
# steps, and src/sealed.cpp refuses any other use.
#
# A sealed value's record has the plain `value`, and that value's `age`. Its
# `root` is the record of the variable that it came from, and its `path` has the
# indices that led to it. It may be assigned back only to that place, so a total
# cannot move on to another.

# Parts

# nolint start: object_usage_linter.

#' @export
`[.anti_sealed` <- function(x, ...) {
  .Call(`_antithetic_cpp_sealed_part`, x, quote(`[`), environment())
}

#' @export
`[<-.anti_sealed` <- function(x, ..., value) {
  .Call(`_antithetic_cpp_sealed_with_part`, x, quote(`[`), environment(), value)
}

# nolint end

#' @export
`[[.anti_sealed` <- function(x, ...) {
  cpp_sealed_part(x, quote(`[[`), environment())
}

#' @export
`[[<-.anti_sealed` <- function(x, ..., value) {
  cpp_sealed_with_part(x, quote(`[[`), environment(), value)
}

#' @export
`$.anti_sealed` <- function(x, name) cpp_sealed_part(x, quote(`$`), name)

#' @export
`$<-.anti_sealed` <- function(x, name, value) { # nolint: object_name.
  cpp_sealed_with_part(x, quote(`$`), name, value)
}

# An `index` is a call whose arguments are the indices. If one of them was a
# sealed counter, the call's head is that counter's record. Otherwise it is
# NULL.
path_to <- function(record, index) c(record$path, list(as.list(index)[-1]))

check_read_at_counter <- function(record, index, age) {
  is_own <- isTRUE(all(unlist(age) == record$root$guard$pass))
  if (!is_own) refuse_use(index[[1]])
}

# The age to go with a `new` part that is not just some plain values.
age_of_part <- function(record, bracket, index, new) {
  pass <- record$root$guard$pass
  old <- function(field) {
    code <- as.call(c(bracket, as.name(field), as.list(index)[-1]))
    try_or(eval(code, record))
  }
  counter <- index[[1]]
  if (!is.null(counter) && cpp_has_old(old("age"), pass)) refuse_use(counter)
  part <- cpp_record_of(new)
  if (is.null(part)) return(age_of_plain_part(bracket, new, old, pass))
  is_own <- identical(part$root, record$root) &&
    identical(part$path, path_to(record, index))
  if (!is_own) refuse_use(part)
  if (bracket == "[") return(pass - 1L)
  if (is.null(part$is_shaped)) shape_age(part)
  part$age
}

# When one element of a column is set, R assigns the whole column back. The
# other elements must still count as free of draws. old(field) gives the part as
# it was.
age_of_plain_part <- function(bracket, new, old, pass) {
  if (is.null(cpp_unsealed(new))) return(NULL)
  is_column <- bracket != "[" && is.atomic(new) &&
    length(old("value")) == length(new) && all(unlist(old("age")) %in% 0L)
  if (is_column) shaped(ages_since(old("value"), new, pass), new) else pass
}

# Totals

as_total <- function(sealed) {
  total <- cpp_open_sealed(sealed)
  total$is_total <- TRUE
  total
}

# From R 4.3 on, our method can win over that of a table or a time.
#' @rawNamespace if (getRversion() >= "4.3.0") {
#'   S3method(chooseOpsMethod, anti_sealed, prefer_sealed)
#' }
prefer_sealed <- function(x, y, mx, my, cl, reverse) TRUE

#' @export
`+.anti_sealed` <- function(e1, e2) {
  if (missing(e2)) return(e1)
  if (is.null(cpp_record_of(e1))) {
    total <- as_total(e2)
    return(cpp_derived(total, e1 + total$value, e1))
  }
  total <- as_total(e1)
  cpp_derived(total, total$value + cpp_unsealed(e2), e2)
}

#' @export
`-.anti_sealed` <- function(e1, e2) {
  cpp_unsealed(if (missing(e2)) e1 else e2)
  total <- as_total(e1)
  cpp_derived(total, total$value - e2, e2)
}

#' @export
sum.anti_sealed <- function(..., na.rm = FALSE) { # nolint: object_name_linter.
  total <- cpp_open_sealed(..1)
  if (length(total$value) != 1) refuse_use(total)
  ..1 + do.call(sum, c(cpp_unsealed(list(...)[-1]), na.rm = na.rm))
}

# Extending

joined <- function(record, value, is_first) {
  root <- record$root
  root$is_used <- TRUE
  added <- if (root$guard$observes) last_of(record$value, value)
  sealed <- cpp_derived(record, cpp_unsealed(value), added)
  if (is_first) {
    made <- cpp_record_of(sealed)
    extents <- extents_of(record$value)
    made$kept <- list(extents = extents, pass = root$guard$pass)
  }
  sealed
}

# What was added to the end of a vector, or to the rows of a table.
last_of <- function(old, new) {
  rows <- NROW(new) - NROW(old)
  if (rows > 0) utils::tail(new, rows) else utils::tail(c(new), NROW(new))
}

# Calls `join` with the arguments written as they were, since rbind() takes
# names from them.
join_sealed <- function(join, code, values) {
  at <- Position(function(x) !is.null(cpp_record_of(x)), values)
  record <- cpp_open_sealed(values[[at]])
  cpp_unsealed(values[-at])
  values[at] <- list(record$value)
  is_name <- vapply(code, is.symbol, NA)
  code[!is_name] <- lapply(values[!is_name], function(x) call("quote", x))
  named <- stats::setNames(values[is_name], as.character(code[is_name]))
  joined(record, eval(as.call(c(join, code)), named, globalenv()), at == 1)
}

#' @export
c.anti_sealed <- function(...) {
  record <- cpp_open_sealed(..1)
  values <- list(...)
  cpp_unsealed(values[-1])
  values[1] <- list(record$value)
  joined(record, do.call(c, values, quote = TRUE), TRUE)
}

#' @export
rbind.anti_sealed <- function(..., deparse.level = 1) { # nolint: object_name.
  join_sealed(rbind, as.list(substitute(list(...)))[-1], list(...))
}

#' @export
cbind.anti_sealed <- function(..., deparse.level = 1) { # nolint: object_name.
  join_sealed(cbind, as.list(substitute(list(...)))[-1], list(...))
}

# Shapes

at_path <- function(value, path) {
  for (index in path) value <- try_or(value[[index[[1]]]])
  value
}

extents_path <- list(NA)

# An extent holds no draws if it has grown by the same amount in every pass.
# Otherwise it is returned as a sealed counter.
extents_given <- function(x, measure) {
  record <- cpp_open_sealed(x)
  root <- record$root
  now <- measure(record$value)
  if (is.null(now) || identical(record$path, extents_path)) return(now)
  measured <- function(value) {
    then <- measure(at_path(value, record$path))
    if (length(then) == length(now)) then else NA
  }
  start <- measured(root$start)
  pass <- root$guard$pass
  steps <- (now - start) / (start - measured(root$before_start))
  is_steady <- (now == start) %in% TRUE | steps %in% (pass - root$since - 0:1)
  if (all(is_steady)) return(now)
  # length() would read a result that has one element.
  age <- ifelse(is_steady, 0L, pass - 1L)
  cpp_sibling(record, now, age, extents_path, 2L)
}

#' @export
length.anti_sealed <- function(x) extents_given(x, length)

#' @export
dim.anti_sealed <- function(x) extents_given(x, dim)

#' @export
names.anti_sealed <- function(x) {
  record <- cpp_open_sealed(x)
  now <- names(record$value)
  start <- names(at_path(record$root$start, record$path))
  # Names can hold draws too, unless they have only grown as the passes went by.
  is_grown <- identical(now[seq_along(start)], start) || is.null(start)
  if (!identical(now, start) && !(is_grown && !is.object(length(x)))) {
    refuse_use(record)
  }
  now
}

#' @export
dimnames.anti_sealed <- function(x) dimnames(cpp_open_sealed(x)$value)

#' @export
is.numeric.anti_sealed <- function(x) is.numeric(cpp_open_sealed(x)$value)

#' @export
is.matrix.anti_sealed <- function(x) is.matrix(cpp_open_sealed(x)$value)

relabelled <- function(x, relabel, labels) {
  record <- cpp_open_sealed(x)
  if (is.null(record$is_shaped)) shape_age(record)
  record$value <- relabel(record$value, cpp_unsealed(labels))
  record$is_shaped <- NULL
  cpp_changed(record)
}

#' @export
`names<-.anti_sealed` <- function(x, value) relabelled(x, `names<-`, value)

#' @export
`dimnames<-.anti_sealed` <- function(x, value) {
  # colnames() would have left the row names of a data frame alone.
  old <- cpp_open_sealed(x)$value
  if (is.data.frame(old) && identical(value[[1]], rownames(old))) {
    return(relabelled(x, `names<-`, value[[2]]))
  }
  relabelled(x, `dimnames<-`, value)
}
