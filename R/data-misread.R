# Explains why a formula cannot be evaluated, and looks for signs that a whole
# file was written or read with the wrong arguments.

# `expressions` are the formula's variables, and the `weights` and `offset` by
# those names. A likely cause is added to R's own message, never put in its
# place.
explain_frame_error <- function(error, expressions, data, env, name) {
  works <- function(expression, data) {
    value <- try_or(suppressWarnings(eval(expression, data, env)))
    !is.null(value) && !is.function(value)
  }
  failed <- Filter(function(expression) !works(expression, data), expressions)
  text <- conditionMessage(error)
  # model.frame() calls the other two arguments (weights) and (offset).
  extra <- regmatches(text, regexec("[(](weights|offset)[)]", text))[[1]][-1]
  argument <- c(extra, setdiff(names(failed)[1], c("", NA)), "formula")[1]
  abort(
    ticked(argument), " cannot be evaluated in `", name, "`: ", text,
    if (length(failed) > 0 && is.list(data)) {
      likely_cause(failed, data, name, works)
    }
  )
}

likely_cause <- function(failed, data, name, works) {
  used <- unique(unlist(lapply(failed, free_variables)))
  unknown <- Filter(function(variable) {
    !works(as.name(variable), NULL)
  }, setdiff(used, names(data)))
  # A name may also be that of a function, as in `ave(x, g, FUN = mean)`.
  filled <- as.list(data)
  filled[unknown] <- list(seq_len(max(1, lengths(filled))))
  absent <- Filter(function(variable) {
    !is.function(get0(variable, globalenv())) ||
      any(vapply(failed, works, NA, filled))
  }, unknown)
  if (length(absent) > 0) {
    return(paste0(
      "\n`", name, "` has no column ", listing(ticked(absent)), ". ",
      missing_column_hint(absent[1], data)
    ))
  }
  # Text is the cause only if numbers in its place would work.
  used <- intersect(free_variables(failed[[1]]), names(data))
  text <- Filter(is_text, as.list(data)[used])
  for (suspects in c(as.list(names(text)), list(names(text)))) {
    numbers <- lapply(text[suspects], seq_along)
    numbers <- replace(as.list(data), suspects, numbers)
    if (length(suspects) > 0 && works(failed[[1]], numbers)) {
      return(tryCatch(
        for (name in suspects) check_not_numbers(text[[name]], name, TRUE),
        antithetic_error = function(e) paste0("\n", conditionMessage(e))
      ))
    }
  }
}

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
