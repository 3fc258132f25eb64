# The group terms of a mixed model: their designs and variables' names.

# Completes the terms from read_bar(). `spreads` are the sds of their columns.
group_terms <- function(model, family, contrasts) {
  if (length(model$groups) == 0) return(list())
  used <- model$weights > 0
  terms <- lapply(model$groups, function(term) {
    x <- model_matrix(
      term$terms, model$frame, contrasts_for(term$terms, contrasts),
      length(used)
    )
    spreads <- vapply(seq_len(ncol(x)), function(j) spread_of(x[used, j]), 0)
    term$variables <- NULL
    term <- c(term, group_levels(term, model$frame), list(
      x = matrix(x, nrow(x), dimnames = list(NULL, colnames(x))),
      columns = colnames(x), contrasts = attr(x, "contrasts"),
      spreads = spreads
    ))
    check_group_term(term, used, family)
    if (term$diagonal) single_column_terms(term) else list(term)
  })
  terms <- unlist(terms, recursive = FALSE)
  check_distinct_terms(terms)
  terms
}

# Uncorrelated effects become one term for each column. Each keeps the names of
# all the columns as `among`.
single_column_terms <- function(term) {
  lapply(seq_along(term$columns), function(j) {
    part <- list(
      x = term$x[, j, drop = FALSE], columns = term$columns[j],
      among = term$columns, spreads = term$spreads[j]
    )
    replace(term, names(part), part)
  })
}

check_group_term <- function(term, used, family) {
  subject <- paste("The group term", ticked(term$label))
  if (ncol(term$x) == 0) abort(subject, " has no intercept and no slope.")
  check_limit(
    choose(ncol(term$x) + 1, 2), "coefficients",
    paste("The number of sds and correlations of", ticked(term$label)),
    "Check that the grouping factor is on the right of the `|`."
  )
  seen <- unique(term$index[used])
  if (length(seen) == 1) {
    abort(
      subject, " has only the level ", quoted(term$levels[seen]), " in the ",
      "rows used, so it has no variance to estimate. Drop it from `formula`."
    )
  }
  if (length(seen) == sum(used) && isTRUE(family$normal_errors) &&
        is.null(term$predictor)) {
    abort(
      subject, " has a level for each row, so its variance cannot be told ",
      "apart from `sigma`. Drop it from `formula`."
    )
  }
}

check_distinct_terms <- function(terms) {
  for (i in seq_along(terms)) {
    for (earlier in terms[seq_len(i - 1)]) {
      term <- terms[[i]]
      shared <- intersect(term$columns, earlier$columns)
      alike <- setequal(term$by, earlier$by) &&
        identical(term$predictor, earlier$predictor)
      if (alike && length(shared) > 0) {
        abort(
          "The group terms ", ticked(earlier$label), " and ",
          ticked(term$label), " both give each level of ", ticked(term$name),
          " its own ", ticked(shared[1]), ". Keep it in only one of them.",
          if (!identical(term$columns, earlier$columns)) {
            " A slope without an intercept is written `(0 + x | g)`."
          }
        )
      }
    }
  }
}

# Gives each term the names of its `sd`, `cor` and `effects`, as brms writes
# them. None repeats another, or any name that is `taken`.
name_group_variables <- function(terms, taken) {
  distinct <- function(names) {
    all <- make.unique(c(taken, names), sep = "_")
    names <- all[length(taken) + seq_along(names)]
    taken <<- all
    names
  }
  lapply(terms, function(term) {
    group <- plain_name(term$name)
    columns <- make.unique(plain_name(term$columns), sep = "_")
    levels <- gsub("[][[:space:],\"]", ".", term$levels)
    if (length(term$by) > 1) levels <- chartr(":", "_", levels)
    levels <- make.unique(levels, sep = "_")
    q <- length(columns)
    later <- rep(seq_len(q), seq_len(q) - 1)
    earlier <- sequence(seq_len(q) - 1)
    shown <- paste0(column_prefix(term), columns)
    term$sd <- distinct(sprintf("sd_%s__%s", group, shown))
    term$cor <- distinct(
      sprintf("cor_%s__%s__%s", group, shown[earlier], shown[later])
    )
    group <- paste0(group, sub("(.+)_", "__\\1", column_prefix(term)))
    group <- rep(group, each = length(levels))
    effects <- paste0(
      "r_", group, "[", levels, ",", rep(columns, each = length(levels)), "]"
    )
    term$effects <- matrix(
      distinct(effects), ncol = q, dimnames = list(term$levels, term$columns)
    )
    term
  })
}

# Without the characters that posterior and tidybayes read as an index.
plain_name <- function(x) {
  letters <- c(
    "+" = "P", "-" = "M", "*" = "MU", "/" = "D", "^" = "E", "=" = "EQ"
  )
  for (sign in names(letters)) x <- gsub(sign, letters[[sign]], x, fixed = TRUE)
  gsub("[][()[:space:],\"'`?]", "", x)
}
