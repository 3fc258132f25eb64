# Reads the values of a sampler's runs as draws.

# Returns the `chains`, each a matrix of iterations by variables, and the parts
# of each run that were set `aside`. A run that holds several chains gives them
# all.
read_runs <- function(values, stem, variables, along) {
  runs <- Map(chains_in, values, seq_along(values), stem)
  check_alike(runs)
  chains <- unlist(runs, recursive = FALSE)
  if (length(runs) > 1 && identical(runs[[1]], runs[[2]])) {
    abort(
      "Runs 1 and 2 of `expr` gave the same value. Either it draws nothing, ",
      "or it sets a seed of its own, as compiled samplers may. Give it the ",
      "call that samples, and any such seed as `sample.int(1e9, 1)`."
    )
  }
  first <- chains[[1]]
  parts <- sort_parts(runs, variables, along)
  axes <- parts$axes
  columns <- lapply(chains, function(chain) {
    do.call(cbind, Map(as_columns, chain[names(axes)], axes, names(axes)))
  })
  names <- colnames(columns[[1]])
  if (attr(first, "bare")) names <- bare_names(first[[1]], names)
  check_variable_names(names, "The names of the variables that `expr` returns")
  keep <- chosen_variables(names, variables)
  list(
    chains = lapply(columns, function(x) x[, keep, drop = FALSE]),
    variables = names[keep], others = parts$others,
    aside = lapply(runs, function(x) Filter(is.atomic, x[[1]][parts$others]))
  )
}

# The chains in one run's value, each as a flat list of named parts.
chains_in <- function(value, run, stem) {
  if (inherits(value, "draws")) {
    check_installed("posterior", "to read its draws")
    if (!is.null(stats::weights(value))) {
      abort("Run ", run, " of `expr` gave weighted draws. Resample them first.")
    }
    value <- asplit(unclass(posterior::as_draws_array(value)), 2)
    oldClass(value) <- "mcmc.list"
  }
  chains <- if (inherits(value, "mcmc.list")) unclass(value) else list(value)
  lapply(unname(c(chains)), function(chain) {
    chain <- by_variable(chain)
    listed <- is.list(chain) && !is.null(names(chain))
    parts <- if (listed) chain else stats::setNames(list(chain), stem)
    parts <- flat_parts(parts)
    by_rows <- is.data.frame(chain) || !is.list(chain) && length(dim(chain)) < 3
    check_may_be_draws(chain, parts, run, by_rows)
    structure(parts, by_rows = by_rows, bare = !listed)
  })
}

# Turns a list with a state for each iteration into a list for each variable.
by_variable <- function(states) {
  if (!is.list(states) || length(states) < 2 || !is.null(names(states))) {
    return(states)
  }
  names <- unique(lapply(states, function(x) if (is.list(x)) names(x)))
  if (length(names) > 1 || is.null(names[[1]])) return(states)
  lapply(stats::setNames(nm = names[[1]]), function(x) lapply(states, `[[`, x))
}

# A list in a list gives parts such as `post.beta`. A list with a number or an
# array for each iteration becomes one array.
flat_parts <- function(parts, prefix = "") {
  names <- paste0(prefix, ifelse(nzchar(names(parts)), names(parts), "part"))
  flat <- Map(function(part, name) {
    if (is.list(part) && length(part) > 0 && !is.null(names(part))) {
      return(flat_parts(part, paste0(name, ".")))
    }
    stackable <- is.list(part) && all(vapply(part, is_numbers, NA)) &&
      length(unique(lapply(part, extents_of))) == 1
    if (stackable) part <- simplify2array(part)
    if (is_numbers(part)) part <- unclass(part)
    stats::setNames(list(part), name)
  }, unname(as.list(unclass(parts))), make.unique(names))
  unlist(flat, recursive = FALSE) %||% list()
}

check_may_be_draws <- function(value, parts, run, by_rows) {
  long <- vapply(parts, function(part) {
    is_numbers(part) && (if (by_rows) NROW(part) else length(part)) > 1
  }, NA)
  # A vector such as c(mu = 1, sigma = 2) is a summary.
  labels <- if (is.atomic(value)) names(value)
  labelled <- are_labels(labels) && length(labels) < 30 &&
    !any(is_plain_number(labels))
  if (any(long) && !labelled) return()
  abort(
    "Run ", run, " of `expr` gave ", describe(value), ", which holds no ",
    "draws. ",
    if (is.function(value)) "Call the function. ",
    if (is.null(value)) "End the script with the name of its result. ",
    "`anti_run()` needs a vector, a matrix or data frame with a row for each ",
    "iteration, a coda object, or a named list of those. For one result from ",
    "each run, use `anti_replicate()`."
  )
}

check_alike <- function(runs) {
  outline_of <- function(run) lapply(run, names)
  for (run in seq_along(runs)[-1]) {
    if (identical(outline_of(runs[[run]]), outline_of(runs[[1]]))) next
    words <- vapply(runs[c(run, 1)], function(chains) {
      parts <- listing(ticked(names(chains[[1]])))
      paste(counted(length(chains), "chain"), "of", parts)
    }, "")
    abort(
      "Run ", run, " of `expr` gave ", words[1], ", but run 1 gave ", words[2],
      "."
    )
  }
}

# A matrix with a row for each position along `axis`.
axis_first <- function(x, axis) {
  extents <- extents_of(x)
  if (axis > 1) x <- aperm(x, c(axis, seq_along(extents)[-axis]))
  matrix(as.double(x), extents[axis])
}

as_columns <- function(part, axis, name) {
  columns <- axis_first(part, axis)
  colnames(columns) <- cell_names(
    sub("^[.]+", "", name), extents_of(part)[-axis], dimnames(part)[-axis]
  )
  columns
}

# A matrix that is returned alone keeps its own column names, where it has them.
bare_names <- function(part, names) {
  own <- if (is.matrix(part) && ncol(part) == length(names)) colnames(part)
  usable <- !is.na(own) & nzchar(own) & !startsWith(as.character(own), ".")
  make.unique(replace(names, which(usable), own[usable]))
}
