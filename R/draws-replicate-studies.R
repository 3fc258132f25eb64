# Divides records into studies, one for each cell of `by`, and finds the group
# of each record.

# Returns the records' `columns`, `take` and `failed`, and:
# * `variables`: the names of the columns that can be summarised;
# * `keys`: the columns of `by`, with an element for each cell;
# * `cells`: for each, its `rows` in the replicates' order, the `group` of each,
#   the `sizes` that the groups were run with, and the number `lost`.
read_studies <- function(x, by = NULL, along = NULL, any_values = FALSE) {
  records <- read_records(x, by, along, any_values)
  keys <- records$columns[check_by(by, names(records$columns))]
  cell <- cell_numbers(keys, length(records$failed))
  others <- records$columns[setdiff(names(records$columns), by)]
  counters <- counters_among(others, cell, records$is_table)
  others <- others[setdiff(names(others), names(counters))]
  labels <- if (records$is_table) Filter(is_label, others)
  if (is.null(by)) check_one_condition(labels, counters)
  if (records$is_table) check_no_spoilt_numbers(others)
  variables <- as.character(names(Filter(is_numbers, others)))
  if (length(variables) == 0 && !any_values) {
    refuse("x", "replicates that are numbers", plain_replicates(x))
  }
  counter <- if (length(counters) > 0 && !anyNA(counters[[1]])) counters[[1]]
  cells <- cell_studies(records, cell, counter, labels)
  for (name in names(Filter(is.character, keys))) {
    warn_of_stray_levels(unique(stats::na.omit(keys[[name]])), name)
  }
  warn_of_few_groups(cells)
  firsts <- match(seq_along(cells), cell)
  c(records[c("columns", "take", "failed")], list(
    variables = variables, cells = cells,
    keys = lapply(keys, function(key) unname(key[firsts]))
  ))
}

# One stray word makes read.csv() take a whole column for text.
check_no_spoilt_numbers <- function(columns) {
  for (name in names(Filter(is.character, columns))) {
    values <- unique(stats::na.omit(columns[[name]]))
    stray <- values[!is_plain_number(trimws(values))]
    if (length(stray) > 0 && length(values) > 10 * length(stray)) {
      abort(
        "Column ", ticked(name), " is numbers but for ", listing(quoted(stray)),
        ", so it is text. Make those NA, or correct them."
      )
    }
  }
}

check_by <- function(by, names) {
  if (is.null(by)) return(character())
  if (!is.character(by) || anyNA(by) || anyDuplicated(by) > 0) {
    refuse("by", "NULL or names of different columns", by)
  }
  check_columns(by, "by", names)
}

check_columns <- function(wanted, argument, names) {
  absent <- setdiff(wanted, names)
  if (length(absent) == 0) return(wanted)
  abort(
    ticked(argument), " names ", listing(ticked(absent)), ", which `x` lacks.",
    if (length(names) > 0) paste0(" It has ", listing(ticked(names), 12), "."),
    if (any(paste0(absent, 1) %in% names)) {
      " If each replicate is a table, name its column of methods in `by`."
    }
  )
}

# Cells are numbered in the sorted order of their keys. NA is a value too.
cell_numbers <- function(keys, rows) {
  cell <- rep(1L, rows)
  for (key in keys) {
    levels <- unique(key)
    # This order is the same in every locale, but needs a known encoding.
    sortable <- if (is.character(levels)) enc2utf8(levels) else levels
    level <- match(key, levels[order(sortable, method = "radix")])
    joint <- (cell - 1) * length(levels) + level
    cell <- match(joint, sort(unique(joint)))
  }
  cell
}

# Conditions ----

# Whether a column seems to name methods or conditions. Those have about the
# same number of rows at each level, which outcomes and notes seldom do.
is_label <- function(column) {
  if (!is.character(column) && !is.factor(column)) return(FALSE)
  counts <- level_counts(column[!is.na(column)])
  length(counts) > 1 && min(counts) >= max(5, 0.7 * max(counts)) &&
    2 * sum(counts) > length(column)
}

level_counts <- function(x) tabulate(match(x, unique(x)))

check_one_condition <- function(labels, counters) {
  repeated <- Filter(function(x) anyDuplicated(x, NA) > 0, counters)
  if (length(labels) > 0) {
    abort(
      "The rows of `x` seem to be from several methods or conditions, which ",
      listing(ticked(names(labels))), " would tell apart. Set `by = ",
      deparse1(names(labels)), "`, or `by = character()` to pool them."
    )
  } else if (length(repeated) > 0) {
    abort(
      "The numbers in ", ticked(names(repeated)[1]), " repeat, so the rows of ",
      "`x` seem to be from several conditions. Name their columns in `by`, or ",
      "set `by = character()` to pool them."
    )
  }
}

# Columns that number the replicates ----

# Returns the columns that number the replicates, as numbers from 1. The best
# guide to the order comes first: a column that starts again in each condition
# is better than one that numbers the rows. Only in a table can several records
# of a cell have the same number.
counters_among <- function(columns, cell, is_table = FALSE) {
  if (length(columns) < 2) return(list())
  named <- grepl(counter_pattern, names(columns), ignore.case = TRUE)
  # write.csv() adds row numbers, which come back as a first column.
  expected <- named
  expected[1] <- named[1] || names(columns)[1] %in% c("X", "...1")
  counters <- Map(as_counter, columns, expected, list(cell), is_table)
  found <- lengths(counters) > 0
  distinct <- lengths(lapply(counters[found], unique))
  counters[found][order(distinct == length(cell), -distinct, !named[found])]
}

counter_pattern <- paste0(
  "^[.]?(i|id|index|(i_?)?(rep|repl|replicate|replication|repetition|sim|",
  "simulation|iter|iteration|run|trial|dataset)([._]?(id|i|no|num|number))?)$"
)

# Returns NULL unless `column` is a counter. Less evidence is needed if it is
# `expected` to be one, because of its name.
as_counter <- function(column, expected, cell, may_repeat) {
  if (expected && (is.character(column) || is.factor(column))) {
    column <- utils::type.convert(as.character(column), as.is = TRUE)
  }
  if (!may_count(utils::head(column)) || !may_count(column)) return(NULL)
  known <- !is.na(column)
  number <- as.double(column[known])
  if (length(number) < if (expected) 2 else 20 * max(cell)) return(NULL)
  if (!is_numbering(number, cell[known], expected, may_repeat)) return(NULL)
  as.double(column) + (min(number) == 0)
}

# Tells a counter from an outcome that is a count. Such an outcome repeats its
# values unevenly. It has no repeats only if it leaves most of its range empty,
# since n random values that fill a share f of their range have about n f / 2
# repeats.
is_numbering <- function(number, cell, expected, may_repeat) {
  distinct <- length(unique(number))
  filled <- distinct / (diff(range(number)) + 1)
  counts <- level_counts(cell + max(cell) * number)
  if (max(counts) > 1) {
    even <- mean(counts == max(counts)) > 0.5
    return(all(expected, may_repeat, even, distinct >= 10, filled > 0.1))
  }
  filled > 0.5 ||
    expected && (length(number) * filled > 20 || !is.unsorted(number))
}

may_count <- function(x) {
  is.numeric(x) && all(x >= 0 & x < 2^31 & x == round(x), na.rm = TRUE)
}

# Groups ----

cell_studies <- function(records, cell, counter, labels) {
  design <- records$design
  restarts <- anyDuplicated(counter) > 0
  if (records$lost > 0 && max(cell) == 1 && !restarts) {
    design <- design %||% replicate_design(length(cell) + records$lost)
  }
  numbered <- !is.null(counter) && if (is.null(design)) {
    restarts || max(cell) == 1
  } else {
    !restarts && max(counter) <= design[["n"]]
  }
  number <- if (numbered) {
    counter
  } else if (is.null(design)) {
    places_in_cells(cell, counter %||% records$number, labels)
  } else {
    records$number
  }
  rows <- order(number)
  cells <- lapply(unname(split(rows, cell[rows])), function(rows) {
    own <- design %||%
      replicate_design(planned_number(number[rows], if (numbered) max(number)))
    c(list(rows = rows), groups_of(number[rows], own))
  })
  with_losses(cells, records$lost, !is.null(design) || max(cell) == 1)
}

# The rank of each row in its cell. If a cell pools several methods, each is
# ranked separately, so that the rows of one replicate stay together. A label
# counts as a method only if its levels are exactly balanced, which shows that
# it was planned.
places_in_cells <- function(cell, order, labels) {
  planned <- Filter(function(x) length(unique(level_counts(x))) == 1, labels)
  if (length(planned) > 0) {
    cell <- cell_numbers(c(list(cell), planned), length(cell))
  }
  places <- integer(length(cell))
  places[order(cell, order)] <- sequence(tabulate(cell))
  places
}

# Guesses how many replicates a cell had, since its last ones may have been
# filtered out. A cell that nearly reaches the `largest` number of any cell is
# taken to have had that many. A cell with gaps is taken to have had a round
# number, if its share of gaps makes that likely. A wrong guess shifts the
# groups a little, and overstates the error.
planned_number <- function(number, largest) {
  last <- max(number)
  if (is.null(largest)) return(last)
  gaps <- 1 - length(unique(number)) / last
  if (last > 0.98 * largest || gaps^(largest - last) > 1e-4) last <- largest
  step <- 10^max(leading_place(last) - 1, 1)
  rounded <- step * ceiling(last / step)
  if (gaps^(rounded - last) > 1e-4) rounded else last
}

# `number` is sorted. Rows that fall in few of the design's groups, such as a
# block of them, are grouped afresh. That can only overstate the error.
groups_of <- function(number, design) {
  sizes <- group_sizes(design)
  group <- findInterval(number - 1, cumsum(sizes)) + 1L
  places <- cumsum(!duplicated(number))
  n <- places[length(places)]
  if (length(unique(group)) < min(10, length(sizes))) {
    afresh <- groups_of(places, replicate_design(n))
    return(replace(afresh, "gaps", design[["n"]] - n))
  }
  list(group = group, sizes = sizes, gaps = design[["n"]] - n)
}

# na.omit() keeps the places of the rows that it drops, but not their cells.
# Only gaps in the replicates' numbers can show those.
with_losses <- function(cells, lost, in_every_cell) {
  gaps <- vapply(cells, `[[`, 0, "gaps")
  if (lost == 0 || in_every_cell) return(lapply(cells, c, list(lost = lost)))
  if (sum(gaps) != lost) {
    abort(
      "`na.omit()` removed ", counted(lost, "row"), " from `x`, and their ",
      "cells of `by` are unknown. Give the table with those rows in it."
    )
  }
  Map(function(cell, lost) c(cell, list(lost = lost)), cells, gaps)
}

warn_of_few_groups <- function(cells) {
  groups <- min(vapply(cells, function(cell) length(unique(cell$group)), 0))
  if (groups >= 10) return()
  warn(
    "The replicates", if (length(cells) > 1) " in a cell of `by`", " have ",
    "only ", counted(groups, "group"), ", too few for reliable errors. Raise ",
    "`n`, or lower `k`.",
    class = "antithetic_short_run"
  )
}

# Results ----

# The values of a cell's `variables`, which must be in the order of their run.
cell_values <- function(studies, cell, variables) {
  lapply(stats::setNames(nm = variables), function(name) {
    values <- as.double(studies$columns[[name]][cell$rows])
    check_not_a_chain(values, length(cell$sizes), name)
    values
  })
}

cell_grouping <- function(cell, kept) {
  grouping_of(cell$group[kept], sum(cell$sizes))
}

# The columns of one table, from a matrix for each cell. The row names go in
# the column `label`, and `cell` has each row's cell.
bound_cells <- function(parts, label) {
  numbers <- do.call(rbind, parts)
  labels <- stats::setNames(list(rownames(numbers)), label)
  rownames(numbers) <- NULL
  cell <- rep(seq_along(parts), vapply(parts, nrow, 0))
  c(labels, lapply(matrix_rows(t(numbers)), unname), list(cell = cell))
}

# A table with the `keys` first, and then those `columns` that `shown` names.
keyed_table <- function(keys, columns, shown, class) {
  clash <- intersect(names(keys), shown)
  if (length(clash) > 0) {
    abort(
      "`by` names ", listing(ticked(clash)), ", but the result has its own ",
      "column of that name. Rename it in `x`."
    )
  }
  structure(
    as_table(c(lapply(keys, `[`, columns$cell), columns[shown])),
    by = if (length(keys) > 0) names(keys), class = c(class, "data.frame")
  )
}
