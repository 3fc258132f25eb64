#' Smooth terms
#'
#' [anti_glm()] and [anti_glmer()] take mgcv's `s()` and `t2()` in `formula`,
#' `ziformula` and `dispformula`. `anti_smooths()` gives each smooth on a grid,
#' and `plot()` draws them. To predict the response, use
#' [`predict()`][predict.anti_fit].
#'
#' @section The model:
#' mgcv builds the basis, so `k`, `bs`, `by`, `m`, `xt` and `fx` mean what they
#' do in [mgcv::s()]. As there, a smooth sums to 0 over the rows, so a factor
#' or logical `by` needs its own term too. Rows with a weight of 0 do not shape
#' the basis. Use `t2()` in place of `te()` or `ti()`.
#'
#' The part of a smooth that no penalty sees, such as a straight line, has
#' ordinary coefficients: `s(x).1`. One that repeats an earlier column is
#' dropped. For each penalty, the other coefficients are normal with mean 0 and
#' an sd that is learned: `sds_sx_1`. Every column is scaled so that those
#' coefficients and sds are in the units of the linear predictor. They therefore
#' differ from brms's by constant factors.
#'
#' By default each sd is half a Student t with 3 degrees of freedom. Its scale
#' is the one that [anti_glm()] calls s: `sd(y)` for `gaussian()`, and 1 for
#' most other families. `prior_smooth` takes another [prior][anti_priors], or a
#' list of them named by the sds.
#'
#' @section Limits:
#' A model's smooths may have 3,000 penalised coefficients in all. A prediction
#' outside the range of the fitted values follows the basis, and gives a
#' warning.
#'
#' @param object A fit with smooths.
#' @param n The number of points along each variable.
#' @param level The probability of the credible intervals.
#' @param x The result of `anti_smooths()`.
#' @param ... Graphical parameters such as `ylim`.
#' @return A list of class `anti_smooths`, with a data frame for each smooth. It
#'   has the smooth's variables, and the posterior mean `fit` and its interval
#'   from `lwr` to `upr`, on the scale of the linear predictor. A numeric `by`
#'   is set to 1.
#'
#'   `plot()` draws a curve and its band for a smooth of one numeric variable, a
#'   curve for each level if it also has a factor, and contours for two numeric
#'   variables. It skips other smooths, and returns `x` invisibly.
#' @export
#' @examplesIf requireNamespace("mgcv", quietly = TRUE)
#' fit <- anti_glm(
#'   accel ~ s(times, k = 20), data = MASS::mcycle,
#'   dispformula = ~ s(times), seed = 1
#' )
#' plot(anti_smooths(fit))
#' predict(fit, data.frame(times = c(10, 20)), interval = "credible")
anti_smooths <- function(object, n = 100, level = 0.95) {
  spec <- spec_with_rows(object)
  n <- check_whole(n, "n", 2, 1000)
  probs <- interval_probs(level)
  splines <- spec[["splines"]]
  if (length(splines) == 0) abort("`object` has no smooth, such as `s(x)`.")
  curves <- lapply(splines, function(spline) {
    observed <- reached_rows(spline, spec)
    grid <- smooth_grid(spline, observed, n)
    # About 4,000 draws are enough for a picture.
    rows <- spaced_rows(object, min(nrow(object), 4000))
    draws <- parameter_draws(object, rows)
    own <- replace(spec, "splines", list(list(spline)))
    none <- matrix(0, nrow(grid), 0)
    x <- with_spline_columns(none, own, spline$predictor, grid)
    names <- colnames(x)
    free <- seq_len(ncol(spline$x))
    names[free] <- paste0(predictor_prefix(spline$predictor), names[free])
    draws$beta <- draw_columns(draws, names)
    values <- summarise_by_blocks(
      draws, list(x = x, offset = double(nrow(x))), c("fit", "lwr", "upr"),
      function(eta, rows) {
        cbind(colMeans(eta), t(apply(eta, 2, stats::quantile, probs)))
      }
    )
    shown <- unique(basis_variables(spline))
    # A variable may itself be called `fit`.
    names <- make.unique(c(colnames(values), shown))[-(1:3)]
    structure(
      cbind(stats::setNames(grid[shown], names), values),
      observed = stats::setNames(observed[shown], names)
    )
  })
  names(curves) <- vapply(splines, function(spline) {
    term_label(list(
      label = spline$label, predictor = setdiff(spline$predictor, "mu")
    ))
  }, "")
  structure(curves, class = "anti_smooths")
}

# The spline's variables, in the rows that were used at its own level of `by`.
reached_rows <- function(spline, spec) {
  columns <- unclass(spec$frame)[spline$variables]
  own <- spec$weights > 0
  level <- spline$object[["by.level"]]
  if (!is.null(level)) own <- own & columns[[length(columns)]] == level
  as_table(lapply(columns, function(x) c(x)[own]))
}

# With several numeric variables, each gets fewer than `n` points, so that the
# grid has at most about 25 times `n`.
smooth_grid <- function(spline, rows, n) {
  count <- min(n, ceiling((25 * n)^(1 / max(length(spline$ranges), 1))))
  axes <- Map(function(x, role) {
    if (role == "by") return(if (is_categorical(x)) x[1] else 1)
    if (is.factor(x)) return(sort(unique(x)))
    seq(min(x), max(x), length.out = count)
  }, rows, names(spline$variables))
  expand.grid(axes[!duplicated(names(axes))], KEEP.OUT.ATTRS = FALSE)
}

#' @export
print.anti_smooths <- function(x, ...) {
  warn_of_dots(..., .allowed = print_arguments)
  writeLines(c(
    paste0(names(x), ": ", vapply(x, nrow, 0L), " points"),
    "Each is a data frame. plot() draws them."
  ))
  invisible(x)
}

#' @rdname anti_smooths
#' @export
plot.anti_smooths <- function(x, ...) {
  user <- graphical_arguments(list(...), "x")
  numbers <- lapply(x, function(curve) {
    !vapply(attr(curve, "observed"), is.factor, NA)
  })
  drawn <- vapply(numbers, function(is) any(is) && length(is) <= 2, NA)
  if (!all(drawn)) inform("Not drawn: ", listing(ticked(names(x)[!drawn])), ".")
  if (sum(drawn) > 1) {
    saved <- graphics::par(
      mfrow = rev(grDevices::n2mfrow(min(sum(drawn), 6))),
      ask = sum(drawn) > 6 && grDevices::dev.interactive()
    )
    on.exit(graphics::par(saved))
  }
  for (i in which(drawn)) {
    panel <- if (sum(numbers[[i]]) == 2) surface_panel else curve_panel
    panel(x[[i]], names(x)[i], user)
  }
  invisible(x)
}

curve_panel <- function(curve, name, user) {
  observed <- attr(curve, "observed")
  along <- names(Filter(Negate(is.factor), observed))
  level <- names(Filter(is.factor, observed))
  banded <- length(level) == 0
  at <- curve[[along]]
  do.call(graphics::plot, quote = TRUE, overridden(list(
    x = range(at), y = range(curve[if (banded) c("lwr", "upr") else "fit"]),
    type = "n", xlab = along, ylab = name
  ), user))
  if (banded) {
    edges <- c(curve$lwr, rev(curve$upr))
    graphics::polygon(c(at, rev(at)), edges, col = "grey85", border = NA)
  }
  lines <- split(curve, if (banded) 1 else curve[[level]], drop = TRUE)
  colours <- user[["col"]] %||%
    if (banded) "black" else distinct_colours(length(lines))
  Map(function(line, colour) {
    width <- user[["lwd"]] %||% 1.5
    graphics::lines(line[[along]], line$fit, col = colour, lwd = width)
  }, lines, rep_len(colours, length(lines)))
  if (length(lines) %in% 2:8) {
    graphics::legend(
      "topleft", names(lines), col = colours, lwd = 1.5, bty = "n", cex = 0.8
    )
  }
  graphics::rug(unique(as.double(observed[[along]])), quiet = TRUE)
}

surface_panel <- function(surface, name, user) {
  observed <- attr(surface, "observed")
  axes <- lapply(surface[names(observed)], function(x) unique(as.double(x)))
  heights <- matrix(surface$fit, length(axes[[1]]))
  do.call(graphics::image, quote = TRUE, overridden(list(
    x = axes[[1]], y = axes[[2]], z = heights, xlab = names(axes)[1],
    ylab = names(axes)[2], main = name, font.main = 1, cex.main = 1,
    col = grDevices::hcl.colors(40, "Blues 3", rev = TRUE)[1:28]
  ), user))
  graphics::contour(axes[[1]], axes[[2]], heights, add = TRUE)
  graphics::points(observed[[1]], observed[[2]], pch = ".")
}
