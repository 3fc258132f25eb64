#' Plot draws
#'
#' Draws one row of panels for each variable.
#'
#' * `"trace"`: each chain against the iteration.
#' * `"density"`: each chain's density, and that of all draws.
#' * `"gain"`: each chain's running mean, and the running mean of all chains.
#'   Under a good coupling the pooled mean settles long before any chain does.
#'
#' @param x [Draws][anti_draws].
#' @param type One or more of the views above.
#' @param variables The variables to show; by default the first four.
#' @param ... Graphical parameters, passed on to [graphics::matplot()].
#' @return `x`, invisibly.
#' @export
#' @examples
#' draws <- anti_mcmc(model_slice(), seed = 1)
#' plot(draws)
#' plot(draws, type = "gain")
plot.anti_draws <- function(x, type = c("trace", "density", "gain"),
                            variables = NULL, ...) {
  panels <- c(trace = trace_panel, density = density_panel, gain = gain_panel)
  if (length(type) == 0) refuse("type", "at least one view", type)
  type <- vapply(type, check_choice, "", "type", names(panels))
  draws <- read_draws(x, variables)
  shown <- draws$variables
  if (is.null(variables) && length(shown) > 4) {
    message("Showing 4 of ", length(shown), " variables; see `variables`.")
    shown <- shown[1:4]
  }
  for (name in names(shown)) check_numbers(shown[[name]], name)

  saved <- panel_grid(min(length(shown), 4), length(type), length(shown) > 4)
  on.exit(graphics::par(saved))
  for (i in seq_along(shown)) {
    for (view in type) {
      chains <- matrix(shown[[i]], draws$n)
      draw_panel(panels[[view]](chains, draws$iterations, names(shown)[i]), ...)
    }
    if (i %% 4 == 0 || i == length(shown)) {
      top_legend(
        c("One chain", "All chains pooled"),
        col = c(distinct_colours(1), "black"), lwd = c(1, 2)
      )
    }
  }
  invisible(x)
}

trace_panel <- function(chains, iterations, name) {
  list(
    x = iterations, y = cbind(chains, rowMeans(chains)),
    xlab = "Iteration", ylab = name, lwd = c(rep(0.5, ncol(chains)), 1)
  )
}

density_panel <- function(chains, iterations, name) {
  bandwidth <- if (length(chains) > 1) stats::bw.nrd0(chains) else 1
  ends <- range(chains) + c(-2, 2) * bandwidth
  smooth <- function(values) {
    stats::density(values, 1.5 * bandwidth, from = ends[1], to = ends[2])
  }
  pooled <- smooth(chains)
  each <- apply(chains, 2, function(chain) smooth(chain)$y)
  list(x = pooled$x, y = cbind(each, pooled$y), xlab = name, ylab = "Density")
}

gain_panel <- function(chains, iterations, name) {
  n <- nrow(chains)
  running <- matrix(apply(chains, 2, cumsum), n) / seq_len(n)
  list(
    x = iterations, y = cbind(running, rowMeans(running)), xlab = "Iteration",
    ylab = paste("Running mean of", name),
    ylim = range(running[ceiling(n / 20):n, ]) # the first few are wild
  )
}

# The last column of `y` is the pooled one.
draw_panel <- function(panel, ...) {
  chains <- ncol(panel$y) - 1
  colour <- grDevices::adjustcolor(distinct_colours(1), 0.55)
  style <- list(
    type = "l", lty = 1, col = c(rep(colour, chains), "black"),
    lwd = c(rep(1, chains), 2)
  )
  arguments <- Reduce(utils::modifyList, list(style, panel, list(...)))
  do.call(graphics::matplot, arguments)
}
