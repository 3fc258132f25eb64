# Prints a summary within the console's width, to the digits that its Monte
# Carlo errors support.

#' @rdname anti_summary
#' @export
print.anti_summary <- function(x, digits = attr(x, "digits"), ...) {
  if (!is.null(digits)) digits <- check_whole(digits, "digits", 1, 22)
  if (nrow(x) == 0 || !is.character(x[["variable"]])) {
    print(plain_frame(x), digits = digits, ...)
    return(invisible(x))
  }
  left_out <- attr(x, "left_out")
  writeLines(c(
    summary_lines(x, setdiff(names(x), "variable"), digits),
    footnote(
      if (!is.null(attr(x, "corrected"))) {
        "Estimates use control variates; vrf is the gain from coupling alone."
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

summary_lines <- function(x, columns, digits = NULL) {
  cells <- lapply(columns, format_column, x = x, digits = digits)
  table_lines(x$variable, stats::setNames(cells, columns))
}

format_column <- function(column, x, digits) {
  values <- x[[column]]
  if (!is.double(values) || is.object(values)) return(format(values))
  if (column == "rhat") return(sprintf("%.2f", values))
  is_estimate <- grepl("^(mean|sd|q[0-9.e+-]+)$", column)
  align_points(if (!is.null(digits)) {
    to_digits(values, digits)
  } else if (is_estimate) {
    to_error(values, printing_error(x, column))
  } else if (column == "vrf" || startsWith(column, "mcse")) {
    to_digits(values, 1 + (column == "vrf" & values >= 0.95))
  } else {
    to_digits(values, if (column == "ess") 2 else 4)
  })
}

# The Monte Carlo error of each value in `column`, but at least 1 / 2000 of the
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
  pmax(error, (x[["sd"]] %||% 0) / 2000)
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

# The lines of a table with `labels` on the left of the named `cells`. Columns
# that do not fit the console go in a further block.
table_lines <- function(labels, cells, width = getOption("width")) {
  labels <- c("variable", encodeString(labels))
  columns <- Map(function(name, text) {
    format(c(name, text), justify = "right")
  }, names(cells), cells)
  widths <- vapply(columns, function(text) nchar(text[1], "width") + 1, 0)
  least <- min(max(nchar(labels, "width")), 8)
  blocks <- lapply(split(columns, blocks_of(widths, width - least)), unname)
  unlist(lapply(blocks, block_lines, labels, width), use.names = FALSE)
}

blocks_of <- function(widths, room) {
  block <- rep(1, length(widths))
  for (i in seq_along(widths)[-1]) {
    used <- sum(widths[seq_len(i - 1)][block[seq_len(i - 1)] == block[i - 1]])
    block[i] <- block[i - 1] + (used + widths[i] > room)
  }
  block
}

# A label that is too long for its row goes above it, so no name is cut short.
block_lines <- function(columns, labels, width) {
  numbers <- do.call(paste, columns)
  room <- max(width - nchar(numbers[1], "width") - 1, 8)
  long <- nchar(labels, "width") > room
  rows <- paste(format(replace(labels, long, "")), numbers)
  lines <- as.list(sub(" +$", "", rows))
  lines[long] <- Map(function(label, row) {
    starts <- seq(1, nchar(label), width)
    c(substring(label, starts, starts + width - 1), row)
  }, labels[long], lines[long])
  unlist(lines)
}
