# From a group term such as `(x | a:b)` to each row's level, in old or new data.

# Before the data are read. `terms` are those left of the bar, `by` names the
# frame's columns that define the groups, and `variables` has all to evaluate.
read_bar <- function(bar) {
  label <- paste0("(", deparse1(bar), ")")
  terms <- formula_terms(stats::as.formula(call("~", bar[[2]]), baseenv()))
  factors <- crossed_factors(bar[[3]])
  if (!is.null(attr(terms, "offset"))) {
    abort("The group term ", ticked(label), " cannot hold an offset.")
  }
  by <- vapply(factors, column_label, "")
  list(
    name = paste(by, collapse = ":"), label = label, terms = terms, by = by,
    variables = c(variables_of(terms), factors)
  )
}

crossed_factors <- function(expression) {
  if (!call_name(expression) %in% c(":", "(")) return(list(expression))
  unlist(lapply(as.list(expression)[-1], crossed_factors))
}

# The `levels` that occur, in lme4's order, and the `index` of each row's.
group_levels <- function(term, frame) {
  index <- 1
  for (column in grouping_columns(term, frame)) {
    values <- if (is.factor(column)) as.integer(column) else unclass(column)
    distinct <- sort(unique(values))
    key <- (index - 1) * length(distinct) + match(values, distinct)
    index <- match(key, sort(unique(key)))
  }
  first <- match(seq_len(max(index)), index)
  labels <- lapply(unclass(frame)[term$by], function(x) level_labels(x[first]))
  list(levels = make.unique(joined_labels(labels)), index = index)
}

grouping_columns <- function(term, frame) {
  columns <- unclass(frame)[term$by]
  for (name in term$by) {
    if (!is.atomic(columns[[name]]) || NCOL(columns[[name]]) > 1) {
      abort(
        "The group term ", ticked(term$label), " needs one label for each ",
        "row, but ", ticked(name), " is ", describe(columns[[name]]), "."
      )
    }
  }
  columns
}

# as.character() would write 100000 as 1e+05, and round long codes together.
level_labels <- function(x) {
  labels <- as.character(x)
  if (is.numeric(x)) {
    whole <- is_whole(x)
    labels[whole] <- sprintf("%.0f", x[whole] + 0)
  }
  labels
}

joined_labels <- function(labels, sep = ":") {
  do.call(paste, c(unname(labels), sep = sep))
}

# Each new row's `index` among the fitted levels. An unseen level has NA there,
# and its label in `new_level`. A missing one has NA in both.
match_groups <- function(term, fitted, frame, allow_new) {
  first <- match(seq_along(term$levels), term$index)
  old <- lapply(unclass(fitted)[term$by], `[`, first)
  new <- grouping_columns(term, frame)
  key <- function(columns) joined_labels(Map(match_labels, columns, old))
  index <- match(key(new), key(old))
  unseen <- is.na(index) & !Reduce(`|`, lapply(new, is.na))
  new_level <- rep(NA_character_, length(index))
  new_level[unseen] <- joined_labels(lapply(new, function(column) {
    level_labels(column[unseen])
  }))
  if (any(unseen) && !allow_new) {
    abort(
      "`newdata` has the level ", listing(quoted(unique(new_level[unseen]))),
      " of ", ticked(term$name), ", which the fit has not seen. Set ",
      "`allow.new.levels = TRUE`, or leave the group terms out with ",
      "`re.form = NA`."
    )
  }
  list(index = index, new_level = new_level)
}

# Matches by label. If only one side is numbers, it matches by value too, since
# read.csv() turns the code "007" into 7.
match_labels <- function(new, old) {
  if (is.numeric(new) && is.numeric(old)) return(match(new, old))
  position <- match(level_labels(new), level_labels(old))
  if (is.numeric(new) || is.numeric(old)) {
    value <- function(x) suppressWarnings(as.double(level_labels(x)))
    left <- is.na(position)
    position[left] <- match(value(new[left]), value(old), incomparables = NA)
  }
  position
}
