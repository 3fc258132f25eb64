# Pictures of the method, drawn from real runs of three chains.
chain_colours <- colours[1:3]
chain_symbols <- c(16, 17, 15)

# One column of points for each time. `u` has a row for each time.
uniforms_panel <- function(times, u, xlim, ticks, main) {
  plot(
    NA,
    xlim = xlim, ylim = 0:1, yaxs = "i", xaxt = "n", yaxt = "n", xlab = "",
    ylab = "Uniform", main = main, font.main = 1, cex.main = 1
  )
  rect(xlim[1] - 9, 1 / 3, xlim[2] + 9, 2 / 3, col = "grey93", border = NA)
  axis(1, ticks)
  axis(2, 0:3 / 3, c("0", "1/3", "2/3", "1"), gap.axis = 0)
  segments(times, 0, times, 1, col = "grey80")
  matpoints(times, u, col = chain_colours, pch = chain_symbols, xpd = NA)
  box()
}

forward_diagram <- function(steps = 12) {
  panels(2, 2)
  layout(matrix(1:4, 2), heights = c(2, 3))
  times <- 0:steps
  for (coupling in c("independent", "ilhs")) {
    u1 <- anti_runif(steps, 3, coupling, seed = 1)
    u2 <- anti_runif(steps, 3, coupling, seed = 2)
    x <- matrix(c(0.3, 1, 1.7), steps + 1, 3, byrow = TRUE)
    for (t in seq_len(steps)) {
      x[t + 1, ] <- u1[t, ]^(1 / 3) * log(exp(x[t, ]) - log(1 - u2[t, ]))
    }
    title <- if (coupling == "ilhs") "Coupled chains" else "Independent chains"
    par(mar = c(1.8, 3.4, 1.8, 0.8))
    uniforms_panel(times[-1], u1, range(times), pretty(times), title)
    par(mar = c(3.2, 3.4, 0.6, 0.8))
    matplot(
      times, x,
      type = "o", lty = 1, col = chain_colours, pch = chain_symbols,
      ylim = c(0, 2.7), xlab = "Time", ylab = "State"
    )
    abline(h = 0.9328, lty = 2)
    lines(times, rowMeans(x), lwd = 3)
    legend(
      "topright", c("Mean of the three", "True mean"),
      lty = 1:2, lwd = c(3, 1), bty = "n"
    )
  }
}

backward_diagram <- function(f0, f1, longest = 128) {
  n <- length(f0)
  # u[[t]] takes every path from time -t to time 1 - t.
  u <- lapply(seq_len(longest), function(t) anti_runif(n + 1, 3, seed = t))
  update <- function(p, u) {
    from_f0 <- sum(u[1:n] <= p * f0 / (p * f0 + (1 - p) * f1))
    qbeta(u[n + 1], from_f0 + 1, n - from_f0 + 1)
  }
  path <- function(start, depth, j) {
    step <- function(p, t) update(p, u[[t]][, j])
    Reduce(step, depth:1, start, accumulate = TRUE)
  }
  met <- function(depth, j) {
    path(0, depth, j)[depth + 1] == path(1, depth, j)[depth + 1]
  }
  tried <- 2^(0:log2(longest))
  depths <- sapply(1:3, function(j) Find(function(d) met(d, j), tried))
  xlim <- c(-max(depths), 0.15 * max(depths))

  panels(4, 1)
  par(mar = c(1.6, 3.4, 1.6, 0.8), oma = c(1.6, 0, 0, 0), cex = 0.9)
  back <- seq_len(max(depths))
  ticks <- c(-tried[tried <= max(depths)], 0)
  uniforms_panel(
    -back, t(sapply(u[back], function(u) u[n + 1, ])), xlim, ticks,
    "At each past time, the three processes get coupled uniforms"
  )
  for (j in 1:3) {
    plot(
      NA,
      xlim = xlim, ylim = 0:1, xlab = "", ylab = "p", yaxp = c(0, 1, 1),
      main = paste("Process", j), font.main = 1, cex.main = 1, xaxt = "n"
    )
    axis(1, ticks)
    for (depth in tried[tried <= depths[j]]) {
      last <- depth == depths[j]
      paths <- cbind(path(0, depth, j), path(1, depth, j))
      matlines(
        -depth:0, paths,
        lty = 1, lwd = if (last) 2 else 1,
        col = if (last) chain_colours[j] else "grey70"
      )
    }
    draw <- paths[depth + 1, 1]
    points(0, draw, col = chain_colours[j], pch = chain_symbols[j], cex = 1.5)
    text(0, draw, sprintf("Draw: %.2f", draw), pos = 4)
  }
  mtext("Time", 1, line = 0.4, outer = TRUE, cex = 0.9)
}
