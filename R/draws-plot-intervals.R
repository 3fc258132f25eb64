# The interval view of plot.anti_draws(): a row for each variable.

# It sets only the margins, so it can fill one panel of the user's own layout.
plot_intervals <- function(variables, level, per_page, user) {
  level <- sort(unique(level), decreasing = TRUE)
  pages <- split(variables, ceiling(seq_along(variables) / per_page))
  saved <- graphics::par(c("mar", "mgp", "ask"))
  on.exit(graphics::par(saved))
  graphics::par(
    mgp = c(2.1, 0.7, 0),
    ask = length(pages) > 1 && grDevices::dev.interactive()
  )
  for (page in pages) interval_panel(page, level, user)
}

interval_panel <- function(variables, level, user) {
  quantiles <- function(probability) {
    vapply(variables, stats::quantile, 0, probability, USE.NAMES = FALSE)
  }
  lower <- lapply((1 - level) / 2, quantiles)
  upper <- lapply((1 + level) / 2, quantiles)
  rows <- rev(seq_along(variables))
  medians <- quantiles(0.5)
  numbers <- if (graphics::par("fin")[1] >= 5) {
    interval_text(medians, lower[[1]], upper[[1]])
  }
  labels <- make_room(names(variables), numbers, !is.null(user[["main"]]))
  frame <- list(
    x = NA, y = NA, xlim = range(lower, upper), ylim = c(0.5, rows[1] + 0.5),
    yaxt = "n", yaxs = "i", ylab = "", font.main = 1, cex.main = 1,
    xlab = paste0(
      "Median, ", paste0(rev(100 * level), "%", collapse = " and "),
      " interval", if (length(level) > 1) "s"
    )
  )
  do.call(graphics::plot, overridden(frame, user), quote = TRUE)
  graphics::abline(h = rows, col = "grey92")
  graphics::abline(v = 0, lty = 2, col = "grey50")
  in_margin <- function(text, side) {
    size <- labels$size * graphics::par("cex")
    graphics::mtext(text, side, line = 0.4, at = rows, las = 1, cex = size)
  }
  in_margin(labels$text, 2)
  if (!is.null(numbers)) in_margin(numbers, 4)
  colour <- user[["col"]] %||% distinct_colours(1)
  for (i in seq_along(level)) {
    graphics::segments(
      lower[[i]], rows, upper[[i]], rows,
      col = colour, lwd = c(1.5, 4)[i], lend = "butt"
    )
  }
  graphics::points(
    medians, rows,
    pch = 21, col = colour, bg = "white", cex = 0.8 * labels$size
  )
}

# Such as "0.020 (0.012, 0.028)": the width is shown to two digits.
interval_text <- function(medians, lower, upper) {
  decimals <- pmax(0, 1 - floor(log10(upper - lower)))
  fixed <- decimals <= 6 & pmax(abs(lower), abs(upper)) < 1e7
  number <- function(x) {
    text <- sprintf("%.*f", pmin(decimals, 6), x)
    ifelse(fixed, sub("^-([0.]+)$", "\\1", text), sprintf("%.4g", x)) # no "-0"
  }
  paste0(number(medians), " (", number(lower), ", ", number(upper), ")")
}

# Sets the margins, and returns the labels' `text` and `size`. Names get at most
# a third of the panel's width. All shrink until their rows do not overlap.
make_room <- function(names, numbers, has_title) {
  margins <- c(3.2, 0, if (has_title) 2 else 0.8, 0)
  line <- graphics::par("cin")[2] * graphics::par("cex")
  panel <- graphics::par("fin")
  lines_free <- panel[2] / line - margins[1] - margins[3]
  size <- min(1, max(0.3, 1.1 * lines_free / length(names)))
  text <- fit_labels(names, panel[1] / 3 / size)
  inches <- function(text) size * max(0, graphics::strwidth(text, "inches"))
  numbers_width <- min(inches(as.character(numbers)), 0.4 * panel[1])
  margins[c(2, 4)] <- 1 + c(inches(text), numbers_width) / line
  graphics::par(mar = margins)
  list(text = text, size = size)
}
