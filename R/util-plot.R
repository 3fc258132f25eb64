# What the plots share.

# Up to eight colours that colour-blind readers can tell apart: six from Okabe
# and Ito, and two from Paul Tol. Black and grey are kept for means of chains.
distinct_colours <- function(n) {
  if (n > 8) return(grDevices::hcl.colors(n, "Dark 3"))
  palette <- grDevices::palette.colors(palette = "Okabe-Ito")
  c(unname(palette[c(6, 7, 4, 8, 2, 3)]), "#882255", "#332288")[seq_len(n)]
}

# Divides the page into panels, with room above them for `legends` calls of
# top_legend(). Returns the parameters to restore.
panel_grid <- function(rows, columns, several_pages, legends = 1) {
  saved <- graphics::par(c("mfrow", "cex", "mar", "oma", "mgp", "ask"))
  graphics::par(
    mfrow = c(rows, columns), mar = c(3.2, 3.4, 1.4, 0.8), mgp = c(2.1, 0.7, 0),
    oma = c(0, 0, 0.4 + 1.4 * legends, 0),
    ask = several_pages && grDevices::dev.interactive()
  )
  graphics::par(cex = max(graphics::par("cex"), 0.75))
  saved
}

# A legend in one row at the top of the page. Unlike legend(), it gives each
# label only the width that it needs, and shrinks to fit a narrow page.
top_legend <- function(labels, col, lwd = 1, pch = NA, row = 1) {
  line <- graphics::par("cin")[2] * graphics::par("cex")
  page <- graphics::par("din")
  widths <- graphics::strwidth(labels, "inches") + 2.4 * line
  shrink <- min(1, 0.98 * page[1] / sum(widths))
  left <- page[1] / 2 + shrink * (cumsum(widths) - widths - sum(widths) / 2)
  x <- function(lines) {
    graphics::grconvertX(left + shrink * lines * line, "inches")
  }
  y <- graphics::grconvertY(page[2] - (1.4 * row - 0.4) * line, "inches")
  y <- rep(y, length(labels))
  graphics::segments(x(0.4), y, x(1.7), y, col = col, lwd = lwd, xpd = NA)
  if (!anyNA(pch)) graphics::points(x(1.05), y, col = col, pch = pch, xpd = NA)
  graphics::text(x(2), y, labels, adj = 0, cex = shrink, xpd = NA)
}

# Cuts the middle out of labels that are wider than `inches`. Names often differ
# only at their end, so both ends are kept.
fit_labels <- function(labels, inches) {
  vapply(labels, USE.NAMES = FALSE, FUN.VALUE = "", function(label) {
    n <- nchar(label)
    kept <- 100:1
    cuts <- paste0(
      substring(label, 1, kept), "...", substring(label, n - kept + 1)
    )
    options <- c(label, cuts[2 * kept + 3 < n])
    fits <- graphics::strwidth(options, "inches") <= inches
    options[min(which(fits), length(options))]
  })
}

# The graphical parameters among a plot method's dots. R would warn about any
# other argument several times in every panel, so those are dropped here with
# one warning. `own` names the method's own arguments.
graphical_arguments <- function(dots, own) {
  given <- names(dots) %||% character(length(dots))
  known <- given %in% graphical_parameters
  if (!all(known)) {
    unknown <- unique(given[!known])
    selects <- c("pars", "regex_pars", "parameters", "parm", "vars", "which")
    warn(
      "`plot()` ignored the argument", if (length(unknown) > 1) "s", " ",
      listing(ifelse(nzchar(unknown), ticked(unknown), "without a name")), ". ",
      if ("variables" %in% own && any(unknown %in% selects)) {
        "Use `variables` to choose what to show."
      } else {
        paste0(
          "It takes ", listing(ticked(own)),
          ", and graphical parameters such as `xlim`."
        )
      }
    )
  }
  dots[known]
}

graphical_parameters <- c(
  "adj", "ann", "asp", "axes", "bg", "bty", "cex", "col", "family", "fg",
  "font", "frame.plot", "lab", "las", "lend", "ljoin", "lmitre", "log", "lty",
  "lwd", "main", "mgp", "panel.first", "panel.last", "pch", "srt", "sub", "tck",
  "tcl", "xpd", "xgap.axis", "ygap.axis",
  outer(c("x", "y"), c("axp", "axs", "axt", "lab", "lim"), paste0),
  outer(c("cex.", "col.", "font."), c("axis", "lab", "main", "sub"), paste0)
)

overridden <- function(arguments, others) {
  replace(arguments, names(others), others)
}
