#' Plot a study against the number of chains
#'
#' Draws one panel for each estimand and measure, with one line for each
#' coupling. Bars span two standard errors each way. Values below the dashed
#' line at 1 favour coupling.
#'
#' @param x The result of [vrf_study()].
#' @param measure One or more of the study's columns `"vrf"`, `"vrf_time"`,
#'   `"cost"`, `"rel_bias"`, `"rel_sd"` and `"rel_rmse"`.
#' @param log Which axes are logarithmic: `""`, `"x"`, `"y"` or `"xy"`.
#' @param ... Graphical parameters, such as `ylim`. Any other argument is
#'   ignored, with a warning.
#' @return `x`, invisibly.
#' @export
#' @examples
#' slice <- function(k, iter, coupling) {
#'   anti_mcmc(model_slice(), k, iter, warmup = 20, coupling = coupling)
#' }
#' study <- vrf_study(slice, draws = 800, replicates = 50, seed = 1)
#' plot(study, measure = c("vrf", "vrf_time"))
plot.anti_study <- function(x, measure = "vrf", log = "", ...) {
  if (length(measure) == 0) refuse("measure", "at least one column", measure)
  available <- intersect(rownames(study_measures), names(x))
  measure <- vapply(measure, check_choice, "", "measure", available)
  if (!isTRUE(log %in% c("", "x", "y", "xy"))) {
    refuse("log", "\"\", \"x\", \"y\" or \"xy\"", log)
  }
  if (nrow(x) == 0) abort("`x` has no rows.")
  user <- graphical_arguments(list(...), c("measure", "log"))
  estimands <- unique(as.character(x$estimand))
  couplings <- unique(as.character(x$coupling))
  shape <- if (length(measure) > 1) {
    c(length(estimands), length(measure))
  } else {
    rev(grDevices::n2mfrow(length(estimands)))
  }
  page <- pmin(shape, c(6, max(4, length(measure))))
  saved <- panel_grid(page[1], page[2], any(page < shape))
  on.exit(graphics::par(saved))

  style <- list(
    col = distinct_colours(length(couplings)),
    pch = rep_len(c(16, 17, 15, 1, 2, 0, 4), length(couplings))
  )
  panels <- expand.grid(m = measure, e = estimands, stringsAsFactors = FALSE)
  for (i in seq_len(nrow(panels))) {
    part <- x[x$estimand == panels$e[i], ]
    study_panel(part, panels$m[i], couplings, style, log, user)
    if (i %% prod(page) == 0 || i == nrow(panels)) {
      top_legend(couplings, col = style$col, pch = style$pch)
    }
  }
  invisible(x)
}

study_measures <- rbind(
  vrf = c(label = "Size-fixed factor", se = "se"),
  vrf_time = c("Time-fixed factor", "se_time"),
  cost = c("Cost factor", NA),
  rel_bias = c("Relative bias", "se_bias"),
  rel_sd = c("Relative SD", "se_sd"),
  rel_rmse = c("Relative RMSE", "se_rmse")
)

study_panel <- function(part, measure, couplings, style, log, user) {
  value <- part[[measure]]
  reach <- 2 * (unclass(part)[[study_measures[measure, "se"]]] %||% 0)
  log_y <- grepl("y", log)
  low <- pmax(value - reach, if (log_y) value / 10 else 0)
  high <- value + reach
  # Every point is in view. A very long bar may run off the panel.
  in_view <- c(1, if (!log_y) 0, low, value, pmin(high, 2 * value))
  frame <- list(
    x = range(part$k), type = "n", log = log, xaxt = "n",
    y = range(in_view[!log_y | in_view > 0], finite = TRUE),
    xlab = "Chains, k", ylab = study_measures[measure, "label"],
    main = fit_labels(paste(part$estimand[1]), 0.8 * graphics::par("fin")[1]),
    font.main = 1, cex.main = 1
  )
  do.call(graphics::plot, overridden(frame, user), quote = TRUE)
  graphics::axis(1, unique(part$k))
  graphics::abline(h = 1, lty = 2, col = "grey50")
  for (i in seq_along(couplings)) {
    at <- which(part$coupling == couplings[i])
    at <- at[order(part$k[at])]
    graphics::segments(part$k[at], low[at], y1 = high[at], col = style$col[i])
    graphics::lines(
      part$k[at], value[at],
      type = "o", col = style$col[i], pch = style$pch[i]
    )
  }
}
