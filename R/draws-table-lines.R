# Lays a table of text out within the console's width.

# `labels` go on the left of `cells`, a list of columns that each start with a
# heading. Columns that do not fit go in a further block.
table_lines <- function(labels, cells, heading = "variable") {
  labels <- encodeString(labels)
  if (length(cells) == 0) return(c(heading, labels))
  blocks <- split(unname(cells), column_blocks(labels, cells, heading))
  lines <- lapply(blocks, block_lines, c(heading, labels))
  unlist(lines, use.names = FALSE)
}

# The width that is always kept for labels beside their rows. It fits
# "(Intercept)" and the columns of `by`, whose names are all of the heading but
# its last word.
label_room <- function(heading) {
  11 + nchar(sub("[^ ]*$", "", heading), "width")
}

column_blocks <- function(labels, cells, heading) {
  widths <- vapply(cells, function(text) nchar(text[1], "width") + 1, 0)
  taken <- min(max(nchar(c(heading, labels), "width")), label_room(heading))
  blocks_of(widths, getOption("width") - taken)
}

# The number of the block that each column falls in.
blocks_of <- function(widths, room) {
  block <- rep(1, length(widths))
  for (i in seq_along(widths)[-1]) {
    used <- sum(widths[seq_len(i - 1)][block[seq_len(i - 1)] == block[i - 1]])
    block[i] <- block[i - 1] + (used + widths[i] > room)
  }
  block
}

# A label that is too long for its row goes above it, so no name is cut short.
block_lines <- function(columns, labels) {
  width <- getOption("width")
  numbers <- do.call(paste, columns)
  room <- max(width - nchar(numbers[1], "width") - 1, label_room(labels[1]))
  long <- nchar(labels, "width") > room
  rows <- paste(format(replace(labels, long, "")), numbers)
  lines <- as.list(sub(" +$", "", rows))
  lines[long] <- Map(function(label, row) {
    starts <- seq(1, nchar(label), width)
    c(substring(label, starts, starts + width - 1), row)
  }, labels[long], lines[long])
  unlist(lines)
}
