# What the plots share.

# Okabe and Ito's colours, which colour-blind readers can tell apart.
distinct_colours <- function(n) {
  palette <- grDevices::palette.colors(palette = "Okabe-Ito")
  rep_len(unname(palette[c(6, 7, 4, 8, 2, 3, 9)]), n)
}

# Leaves room for top_legend(), and returns the parameters to restore.
panel_grid <- function(rows, columns, several_pages) {
  graphics::par(
    mfrow = c(rows, columns), mar = c(3.2, 3.4, 1.4, 0.8), oma = c(0, 0, 2, 0),
    mgp = c(2.1, 0.7, 0), ask = several_pages && grDevices::dev.interactive()
  )
}

top_legend <- function(labels, ...) {
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(1, "ndc"), labels,
    xjust = 0.5, horiz = TRUE, bty = "n", xpd = NA,
    text.width = max(graphics::strwidth(paste0(labels, "  "))), ...
  )
}
