# States in the shape that an update(state) takes: a vector, or a list of
# vectors and arrays. The engine and the draws hold a state as a row of numbers.

is_state_list <- function(x) is.list(x) && !is.data.frame(x)

# A list of lists has one state for each chain.
listed_states <- function(x) {
  several <- length(x) > 0 && is.null(names(x)) && all(vapply(x, is.list, NA))
  if (several) x else list(x)
}

# The first state in `init`, which sets the shape of all others.
state_shape <- function(init, name = "init") {
  if (!is_state_list(init)) {
    if (is.null(init)) refuse(name, "a starting state", init)
    if (is.null(dim(init)) && is.atomic(init)) return(init)
    return(drop_row(as_states(init, name)))
  }
  shape <- listed_states(init)[[1]]
  if (length(shape) == 0) refuse(name, "a list with some elements", shape)
  check_variable_names(
    names(shape) %||% "", paste0("The names in `", name, "`")
  )
  for (part in names(shape)) {
    shape[[part]] <- check_part(shape[[part]], paste0(name, "$", part))
  }
  shape
}

check_part <- function(value, name) {
  if (inherits(value, "Matrix")) value <- as.matrix(value)
  usable <- is_numbers(value) && length(value) > 0
  if (usable && all(is.finite(value))) return(value)
  abort(
    "`", name, "` must be a vector or array of finite numbers, not ",
    describe(if (usable) value[!is.finite(value)][1] else value),
    ". For a state that holds anything else, give the loop to `anti_run()`."
  )
}

drop_row <- function(states) stats::setNames(c(states[1, ]), colnames(states))

# `mu`, `theta[1]`, `S[1,2]`, in the order of the numbers.
shape_variables <- function(shape) {
  names <- lapply(names(shape), function(part) {
    value <- shape[[part]]
    if (length(dim(value)) < 2) return(indexed(part, length(value), FALSE))
    cells <- unname(asplit(arrayInd(seq_along(value), dim(value)), 2))
    paste0(part, "[", do.call(paste, c(cells, sep = ",")), "]")
  })
  check_variable_names(unlist(names), "The names of the variables")
}

# `init` with its lists turned into rows of numbers, ready for as_states().
flatten_states <- function(init, shape, name = "init") {
  if (is.null(shape)) return(init)
  if (is.logical(init)) return(init + 0)
  if (!is_state_list(init)) return(init)
  if (!is.list(shape)) refuse(name, "a vector or a matrix", init)
  rows <- lapply(listed_states(init), function(state) {
    state <- tryCatch(
      conform_state(state, shape, subject = "it has"),
      antithetic_error = function(e) {
        abort("`", name, "` has the wrong shape: ", conditionMessage(e))
      }
    )
    as.double(unlist(state, use.names = FALSE))
  })
  `colnames<-`(do.call(rbind, rows), shape_variables(shape))
}

# Gives a state the order, names and extents of `shape`, or says how it differs.
# A vector is put in order by its names, unless `words` has none of them.
conform_state <- function(state, shape, words = NULL, subject = NULL) {
  differs <- function(found, wanted) {
    abort(
      subject %||% "the state changed shape. `update` returned", " ", found,
      ", where the model's `init` has ", wanted, "."
    )
  }
  conform_part <- function(value, example, name = NULL) {
    if (inherits(value, "Matrix")) value <- as.matrix(value)
    if (!same_extents(value, example)) {
      found <- c(if (!is.null(name)) paste(ticked(name), "as"), outline(value))
      differs(paste(found, collapse = " "), outline(example))
    }
    trusted <- is.null(words) || any(names(example) %in% words)
    with_layout(in_order_of(value, example, trusted), example)
  }
  if (!is.list(shape)) return(conform_part(state, shape))
  same_parts <- is.list(state) && length(state) == length(shape) &&
    (is.null(names(state)) || setequal(names(state), names(shape)))
  if (!same_parts) differs(outline(state, shape), outline(shape, state))
  parts <- unclass(state)[if (is.null(names(state))) TRUE else names(shape)]
  parts <- Map(conform_part, parts, shape, names(shape))
  attributes(parts) <- own_attributes(state)
  with_layout(parts, shape)
}

# Puts the elements, rows or columns of `value` in the order of the example's,
# wherever they have the same names. A plain vector's names must be `trusted`.
in_order_of <- function(value, example, trusted) {
  labels_of <- function(x) {
    if (is.null(dim(x))) return(list(names(x)))
    (dimnames(x) %||% vector("list", length(dim(x))))[dim(x) != 1]
  }
  if (length(value) == 1 || is.null(dim(value)) && !trusted) return(value)
  extents <- extents_of(value)[extents_of(value) != 1]
  orders <- Map(function(found, wanted, extent) {
    same <- are_labels(wanted) && setequal(found, wanted)
    if (same) match(wanted, found) else seq_len(extent)
  }, labels_of(value), labels_of(example), extents)
  value[] <- do.call(`[`, c(list(array(value, extents)), unname(orders)))
  value
}

with_layout <- function(value, example) {
  layout <- attributes(example)
  layout <- layout[names(layout) %in% layout_attributes]
  `attributes<-`(value, c(layout, own_attributes(value)))
}

# The engine rebuilds a state from its numbers. Attributes that were computed
# from other numbers would then be out of date.
check_no_stale_attributes <- function(shape, when) {
  parts <- c(list(shape), if (is.list(shape)) shape)
  names <- unlist(lapply(parts, function(x) names(own_attributes(x))))
  names <- names[!startsWith(as.character(names), "scaled:")]
  if (length(names) > 0) {
    abort(
      "The model's `init` has the attribute ", ticked(names[1]), ", which ",
      "cannot be kept ", when, ". Make it an element of the state."
    )
  }
}

# Extents of 1 do not count, so the one-column result of %*% passes as a vector.
same_extents <- function(value, shape) {
  extents <- function(x) {
    all <- unname(dim(x) %||% length(x))
    as.double(all[all != 1])
  }
  is_numbers(value) && identical(extents(value), extents(shape))
}

# Of a list's names, those that `other` lacks come first, so that they are seen.
outline <- function(x, other = NULL) {
  if (is.list(x) && !is.null(names(x))) {
    names <- names(x)[order(names(x) %in% names(other))]
    return(paste("a list of", listing(ticked(names))))
  }
  if (is.list(x)) return(paste("a list of length", length(x)))
  if (is_numbers(x) && length(x) == 1) "one number" else describe(x)
}
