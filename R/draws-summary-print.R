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
  cells <- summary_cells(x, setdiff(names(x), "variable"), digits)
  dropped <- columns_to_drop(x$variable, cells)
  shows_vrf <- "vrf" %in% setdiff(names(cells), dropped)
  writeLines(c(
    table_lines(x$variable, cells[setdiff(names(cells), dropped)]),
    footnote(
      if (length(dropped) > 0) paste("Columns not shown:", listing(dropped)),
      if (!is.null(attr(x, "corrected"))) {
        paste("Estimates use control variates.", if (shows_vrf) {
          "vrf is the variance with coupling, as a share of that without."
        })
      },
      if (!is.null(left_out)) {
        paste0(
          "Single levels are left out: ask for `variables = ",
          quoted(left_out[1]), "`."
        )
      }
    )
  ))
  invisible(x)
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
# if that cannot be done.
columns_to_drop <- function(labels, cells) {
  minor <- intersect(c("q50", "ess", "vrf"), names(cells))
  for (count in 0:length(minor)) {
    kept <- cells[setdiff(names(cells), minor[seq_len(count)])]
    if (all(column_blocks(labels, kept) == 1)) return(minor[seq_len(count)])
  }
  NULL
}

format_column <- function(column, x, digits) {
  values <- x[[column]]
  if (!is.double(values) || is.object(values)) return(format(values))
  if (column == "rhat") return(sprintf("%.2f", values))
  if (!is.null(digits)) return(align_points(to_digits(values, digits)))
  if (grepl("^(mean|sd|q[0-9.e+-]+)$", column)) {
    align_points(to_error(values, printing_error(x, column)))
  } else if (startsWith(column, "mcse")) {
    roughly(values, 1)
  } else if (column %in% c("ess", "ess_bulk", "ess_tail")) {
    roughly(values, 2)
  } else if (column == "vrf") {
    no_gain <- values >= 0.95
    roughly(ifelse(no_gain, round(values, 1), values), 1 + no_gain)
  } else {
    align_points(to_digits(values, 4))
  }
}

# For diagnostics. Very small and very large ones get one digit and an exponent.
roughly <- function(values, digits) {
  extreme <- is_positive(values) & (values < 9.5e-5 | values >= 995000)
  text <- to_digits(values, digits)
  if (!any(extreme)) return(align_points(text))
  replace(text, extreme, sprintf("%.0e", values[extreme]))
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

# Rounds to the first digit of `error`, or to 4 digits if it is unknown.
to_error <- function(values, error) {
  error <- rep_len(error, length(values))
  known <- is_positive(error) & is.finite(values)
  text <- to_digits(values, 4)
  text[known] <- to_place(values[known], leading_place(signif(error[known], 1)))
  text
}

to_digits <- function(values, digits) {
  text <- sprintf("%g", values)
  digits <- rep_len(digits, length(values))
  usual <- is.finite(values) & values != 0
  if (!any(usual)) return(text)
  place <- leading_place(signif(values[usual], digits[usual]))
  text[usual] <- to_place(values[usual], place - digits[usual] + 1)
  text
}

# The power of ten of the first digit.
leading_place <- function(x) floor(log10(abs(x)) + 1e-9)

# Writes finite `values` so that the last digit has the power of ten `place`.
to_place <- function(values, place) {
  if (length(values) == 0) return(character())
  rounded <- round(values, -place) + 0 # adding 0 turns -0 into 0
  decimals <- ifelse(rounded == 0, 0, leading_place(rounded) - place)
  scientific <- sprintf("%.*e", as.integer(pmin(decimals, 15)), rounded)
  fixed <- sprintf("%.*f", as.integer(pmin(pmax(-place, 0), 30)), rounded)
  ifelse(nchar(fixed) > nchar(scientific) + 2, scientific, fixed)
}

# Lines the decimal points up, unless that would make the column much wider.
align_points <- function(text) {
  after <- nchar(sub("^[^.e]*", "", text))
  aligned <- paste0(text, strrep(" ", max(after) - after))
  if (max(nchar(aligned)) <= max(nchar(text)) + 2) aligned else text
}
