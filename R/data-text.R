# Checks for text columns that were damaged between a spreadsheet and R. They
# give an error or a warning, and never change a column.

is_text <- function(x) is.character(x) || is.factor(x)

# Spreadsheets also pad with no-break spaces.
trim <- function(x) trimws(x, whitespace = "[\\h\\v]")

# A number written with separators, a currency, a percent sign, brackets or a
# typeset minus.
is_formatted_number <- function(x) {
  sign <- "[-+\u2212\u2013]?"
  money <- "(?:\\p{Sc}\\h?)?"
  digits <- "[.,]?[0-9]+(?:[.,'\u2019\\h][0-9]+)*(?:[eE][-+]?[0-9]+)?"
  pattern <- paste0(
    "^'?[(]?", sign, money, sign, digits, "\\h?[%\\p{Sc}]?[)]?$"
  )
  grepl(pattern, x, perl = TRUE)
}

is_missing_marker <- function(x) {
  grepl(
    "^(|na|n/a|n[.]a[.]|nan|null|[.?]|--+|#[a-z/0]+[!?]|#n/a)$",
    tolower(trim(x))
  )
}

missing_marker_hint <- function(values) {
  markers <- values[is_missing_marker(values)]
  if (length(markers) > 0) {
    paste0(
      " If ", quoted(markers[1]), " means missing, add it to `na.strings` in ",
      "`read.csv()`."
    )
  }
}

check_encoding <- function(values, name) {
  if (!all(validEnc(values))) {
    abort(
      "Column ", ticked(name), " has text in another encoding: ",
      quoted(values[!validEnc(values)][1]), ". Give `read.csv()` the file's ",
      "`fileEncoding`, such as \"latin1\"."
    )
  }
}

distinct_text <- function(column, name) {
  values <- as.character(unique(column))
  values <- values[!is.na(values)]
  check_encoding(values, name)
  values
}

# `labels` are the positions of the columns that only name groups. Those may
# look like numbers or dates.
check_text_columns <- function(frame, terms, inputs, labels) {
  variables <- variables_of(terms)
  check_offsets(frame, terms)
  for (i in seq_along(variables)[-1]) {
    if (is_text(frame[[i]])) {
      name <- names(frame)[i]
      values <- distinct_text(frame[[i]], name)
      if (is.factor(frame[[i]]) && are_plain_codes(values)) next
      if (is.symbol(variables[[i]]) && !i %in% labels) {
        check_not_numbers(frame[[i]], name, values = values)
        check_not_dates(values, name)
      }
      warn_of_stray_levels(values, name)
      warn_of_split_accents(values, name)
    }
  }
  for (name in unlist(lapply(variables, used_as_numbers))) {
    if (is_text(inputs[[name]])) check_not_numbers(inputs[[name]], name, TRUE)
  }
}

# A factor of whole numbers passes every check, and may have a great many
# levels.
are_plain_codes <- function(values) !any(grepl("[^0-9]|^$", values))

check_offsets <- function(frame, terms) {
  offset <- frame[c(attr(terms, "offset"), which(names(frame) == "(offset)"))]
  for (name in names(offset)) {
    column <- offset[[name]]
    if (is_text(column)) check_not_numbers(column, name, TRUE)
    if (!is.numeric(column) || NCOL(column) > 1) {
      refuse(name, "a numeric vector", column)
    }
  }
}

# The names that are compared with a number. If such a column is text, R gives
# no error: it compares as text, so that "10" < 9, or gives NA for a factor.
used_as_numbers <- function(expression) {
  if (!is.call(expression)) return(NULL)
  parts <- as.list(expression)[-1]
  compared <- call_name(expression) %in% c("<", ">", "<=", ">=") &&
    any(vapply(parts, is.numeric, NA))
  c(
    if (compared) as.character(Filter(is.symbol, parts)),
    unlist(lapply(Filter(is.call, parts), used_as_numbers))
  )
}

# Refuses text that looks like measurements. A few whole numbers may be codes
# for categories, and a factor of plain numbers was made on purpose, so those
# pass unless numbers are `needed`.
check_not_numbers <- function(column, name, needed = FALSE,
                              values = distinct_text(column, name)) {
  trimmed <- trim(values)
  plain <- is_plain_number(trimmed)
  numeric <- plain | is_formatted_number(trimmed)
  marker <- is_missing_marker(trimmed) | trimmed == "-"
  if (!any(numeric) || mean(numeric[!marker]) <= 0.5) return()
  measured <- looks_measured(trimmed, plain, numeric, marker, is.factor(column))
  if (needed || measured) {
    abort(
      "Column ", ticked(name), " looks like numbers but is text, with values ",
      "such as ", quoted(c(values[!numeric], values[!plain], values)[1]), ". ",
      "Convert it, or read the file with the right `dec` and `na.strings`.",
      if (!needed) {
        paste0(
          " If it holds categories, write factor(", name, ") in the formula."
        )
      }
    )
  }
  if (!is.factor(column)) {
    warn(
      "Column ", ticked(name), " is text, so its values ",
      listing(quoted(c(values[!numeric], values[numeric]))), " are taken as ",
      "categories. Convert it to numbers, or write factor(", name, ")."
    )
  }
}

looks_measured <- function(values, plain, numeric, marker, is_factor) {
  if (is_factor && all(plain)) return(FALSE)
  fractional <- !is_factor && any(grepl(".", values[plain], fixed = TRUE))
  sum(numeric) > 10 || any(marker) || any(numeric & !plain) || fractional
}

check_not_dates <- function(values, name) {
  pattern <- "^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}([ T]|$)"
  dates <- grepl(pattern, trim(values))
  if (sum(dates) > 10 && mean(dates) > 0.5) {
    abort(
      "Column ", ticked(name), " looks like dates but is text, with values ",
      "such as ", quoted(values[dates][1]), ". Convert it with `as.Date()`, ",
      "or write factor(", name, ") in the formula."
    )
  }
}

warn_of_stray_levels <- function(values, name) {
  keys <- level_keys(values)
  alike <- keys %in% keys[duplicated(keys)]
  if (any(alike)) {
    warn(
      "Column ", ticked(name), " has levels that differ only in case, spaces ",
      "or stray marks, and are kept apart: ",
      listing(quoted(values[alike][order(keys[alike])]), 10), "."
    )
  }
  markers <- values[is_missing_marker(values)]
  if (length(markers) > 0) {
    warn(
      "Column ", ticked(name), " has the level ", listing(quoted(markers)),
      ", which is kept as a category.", missing_marker_hint(markers)
    )
  }
}

# Levels without what typing and pasting add: capitals, spaces, a final stop,
# markup, and full-width forms. A sign, as in "A+" and "A-", is part of a level.
level_keys <- function(values) {
  untidy <- grepl("[^A-Za-z0-9]", values, useBytes = TRUE)
  if (!any(untidy)) return(tolower(values))
  keys <- enc2utf8(values[untidy])
  wide <- grepl("[\uff01-\uff5e]", keys, perl = TRUE)
  keys[wide] <- vapply(keys[wide], function(key) {
    codes <- utf8ToInt(key)
    intToUtf8(codes - 0xfee0 * (codes > 0xff00 & codes < 0xff5f))
  }, "")
  markup <- "\\e\\[[0-9;]*m|</?(?:[biup]|br|em|strong|span)>|\\p{Cf}"
  keys <- gsub(markup, "", keys, perl = TRUE)
  keys <- trim(gsub("[\\h\\v]+", " ", keys, perl = TRUE))
  keys <- sub("^([*_]+)([^*_].*)\\1$", "\\2", keys, perl = TRUE)
  values[untidy] <- sub("(?<=\\p{L})[.,;]$", "", keys, perl = TRUE)
  tolower(values)
}

# An accent can be part of its letter, or a character of its own. Both print
# alike, and base R cannot convert between them.
warn_of_split_accents <- function(values, name) {
  split <- grepl("\\p{M}", values, perl = TRUE)
  if (!any(split)) return()
  outlines <- gsub("\\P{M}\\p{M}+|[^ -~]", "?", values, perl = TRUE)
  twins <- values[!split & outlines %in% outlines[split]]
  twins <- twins[grepl("\\p{Latin}", twins, perl = TRUE)]
  if (length(twins) > 0) {
    warn(
      "Column ", ticked(name), " seems to spell ", listing(quoted(twins)),
      " with two kinds of accent, which are kept apart as two levels. ",
      "`stringi::stri_trans_nfc()` joins them."
    )
  }
}

# A level that occurs only once may be a typing error. It causes separation,
# and a proper prior would fit it without complaint.
rare_level_hint <- function(frame) {
  fixed <- seq_along(variables_of(attr(frame, "terms")))[-1]
  for (name in names(Filter(is.factor, frame[fixed]))) {
    counts <- table(frame[[name]])
    if (any(counts == 1) && max(counts) >= 5) {
      return(paste0(
        " But first check column ", ticked(name), " for typing errors: it has ",
        listing(quoted(names(counts)[counts == 1])), " only once."
      ))
    }
  }
}
