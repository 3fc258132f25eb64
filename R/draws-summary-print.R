# Prints a summary within the console's width, to the digits that its Monte
# Carlo errors support.

#' @rdname anti_summary
#' @export
print.anti_summary <- function(x, digits = attr(x, "digits"), ...) {
  warn_of_dots(..., .allowed = c(print_arguments, "row.names"))
  if (!is.null(digits)) digits <- check_whole(digits, "digits", 1, 22)
  if (nrow(x) == 0 || !is.character(x[["variable"]])) {
    print(plain_frame(x), digits = digits, ...)
    return(invisible(x))
  }
  left_out <- attr(x, "left_out")
  cells <- summary_cells(x, setdiff(names(x), c(by_of(x), "variable")), digits)
  dropped <- columns_to_drop(row_labels(x, "variable"), cells)
  shows_vrf <- "vrf" %in% setdiff(names(cells), dropped)
  writeLines(c(
    keyed_lines(x, "variable", cells[setdiff(names(cells), dropped)]),
    footnote(
      if (length(dropped) > 0) paste("Columns not shown:", listing(dropped)),
      if (!is.null(attr(x, "corrected"))) {
        paste("Estimates use control variates.", if (shows_vrf) {
          "vrf is the variance with coupling, as a share of that without."
        })
      },
      if (!is.null(left_out)) {
        paste0(
          "Single effects are left out: ask for `variables = ",
          quoted(left_out[1]), "`."
        )
      }
    )
  ))
  invisible(x)
}

# The lines of `cells`, labelled by the columns of `by` and the column `last`.
# Keys that are too wide to go beside their rows go above them.
keyed_lines <- function(x, last, cells) {
  labels <- row_labels(x, last)
  lines_of <- function(rows) {
    table_lines(labels[rows + 1], lapply(cells, `[`, c(1, rows + 1)), labels[1])
  }
  if (length(by_of(x)) == 0 || labels[1] != last) {
    return(lines_of(seq_len(nrow(x))))
  }
  titles <- joined_labels(lapply(by_of(x), function(name) {
    paste(name, "=", key_text(x[[name]]))
  }), ", ")
  runs <- rle(titles)$lengths
  parts <- split(seq_len(nrow(x)), rep(seq_along(runs), runs))
  unlist(use.names = FALSE, lapply(parts, function(rows) {
    c("", strwrap(titles[rows[1]], getOption("width")), lines_of(rows))
  }))[-1]
}

# A heading, and then each row's label, with its keys if they have room.
row_labels <- function(x, last) {
  keys <- lapply(by_of(x), function(name) format(c(name, key_text(x[[name]]))))
  width <- sum(nchar(vapply(keys, `[`, "", 1), "width") + 1)
  if (width > 0.4 * getOption("width")) keys <- NULL
  joined_labels(c(keys, list(c(last, as.character(x[[last]])))), " ")
}

key_text <- function(key) {
  if (is.numeric(key)) return(vapply(key, format, "", scientific = 4))
  paste(key)
}

footnote <- function(...) {
  strwrap(c(character(), ...), getOption("width") - 1, prefix = "# ")
}

# The text of each of `columns`, under its name.
summary_cells <- function(x, columns, digits) {
  lapply(stats::setNames(nm = columns), function(column) {
    format(c(column, format_column(column, x, digits)), justify = "right")
  })
}

# The fewest minor columns that must go to keep the table in one block, or none
# if that cannot be done. `labels` starts with its heading.
columns_to_drop <- function(labels, cells) {
  minor <- intersect(c("q50", "ess", "vrf"), names(cells))
  for (count in 0:length(minor)) {
    kept <- cells[setdiff(names(cells), minor[seq_len(count)])]
    blocks <- column_blocks(labels[-1], kept, labels[1])
    if (all(blocks == 1)) return(minor[seq_len(count)])
  }
  NULL
}

format_column <- function(column, x, digits) {
  values <- x[[column]]
  if (!is.double(values) || is.object(values)) return(format(values))
  if (column == "rhat") return(sprintf("%.2f", values))
  places <- if (!is.null(digits)) {
    last_place(values, digits)
  } else if (grepl("^(mean|sd|q[0-9.e+-]+)$", column)) {
    error_place(values, printing_error(x, column))
  } else if (startsWith(column, "mcse")) {
    last_place(values, 1)
  } else if (column %in% c("ess", "ess_bulk", "ess_tail")) {
    last_place(values, 2)
  } else if (column == "vrf") {
    pmin(last_place(values, 1), -1)
  } else {
    last_place(values, 4)
  }
  align_points(to_place(values, shared_decimals(places)))
}

# The Monte Carlo error of each value in `column`, but at least 1 / 500 of the
# sd: finer digits are of no use to a reader.
printing_error <- function(x, column) {
  error <- x[[if (column == "mean") "mcse" else paste0("mcse_", column)]]
  corrected <- attr(x, "corrected")
  if (is.null(error) && column %in% names(corrected)) {
    # Matching by value stays right when rows are reordered, added or edited.
    rows <- match(x[[column]], corrected[[column]])
    error <- corrected[[paste0("mcse_", column)]][rows]
  }
  error <- error %||% rough_error(x, column)
  pmax(error, (x[["sd"]] %||% 0) / 500)
}

# Coupling does little for an sd or a quantile. So its error is taken from that
# of an uncoupled mean, as if the variable were normal.
rough_error <- function(x, column) {
  if (column == "mean" || !all(c("mcse", "vrf") %in% names(x))) return(NA)
  uncoupled <- x$mcse / sqrt(x$vrf)
  if (column == "sd") return(uncoupled / sqrt(2))
  p <- suppressWarnings(as.double(substring(column, 2))) / 100
  uncoupled * sqrt(p * (1 - p)) / stats::dnorm(stats::qnorm(p))
}

# A place is the power of ten of a last digit. This one is that of the first
# digit of `error`, or gives 4 digits if the error is unknown.
error_place <- function(values, error) {
  error <- rep_len(error, length(values))
  known <- is_positive(error) & is.finite(values)
  replace(last_place(values, 4), known, last_place(error[known], 1))
}

# NA for values that have no digits to count, such as 0.
last_place <- function(values, digits) {
  places <- leading_place(signif(values, digits)) - digits + 1
  replace(places, !is.finite(places), NA)
}

leading_place <- function(x) floor(log10(abs(x)) + 1e-9)

# A column reads best with one number of decimals. But no value gets more than
# two digits that mean nothing.
shared_decimals <- function(places) {
  finest <- min(places, 0, na.rm = TRUE)
  coarsest <- max(places, finest, na.rm = TRUE)
  if (finest == 0 || coarsest > finest + 2) return(places)
  replace(places, !is.na(places), finest)
}

to_place <- function(values, places) {
  text <- sprintf("%g", values)
  usual <- !is.na(places)
  if (!any(usual)) return(text)
  place <- places[usual]
  rounded <- round(values[usual], -place) + 0 # adding 0 turns -0 into 0
  decimals <- ifelse(rounded == 0, 0, leading_place(rounded) - place)
  scientific <- sprintf("%.*e", as.integer(pmin(decimals, 15)), rounded)
  fixed <- sprintf("%.*f", as.integer(pmin(pmax(-place, 0), 30)), rounded)
  is_long <- nchar(fixed) > nchar(scientific) + 3
  replace(text, usual, ifelse(is_long, scientific, fixed))
}

align_points <- function(text) {
  after <- nchar(sub("^[^.e]*", "", text))
  paste0(text, strrep(" ", max(after) - after))
}
