# Signs that a whole file was written or read with the wrong arguments.

warn_of_row_numbers <- function(formula, frame) {
  name <- intersect(c("X", "...1"), setdiff(names(frame), all.vars(formula)))
  for (column in Filter(is.numeric, frame[name])) {
    if (isTRUE(all(is_whole(column), diff(column) > 0))) {
      warn(
        "Column ", ticked(name[1]), " looks like the row numbers that ",
        "`write.csv()` adds, and `.` makes it a predictor."
      )
    }
  }
}

missing_column_hint <- function(wanted, data) {
  first <- if (length(data) > 0 && is_text(data[[1]])) as.character(data[[1]])
  cells <- c(utils::head(first), if (is.data.frame(data)) row.names(data)[1])
  separated <- function(by) any(grepl(by, cells, fixed = TRUE, useBytes = TRUE))
  if (separated(";")) {
    return("The file seems to be separated by semicolons: try `read.csv2()`.")
  }
  if (separated("\t")) {
    return("The file seems to be separated by tabs: try `read.delim()`.")
  }
  top <- unlist(lapply(Filter(is_text, data), function(column) {
    as.character(utils::head(column, 10))
  }))
  if (wanted %in% top) {
    return("The names seem to be on a later line: give `read.csv()` a `skip`.")
  }
  columns <- iconv(names(data), to = "ASCII", sub = ".")
  bare <- function(x) {
    tolower(gsub("^(X[.]U[.]FEFF|X?[.]+)|[^[:alnum:]]", "", x))
  }
  near <- names(data)[bare(columns) == bare(wanted)]
  if (length(near) == 0) {
    return(paste0("Its columns are ", listing(ticked(columns), 10), "."))
  }
  as_read <- columns[match(near[1], names(data))]
  paste0(
    "Did you mean ", ticked(near[1]), "?",
    if (grepl("^(X[.]U[.]FEFF|X?[.]{3})", as_read)) {
      " Read the file with `fileEncoding = \"UTF-8-BOM\"`."
    }
  )
}
