# From a group term such as `(x | a:b)` to each row's level, in old or new data.

# Before the data are read. `terms` are those left of the bar, `by` names the
# frame's columns that define the groups, and `variables` has all to evaluate.
read_bar <- function(bar) {
  diagonal <- call_name(bar) == "diag"
  label <- deparse1(if (diagonal) bar else call("(", bar))
  if (diagonal) bar <- bar[[2]]
  terms <- formula_terms(stats::as.formula(call("~", bar[[2]]), baseenv()))
  factors <- crossed_factors(bar[[3]])
  if (!is.null(attr(terms, "offset"))) {
    abort("The group term ", ticked(label), " cannot hold an offset.")
  }
  by <- vapply(factors, column_label, "")
  list(
    name = paste(by, collapse = ":"), label = label, terms = terms, by = by,
    variables = c(variables_of(terms), factors), diagonal = diagonal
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

# as.character() would write 100000 as 1e+05, and round long codes together. It
# would also leave out the time of day if every row had midnight.
level_labels <- function(x) {
  if (inherits(x, "POSIXct")) {
    return(sub(" 00:00:00$", "", format(x, "%Y-%m-%d %H:%M:%S")))
  }
  labels <- as.character(x)
  if (is.numeric(x)) {
    whole <- is_whole(x)
    labels[whole] <- sprintf("%.0f", x[whole] + 0)
  }
  labels
}

# Labels that differ whenever the values do. Two times may print alike, as in
# the hour that is repeated when the clocks go back.
level_identities <- function(x) {
  if (is_text(x)) return(as.character(x))
  values <- as.double(unclass(x))
  ifelse(is_whole(values), sprintf("%.0f", values), sprintf("%.17g", values))
}

# Each new row's `index` among the fitted levels. An unseen level has NA there,
# and its identity in `new_level`. A missing one has NA in both.
match_groups <- function(term, fitted, frame, allow_new) {
  first <- match(seq_along(term$levels), term$index)
  old <- lapply(unclass(fitted)[term$by], `[`, first)
  new <- grouping_columns(term, frame)
  key <- function(columns) joined_labels(Map(match_labels, columns, old))
  index <- match(key(new), key(old))
  unseen <- is.na(index) & !Reduce(`|`, lapply(new, is.na))
  new_level <- rep(NA_character_, length(index))
  unseen_as <- function(write) {
    joined_labels(lapply(new, function(column) write(column[unseen])))
  }
  new_level[unseen] <- unseen_as(level_identities)
  if (any(unseen) && !allow_new) {
    abort(
      "`newdata` has the level ",
      listing(quoted(unique(unseen_as(level_labels)))),
      " of ", ticked(term$name), ", which the fit has not seen. Set ",
      "`allow.new.levels = TRUE`, or leave the group terms out with ",
      "`re.form = NA`."
    )
  }
  list(index = index, new_level = new_level)
}

# Matches by value, or by label if either side is text. Text and numbers match
# by value too, since read.csv() turns the code "007" into 7.
match_labels <- function(new, old) {
  if (!is_text(new) && !is_text(old)) return(match(unclass(new), unclass(old)))
  labels <- level_labels(old)
  position <- match(level_labels(new), labels)
  if (!is_text(old)) {
    distinct <- labels[!duplicated(unclass(old))]
    unclear <- intersect(labels[position], distinct[duplicated(distinct)])
    if (length(unclear) > 0) {
      abort(
        "The text ", quoted(unclear[1]), " in `newdata` stands for more than ",
        "one fitted level. Give that column the class that it had in the fit."
      )
    }
  }
  if (is.numeric(new) || is.numeric(old)) {
    value <- function(x) suppressWarnings(as.double(level_labels(x)))
    if (is.numeric(new)) check_enough_digits(new, value(unique(old)))
    left <- is.na(position)
    position[left] <- match(value(new[left]), value(old), incomparables = NA)
  }
  position
}

# Long codes that were read as numbers have lost their last digits, so one
# number may match several levels.
check_enough_digits <- function(new, levels) {
  unclear <- intersect(new[is_rounded(new)], levels[duplicated(levels)])
  if (length(unclear) > 0) {
    abort(
      "The number ", level_labels(unclear[1]), " in `newdata` has too few ",
      "digits to tell the fitted levels apart. Read that column as text, or ",
      "as 64-bit integers."
    )
  }
}
