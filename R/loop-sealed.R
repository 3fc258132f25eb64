# What a pass may do with a sealed value. Any other use is refused, by
# src/sealed.cpp.
#
# Its record has the plain `value`, and that value's `age`. It came from the
# variable whose record is its `root`, by the indices in its `path`. It may be
# put back only there, so a total cannot move on to another place.

new_sealed <- function(root, value, age, path, kept = NULL, size = 1L) {
  record <- new.env(FALSE, globalenv())
  record$root <- root
  record$value <- value
  record$path <- path
  record$old_place <- 0
  record$is_refused <- FALSE
  set_age(record, age, kept)
  record$sealed <- cpp_seal(record, refuse_use, size)
  record
}

opened <- function(sealed) {
  record <- cpp_record_of(sealed)
  root <- record$root
  root$is_used <- TRUE
  record
}

# A value that was made from all of a record's.
derived <- function(record, value, kept = NULL) {
  age <- record$root$guard$pass - 1L
  new_sealed(record$root, value, age, record$path, kept)$sealed
}

check_unsealed <- function(value) {
  record <- cpp_record_within(value)
  if (!is.null(record)) refuse_use(record)
  value
}

# Parts

# The indices of a call, of which some may be empty. A sealed counter may say
# where the next result goes, so it is opened, and named in an attribute.
indices_in <- function(...) {
  index <- as.list(substitute(list(...)))[-1]
  for (i in seq_along(index)) {
    if (is.symbol(index[[i]]) && !nzchar(index[[i]])) next
    value <- ...elt(i)
    if (!is.null(cpp_record_of(value))) {
      attr(index, "counter") <- opened(value)
      value <- attr(index, "counter")$value
    }
    index[i] <- list(value)
  }
  index
}

# Evaluates `field[index]` in a record, or assigns `new` to it in place.
indexing <- function(record, operator, field, index, new) {
  code <- as.call(c(operator, field, index))
  if (missing(new)) return(eval(code, record))
  eval(call("<-", code, call("quote", new)), record)
}

part_of <- function(x, operator, index) {
  record <- opened(x)
  if (inherits(record$value, "data.table") && operator == "[") {
    refuse_use(record)
  }
  if (!record$is_shaped) shape_age(record)
  value <- indexing(record, operator, quote(value), index)
  if (is.null(value)) return(NULL)
  age <- indexing(record, operator, quote(age), index)
  pass <- record$root$guard$pass
  counter <- attr(index, "counter")
  if (!is.null(counter) && !isTRUE(all(unlist(age) == pass))) {
    refuse_use(counter)
  }
  if (cpp_old_place(age, pass, 0) == 0) return(value)
  new_sealed(record$root, value, age, c(record$path, list(index)))$sealed
}

with_part <- function(x, operator, index, new) {
  record <- opened(x)
  if (!record$is_shaped) shape_age(record)
  age <- age_of_part(record, operator, index, new)
  if (!is.null(cpp_record_of(new))) new <- cpp_record_of(new)$value
  indexing(record, operator, quote(value), index, new)
  indexing(record, operator, quote(age), index, age)
  if (is.list(record$value) != is.list(record$age)) record$is_shaped <- FALSE
  changed(record)
}

age_of_part <- function(record, operator, index, new) {
  pass <- record$root$guard$pass
  old <- function(field) try_or(indexing(record, operator, field, index))
  counter <- attr(index, "counter")
  if (!is.null(counter) && cpp_old_place(old(quote(age)), pass, 0) > 0) {
    refuse_use(counter)
  }
  part <- cpp_record_of(new)
  if (is.null(part)) {
    if (is.null(check_unsealed(new))) return(NULL)
    # A column of which one element was set comes back whole.
    is_column <- operator != "[" && is.atomic(new) && length(new) > 1
    if (!is_column || !identical(unique(c(old(quote(age)))), 0L)) return(pass)
    return(shaped(ages_since(old(quote(value)), new, pass), new))
  }
  is_own <- identical(part$root, record$root) &&
    identical(part$path, c(record$path, list(index)))
  if (!is_own) refuse_use(part)
  if (operator == "[") return(pass - 1L)
  if (!part$is_shaped) shape_age(part)
  part$age
}

# A variable is changed in place, to save a copy of it. So the result must go
# back to that variable, and it is suspect until then.
changed <- function(record) {
  if (isTRUE(record$is_bound)) record$guard$suspect <- record
  is_old <- has_old(record)
  if (!is_old && !isFALSE(record$had_old)) return(record$value)
  record$had_old <- is_old
  record$sealed
}

#' @export
`[.anti_sealed` <- function(x, ...) part_of(x, quote(`[`), indices_in(...))

#' @export
`[[.anti_sealed` <- function(x, ...) part_of(x, quote(`[[`), indices_in(...))

#' @export
`$.anti_sealed` <- function(x, name) part_of(x, quote(`$`), list(name))

#' @export
`[<-.anti_sealed` <- function(x, ..., value) {
  with_part(x, quote(`[`), indices_in(...), value)
}

#' @export
`[[<-.anti_sealed` <- function(x, ..., value) {
  with_part(x, quote(`[[`), indices_in(...), value)
}

#' @export
`$<-.anti_sealed` <- function(x, name, value) {
  with_part(x, quote(`$`), list(name), value)
}

# Totals

#' @export
`+.anti_sealed` <- function(e1, e2) {
  if (missing(e2)) return(e1)
  if (is.null(cpp_record_of(e1))) {
    return(derived(opened(e2), e1 + opened(e2)$value))
  }
  derived(opened(e1), opened(e1)$value + check_unsealed(e2))
}

#' @export
`-.anti_sealed` <- function(e1, e2) {
  if (missing(e2)) check_unsealed(e1)
  check_unsealed(e2)
  derived(opened(e1), opened(e1)$value - e2)
}

# Extending

joined <- function(record, value, is_first) {
  root <- record$root
  root$is_used <- TRUE
  kept <- list(extents = extents_of(record$value), pass = root$guard$pass)
  # A sealed value among the arguments gives a sealed result of its own.
  derived(record, check_unsealed(value), if (is_first) kept)
}

# Calls `join` with the arguments written as they were, since rbind() takes
# names from them.
join_sealed <- function(join, code, values) {
  at <- Position(function(x) !is.null(cpp_record_of(x)), values)
  record <- opened(values[[at]])
  check_unsealed(values[-at])
  values[at] <- list(record$value)
  is_name <- vapply(code, is.symbol, NA)
  code[!is_name] <- lapply(values[!is_name], function(x) call("quote", x))
  named <- stats::setNames(values[is_name], as.character(code[is_name]))
  joined(record, eval(as.call(c(join, code)), named, globalenv()), at == 1)
}

#' @export
c.anti_sealed <- function(...) {
  record <- opened(..1)
  values <- list(...)
  check_unsealed(values[-1])
  values[1] <- list(record$value)
  joined(record, do.call(c, values, quote = TRUE), TRUE)
}

#' @export
rbind.anti_sealed <- function(..., deparse.level = 1) {
  join_sealed(rbind, as.list(substitute(list(...)))[-1], list(...))
}

#' @export
cbind.anti_sealed <- function(..., deparse.level = 1) {
  join_sealed(cbind, as.list(substitute(list(...)))[-1], list(...))
}

# Shapes

# An extent holds no draws if it has grown alike in every pass. Otherwise it is
# a sealed counter.
extents_given <- function(x, measure) {
  record <- opened(x)
  root <- record$root
  now <- measure(record$value)
  if (is.null(now) || isTRUE(record$is_extents)) return(now)
  measured <- function(value) {
    for (index in record$path) value <- try_or(value[[index[[1]]]])
    then <- measure(value)
    if (length(then) == length(now)) then else NA
  }
  start <- measured(root$start)
  pass <- root$guard$pass
  steps <- (now - start) / (start - measured(root$before_start))
  is_steady <- (now == start) %in% TRUE | steps %in% (pass - root$since - 0:1)
  if (all(is_steady)) return(now)
  # length() would read a result that has one element.
  age <- ifelse(is_steady, 0L, pass - 1L)
  counter <- new_sealed(root, now, age, list(NA), size = 2L)
  counter$is_extents <- TRUE
  counter$sealed
}

#' @export
length.anti_sealed <- function(x) extents_given(x, length)

#' @export
dim.anti_sealed <- function(x) extents_given(x, dim)

#' @export
names.anti_sealed <- function(x) names(opened(x)$value)

#' @export
dimnames.anti_sealed <- function(x) dimnames(opened(x)$value)

#' @export
is.numeric.anti_sealed <- function(x) is.numeric(opened(x)$value)

#' @export
is.matrix.anti_sealed <- function(x) is.matrix(opened(x)$value)

relabelled <- function(x, relabel, labels) {
  record <- opened(x)
  if (!record$is_shaped) shape_age(record)
  record$value <- relabel(record$value, check_unsealed(labels))
  record$is_shaped <- FALSE
  changed(record)
}

#' @export
`names<-.anti_sealed` <- function(x, value) relabelled(x, `names<-`, value)

#' @export
`dimnames<-.anti_sealed` <- function(x, value) {
  relabelled(x, `dimnames<-`, value)
}
