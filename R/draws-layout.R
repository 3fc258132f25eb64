# Reads the chains' structure from the index columns of any data frame.

# Returns draws_layout() with the `variables` as doubles, sorted by group, chain
# and iteration, and with the `scores` if `x` has any.
read_draws <- function(x, variables = NULL) {
  if (!is.data.frame(x)) refuse("x", "a data frame of draws, or replicates", x)
  layout <- draws_layout(x)
  layout$variables <- in_order(
    unclass(x)[variable_columns(x, variables)], layout
  )
  layout$scores <- read_scores(x, layout)
  layout
}

# For callers that can do without the chains' structure.
read_draws_or_null <- function(x, variables) {
  tryCatch(read_draws(x, variables), antithetic_error = function(error) NULL)
}

in_order <- function(columns, layout) {
  Map(function(column, name) {
    if (!(is.numeric(column) || is.logical(column)) || NCOL(column) > 1) {
      abort(
        "Column ", ticked(name), " of the draws must be a numeric vector, not ",
        describe(column), ". Drop it, or start its name with a dot."
      )
    }
    as.double(if (is.null(layout$order)) column else column[layout$order])
  }, columns, names(columns))
}

# The positions of `variables` among the columns, or of all variables if NULL.
variable_columns <- function(x, variables) {
  usable <- !startsWith(names(x), ".")
  # write.csv() adds row numbers, which come back as a first column.
  if (names(x)[1] %in% c("X", "V1", "") && is.integer(x[[1]])) {
    usable[1] <- inherits(x, "anti_draws") || anyDuplicated(x[[1]]) > 0
  }
  if (!any(usable)) abort("The draws have no variables.")
  if (is.null(variables)) return(which(usable))
  if (!is.character(variables) || length(variables) == 0) {
    refuse("variables", "names of variables", variables)
  }
  match_variables(variables, replace(names(x), !usable, NA))
}

# A name that is no column's stands for all its elements: "theta" selects
# `theta[1]`, `theta[2]` and so on.
match_variables <- function(variables, names) {
  exact <- match(variables, names, incomparables = NA)
  if (!anyNA(exact)) return(exact)
  found <- as.list(exact)
  found[is.na(exact)] <- lapply(variables[is.na(exact)], elements_of, names)
  unknown <- variables[lengths(found) == 0]
  if (length(unknown) > 0) {
    abort("The draws have no variable ", listing(ticked(unknown)), ".")
  }
  unique(unlist(found))
}

# The effects of a regression's terms, which summaries leave out.
single_level_columns <- function(x) {
  effects <- lapply(model_terms(spec_of(x)), `[[`, "effects")
  intersect(unlist(effects, use.names = FALSE), names(x))
}

# Returns the `order` that sorts the rows (NULL if they are sorted), the
# `iterations` of a chain, their number `n`, the `chains`' numbers, and the
# number `k` of chains in a group.
draws_layout <- function(x) {
  index <- read_index(x)
  order <- order(index$.group, index$.chain, index$.iteration)
  if (is.unsorted(order)) {
    index <- lapply(index, `[`, order)
  } else {
    order <- NULL
  }
  n <- sum(index$.chain == index$.chain[1] & index$.group == index$.group[1])
  firsts <- seq.int(1, nrow(x), by = n)
  iterations <- index$.iteration[seq_len(n)]
  if (anyDuplicated(iterations) > 0) {
    abort(
      "The draws repeat a `.chain` and `.iteration`. To pool separate runs, ",
      "give each its own `.group` numbers."
    )
  }
  lasts <- pmin(firsts + n - 1, nrow(x))
  group <- index$.group[firsts]
  if (nrow(x) %% n != 0 || any(index$.iteration != iterations) ||
        any(index$.chain[firsts] != index$.chain[lasts]) ||
        any(group != index$.group[lasts])) {
    abort(
      "Every `.chain` must have the same values of `.iteration`. To estimate ",
      "over part of the draws, add an indicator variable; do not filter rows."
    )
  }
  sizes <- rle(group)$lengths
  if (any(sizes != sizes[1])) {
    abort("Every `.group` must have the same number of chains.")
  }
  list(
    order = order, iterations = iterations, n = n,
    chains = index$.chain[firsts], k = sizes[1]
  )
}

read_index <- function(x) {
  absent <- setdiff(index_columns, names(x))
  if (length(absent) > 0) {
    abort("The draws lack the column ", listing(ticked(absent)), ".")
  }
  if (nrow(x) == 0) abort("The draws have no rows.")
  index <- unclass(x)[index_columns]
  for (name in index_columns) {
    if (!is.numeric(index[[name]]) || anyNA(index[[name]])) {
      abort("Column `", name, "` must hold numbers, with none missing.")
    }
  }
  index
}

# The variables that rstanarm's `pars` and `regex_pars` choose, or NULL if both
# are NULL. For a regression, `pars` may also name a kind of parameter.
picked_variables <- function(x, pars, regex_pars = NULL) {
  if (is.null(pars) && is.null(regex_pars)) return(NULL)
  spec <- spec_of(x)
  intercept <- intersect(spec$coefficients, "(Intercept)")
  kinds <- list(
    alpha = intercept, beta = setdiff(spec$coefficients, intercept),
    varying = single_level_columns(x)
  )
  if (is.character(pars) && !is.null(spec)) {
    kinds <- kinds[!names(kinds) %in% stems(names(x))]
    pars <- unlist(lapply(pars, function(name) kinds[[name]] %||% name))
  }
  if (is.null(regex_pars)) return(pars)
  if (!is.character(regex_pars)) refuse("regex_pars", "text", regex_pars)
  all <- names(x)[variable_columns(x, NULL)]
  matched <- unlist(lapply(regex_pars, grep, all, value = TRUE))
  if (length(matched) == 0) {
    abort(
      "No variable matches `regex_pars`, ", listing(quoted(regex_pars)), "."
    )
  }
  unique(c(pars, matched))
}
