# The panels of plot.anti_draws(). `values` has a column for each chain.
# A panel is a list: `curves`, each with the arguments of lines(); the labels
# `xlab` and `ylab`; and perhaps `ylim`, and `bars` to go behind the curves.

independent_colour <- "grey60"

trace_panel <- function(values, iterations, colours) {
  faint <- grDevices::adjustcolor(colours, 0.7)
  curves <- lapply(seq_along(colours), function(j) {
    c(envelope(iterations, values[, j]), col = faint[j], lwd = 0.6)
  })
  pooled <- c(envelope(iterations, rowMeans(values)), col = "black", lwd = 1)
  list(curves = c(curves, list(pooled)), xlab = "Iteration", ylab = "Value")
}

# The points of a long series that are lowest or highest in their stretch.
envelope <- function(x, y, stretches = 1000) {
  n <- length(y)
  if (n <= 2 * stretches) return(list(x = x, y = y))
  size <- ceiling(n / stretches)
  # Each row is a stretch. The last is filled up with copies of the last value.
  filled <- y[pmin(seq_len(size * ceiling(n / size)), n)]
  rows <- matrix(filled, ncol = size, byrow = TRUE)
  extremes <- c(max.col(rows, "first"), max.col(-rows, "first"))
  kept <- sort(unique(size * (seq_len(nrow(rows)) - 1) + extremes))
  list(x = x[kept], y = y[kept])
}

distribution_panel <- function(values, colours) {
  levels <- if (all(values == round(values))) sort(unique(c(values)))
  if (length(levels) %in% 1:60) {
    bar_panel(values, levels, colours)
  } else {
    density_panel(values, colours)
  }
}

density_panel <- function(values, colours) {
  # Wider than the rule for all draws, since one chain has fewer.
  bandwidth <- 1.5 * if (length(values) > 1) stats::bw.nrd0(values) else 1
  ends <- range(values) + c(-1.5, 1.5) * bandwidth
  smooth <- function(draws) {
    stats::density(draws, bandwidth, from = ends[1], to = ends[2])[c("x", "y")]
  }
  curves <- lapply(seq_along(colours), function(j) {
    c(smooth(values[, j]), col = colours[j], lwd = 1)
  })
  pooled <- c(smooth(values), col = "black", lwd = 2)
  list(curves = c(curves, list(pooled)), xlab = "Value", ylab = "Density")
}

bar_panel <- function(values, levels, colours) {
  shares <- function(draws) {
    tabulate(match(draws, levels), length(levels)) / length(draws)
  }
  gap <- if (length(levels) > 1) min(diff(levels)) else 1
  shifts <- 0.6 * gap * ((seq_along(colours) - 0.5) / length(colours) - 0.5)
  curves <- lapply(seq_along(colours), function(j) {
    list(
      x = levels + shifts[j], y = shares(values[, j]), col = colours[j],
      type = "p", pch = 16, cex = if (length(levels) > 12) 0.4 else 0.7
    )
  })
  list(
    curves = curves, xlab = "Value", ylab = "Probability",
    bars = list(x = levels, y = shares(values), width = 0.8 * gap)
  )
}

# `baseline` has the draws of independent chains, or is NULL.
gain_panel <- function(values, iterations, shown, baseline, its_iterations) {
  coupled <- running_mean(iterations, rowMeans(values))
  others <- if (is.null(baseline)) {
    centre <- mean(values)
    lapply(seq_len(shown), function(j) {
      scaled <- centre + (values[, j] - centre) / sqrt(ncol(values))
      running_mean(iterations, scaled)
    })
  } else {
    means <- rowMeans(matrix(baseline, length(its_iterations)))
    list(running_mean(its_iterations, means))
  }
  # The first few means are so spread out that they would flatten the rest.
  settled <- lapply(c(others, list(coupled)), function(curve) {
    curve$y[ceiling(length(curve$y) / 20):length(curve$y)]
  })
  list(
    curves = c(
      lapply(others, c, col = independent_colour, lwd = 1),
      list(c(coupled, col = "black", lwd = 2))
    ),
    xlab = "Iteration", ylab = "Running mean", ylim = range(settled)
  )
}

running_mean <- function(iterations, series) {
  n <- length(series)
  kept <- round(seq(1, n, length.out = min(n, 2000)))
  list(x = iterations[kept], y = cumsum(series)[kept] / kept)
}

draw_panel <- function(panel, name, user) {
  bars <- panel$bars
  reach <- function(axis) range(lapply(panel$curves, `[[`, axis))
  frame <- list(
    xlim = reach("x"), ylim = panel$ylim %||% reach("y"), xlab = panel$xlab,
    ylab = panel$ylab, main = fit_labels(name, 0.8 * graphics::par("fin")[1]),
    font.main = 1, cex.main = 1
  )
  if (!is.null(bars)) {
    frame$xlim <- range(bars$x) + c(-0.7, 0.7) * bars$width
    frame$ylim <- range(0, frame$ylim, bars$y)
    frame$xaxt <- "n"
  }
  # The first curve comes with the axes, unless bars must go behind it.
  curves <- lapply(panel$curves, function(curve) {
    curve$type <- curve$type %||% if (length(curve$x) > 1) "l" else "p"
    overridden(curve, user[names(user) %in% c("lty", "lwd", "pch", "cex")])
  })
  frame <- overridden(frame, user)
  if (is.null(bars)) {
    do.call(graphics::plot, overridden(frame, curves[[1]]), quote = TRUE)
    curves <- curves[-1]
  } else {
    do.call(graphics::plot, c(frame, x = NA, y = NA), quote = TRUE)
    draw_bars(bars, user)
  }
  for (curve in curves) do.call(graphics::lines, curve)
}

draw_bars <- function(bars, user) {
  half <- bars$width / 2
  graphics::rect(bars$x - half, 0, bars$x + half, bars$y, col = "grey90")
  if (!is.null(user[["xaxt"]]) || isFALSE(user[["axes"]])) return()
  ticks <- if (length(bars$x) > 8) graphics::axTicks(1) else bars$x
  graphics::axis(1, ticks[ticks == round(ticks)])
}
