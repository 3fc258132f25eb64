# Prints and plots the result of anti_performance().

#' Print or plot the performance of methods
#'
#' `print()` shows each measure down to the first digit of its Monte Carlo
#' error. `plot()` draws a panel for each measure, with 95% Monte Carlo
#' intervals. A dashed line marks no bias, no error, or the nominal level.
#'
#' Colour shows the first column of `by` that is text or a factor, or else the
#' first of several. The other columns go on the x axis.
#'
#' @param x The result of [anti_performance()].
#' @param measure The measures to draw. The default is all but `mse`,
#'   `becoverage` and the counts, with `failed` if any did.
#' @param digits If given, print this many significant digits, whatever the
#'   Monte Carlo error.
#' @param ... For `plot()`, graphical parameters such as `ylim`. Any other
#'   argument is ignored, with a warning.
#' @return `x`, invisibly.
#' @export
#' @examples
#' results <- do.call(rbind, lapply(c(5, 10, 20), function(n) {
#'   fits <- anti_replicate(320, seed = 1, {
#'     x <- rexp(n)
#'     c(estimate = mean(x), se = sd(x) / sqrt(n))
#'   })
#'   data.frame(n, t(fits))
#' }))
#' plot(anti_performance(results, 1, by = "n"), c("rmse", "coverage"))
plot.anti_performance <- function(x, measure = NULL, ...) {
  user <- graphical_arguments(list(...), "measure")
  if (nrow(x) == 0) abort("`x` has no rows.")
  measure <- plotted_measures(x, measure)
  layout <- condition_layout(x)
  shape <- rev(grDevices::n2mfrow(length(measure)))
  saved <- panel_grid(shape[1], shape[2], FALSE, length(layout$legend) > 0)
  on.exit(graphics::par(saved))
  graphics::par(mar = c(0.6 + 2 * length(layout$axes), 2.6, 1.8, 0.8))
  for (name in measure) {
    performance_panel(x, name, layout, user)
  }
  if (length(layout$legend) > 0) {
    room <- 1.4 * graphics::par("din")[1] / length(layout$legend)
    top_legend(fit_labels(layout$legend, room), layout$col, pch = layout$pch)
  }
  invisible(x)
}

#' @rdname plot.anti_performance
#' @export
print.anti_performance <- function(x, digits = NULL, ...) {
  warn_of_dots(..., .allowed = c(print_arguments, "row.names"))
  if (!is.null(digits)) digits <- check_whole(digits, "digits", 1, 22)
  if (nrow(x) == 0 || !all(c("measure", "estimate", "mcse") %in% names(x))) {
    print(plain_frame(x), digits = digits, ...)
    return(invisible(x))
  }
  counts <- x$measure %in% c("replicates", "failed")
  columns <- setdiff(names(x), c(by_of(x), "measure"))
  cells <- lapply(stats::setNames(nm = columns), function(column) {
    text <- format_column(column, x, digits)
    # The measures have different units, so they do not share their decimals.
    if (column %in% c("estimate", "mcse")) {
      places <- error_place(x[[column]], x$mcse)
      if (!is.null(digits)) places <- last_place(x[[column]], digits)
      places[counts & !is.na(x[[column]])] <- 0
      text <- align_points(to_place(x[[column]], places))
    }
    text[counts & is.na(x[[column]])] <- ""
    format(c(column, text), justify = "right")
  })
  writeLines(keyed_lines(x, "measure", cells))
  invisible(x)
}

measure_titles <- c(
  bias = "Bias", empse = "Empirical SE", mse = "MSE", rmse = "RMSE",
  modelse = "Model SE", relerror = "Model SE error, %", coverage = "Coverage",
  becoverage = "Coverage without bias", power = "Power",
  replicates = "Replicates", failed = "Failed replicates"
)

plotted_measures <- function(x, measure) {
  available <- unique(as.character(x$measure))
  if (!is.null(measure)) {
    if (length(measure) == 0) refuse("measure", "at least one measure", measure)
    return(vapply(measure, check_choice, "", "measure", available))
  }
  none_failed <- all(x$estimate[x$measure == "failed"] == 0)
  minor <- c("mse", "becoverage", "replicates", if (none_failed) "failed")
  if (all(available %in% minor)) available else setdiff(available, minor)
}

# Where each row goes: its `series`, its place `at` on the x axis, and the `run`
# of points that one line joins. Each of `axes` has a label for every place, and
# the last changes fastest.
condition_layout <- function(x) {
  keys <- unclass(x)[by_of(x)]
  is_text <- vapply(keys, function(key) is.character(key) || is.factor(key), NA)
  colour <- utils::head(c(which(is_text), if (length(keys) > 1) 1), 1)
  axes <- if (length(keys) > 1) keys[-colour] else keys
  # Numbers go last, since lines join the values of the last condition.
  axes <- axes[order(vapply(axes, is.numeric, NA))]
  series <- cell_numbers(keys[colour], nrow(x))
  at <- cell_numbers(axes, nrow(x))
  labels <- function(key, cell) key_text(key[match(seq_len(max(cell)), cell)])
  legend <- unlist(lapply(keys[colour], labels, series), use.names = FALSE)
  if (!all(is_text[colour])) legend <- paste(names(keys)[colour], "=", legend)
  joined <- length(axes) > 0 && is.numeric(axes[[length(axes)]])
  outer <- if (joined) axes[-length(axes)] else axes
  # Series that share a place stand side by side.
  shift <- (series - (max(series) + 1) / 2) * min(0.12, 0.6 / max(series))
  list(
    series = series, at = at + shift * (length(keys) > 1), places = max(at),
    run = cell_numbers(c(list(series), outer), nrow(x)),
    axes = lapply(axes, labels, at), legend = legend,
    col = distinct_colours(max(series)),
    pch = rep_len(c(16, 17, 15, 1, 2, 0, 4), max(series))
  )
}

performance_panel <- function(x, measure, layout, user) {
  rows <- which(x$measure == measure)
  rows <- rows[order(layout$at[rows])]
  low <- x$estimate - 1.96 * x$mcse
  high <- x$estimate + 1.96 * x$mcse
  level <- attr(x, "level")
  reference <- switch(measure,
    bias = , relerror = , failed = 0,
    coverage = , becoverage = level,
    power = 1 - level
  )
  in_view <- c(reference, x$estimate[rows], low[rows], high[rows])
  if (!any(is.finite(in_view))) in_view <- 0
  title <- if (measure %in% names(measure_titles)) measure_titles[[measure]]
  frame <- list(
    x = c(0.5, layout$places + 0.5), y = range(in_view, finite = TRUE),
    type = "n", xaxt = "n", xaxs = "i", xlab = "", ylab = "",
    main = title %||% measure, font.main = 1, cex.main = 1
  )
  do.call(graphics::plot, overridden(frame, user), quote = TRUE)
  condition_axes(layout$axes)
  graphics::abline(h = reference, lty = 2, col = "grey50")
  for (run in split(rows, layout$run[rows])) {
    at <- layout$at[run]
    series <- layout$series[run[1]]
    graphics::segments(at, low[run], y1 = high[run], col = layout$col[series])
    graphics::lines(
      at, x$estimate[run],
      type = "o", col = layout$col[series], pch = layout$pch[series]
    )
  }
}

# Two lines for each condition: its values, each under the places that share it,
# and its name.
condition_axes <- function(axes) {
  width <- graphics::par("pin")[1]
  for (i in seq_along(axes)) {
    runs <- rle(joined_labels(axes[seq_len(i)]))$lengths
    ends <- cumsum(runs)
    at <- ends - (runs - 1) / 2
    line <- 2 * (length(axes) - i)
    labels <- axes[[i]][ends]
    # axis() leaves out numbers that would overlap. Words are shortened.
    words <- !is_plain_number(labels)
    room <- width * min(runs) / sum(runs)
    labels[words] <- fit_labels(labels[words], 0.95 * room)
    graphics::axis(
      1, at, labels,
      tick = line == 0, tcl = -0.2, mgp = c(0, line + 0.3, 0), gap.axis = 0.25
    )
    if (line > 0) graphics::abline(v = ends[-1] - runs[-1] + 0.5, col = "grey")
    graphics::mtext(
      fit_labels(names(axes)[i], width), 1, line + 1.2,
      cex = graphics::par("cex"), col = "grey35"
    )
  }
}
