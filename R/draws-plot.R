#' Plot draws
#'
#' Three views give a panel to each variable. The fourth, `"intervals"`, shows
#' all the variables in one panel, and cannot be combined with the others.
#'
#' * `"trace"`: each chain against the iteration, in its own colour, and the
#'   mean of all chains at each iteration in black.
#' * `"density"`: each chain's density, and that of all draws in black. A
#'   variable that takes at most 60 values, all whole numbers, gets a bar for
#'   each value, with a point for its share in each chain.
#' * `"gain"`: the running mean of the coupled chains, beside running means of
#'   as many independent chains. The sooner it settles, the more coupling gains.
#' * `"intervals"`: each variable's median and central posterior intervals. A
#'   panel at least 5 inches wide also gives the median and the wider interval
#'   as numbers, since variables in different units are hard to read off one
#'   axis.
#'
#' @section The independent chains of the gain view:
#' Give a second run as `independent` to compare with it. Otherwise the curves
#' are derived from `x`, with no more sampling. The mean of `m` independent
#' chains has the error of one chain divided by `sqrt(m)`. So each chain gives
#' one curve: its own running mean, moved towards the overall mean by that
#' factor. The coupled curve ends at the overall mean whatever the gain, so
#' compare how far the curves wander on their way. [vrf()] gives the number.
#'
#' @section Large results:
#' At most 12 chains are drawn singly; the black curves always use all chains.
#' A trace of more than 2,000 iterations is drawn through the lowest and highest
#' values of 1,000 stretches, so that no excursion is lost.
#'
#' @param x [Draws][anti_draws].
#' @param type One or more of the views above.
#' @param variables The variables to show, on as many pages as they need. By
#'   default, the first 4, or the first 40 for `"intervals"`. The effects of a
#'   mixed model's single levels are shown only if you name them.
#' @param ... Graphical parameters such as `xlim` or `col`. Any other argument
#'   is ignored, with a warning.
#' @param level The probabilities of the one or two intervals.
#' @param independent Draws of the same variables and number of chains, made
#'   with `coupling = "independent"`, for the gain view.
#' @return `x`, invisibly.
#' @export
#' @examples
#' draws <- anti_mcmc(model_slice(), seed = 1)
#' plot(draws)
#'
#' baseline <- anti_mcmc(model_slice(), coupling = "independent", seed = 1)
#' plot(draws, "gain", independent = baseline)
#'
#' plot(anti_mcmc(model_pumps(), seed = 1), "intervals")
plot.anti_draws <- function(x, type = c("trace", "density", "gain"),
                            variables = NULL, ..., level = c(0.5, 0.95),
                            independent = NULL) {
  type <- check_views(type)
  level <- check_shares(level, "level")
  if (length(level) > 2) refuse("level", "one or two numbers", level)
  if (!is.null(independent) && !"gain" %in% type) {
    abort("`independent` applies only to `type = \"gain\"`.")
  }
  user <- graphical_arguments(
    list(...), c("type", "variables", "level", "independent")
  )
  intervals <- identical(type, "intervals")
  per_page <- if (intervals) 40 else 4
  draws <- read_draws(x, variables %||% first_variables(x, per_page))
  check_plottable(draws)
  if (intervals) {
    plot_intervals(draws$variables, level, per_page, user)
  } else {
    draws$coupled <- !identical(attr(x, "sampler")$coupling, "independent")
    plot_chains(draws, type, read_baseline(independent, draws), per_page, user)
  }
  invisible(x)
}

check_views <- function(type) {
  if (length(type) == 0) refuse("type", "at least one view", type)
  views <- c("trace", "density", "gain", "intervals")
  type <- unique(vapply(type, check_choice, "", "type", views))
  if (length(type) > 1 && "intervals" %in% type) {
    abort("`type = \"intervals\"` cannot be combined with other views.")
  }
  type
}

first_variables <- function(x, most) {
  shown <- names(x)[variable_columns(x, NULL)]
  effects <- single_level_columns(x)
  if (!all(shown %in% effects)) shown <- shown[!shown %in% effects]
  if (length(shown) > most) {
    message(
      "Showing ", most, " of ", big(length(shown)), " variables. ",
      "Choose others with `variables`."
    )
  }
  utils::head(shown, most)
}

check_plottable <- function(draws) {
  Map(check_numbers, draws$variables, names(draws$variables))
}

read_baseline <- function(independent, draws) {
  if (is.null(independent)) return(NULL)
  wanted <- names(draws$variables)
  if (!is.data.frame(independent) || !all(wanted %in% names(independent))) {
    described <- paste("draws of", listing(ticked(wanted)))
    refuse("independent", described, independent)
  }
  coupling <- attr(independent, "sampler")$coupling %||% "independent"
  if (coupling != "independent") {
    abort(
      "`independent` must be drawn with `coupling = \"independent\"`, not ",
      quoted(coupling), "."
    )
  }
  baseline <- read_draws(independent, wanted)
  check_plottable(baseline)
  if (count_chains(baseline) != count_chains(draws)) {
    abort(
      "`independent` must have as many chains as `x` (", count_chains(draws),
      "), not ", count_chains(baseline), "."
    )
  }
  baseline
}

count_chains <- function(draws) length(draws$variables[[1]]) / draws$n

# A row of panels for each variable, and a column for each view.
plot_chains <- function(draws, type, baseline, per_page, user) {
  names <- names(draws$variables)
  chains <- count_chains(draws)
  shown <- min(chains, 12)
  colours <- rep_len(user[["col"]] %||% distinct_colours(shown), shown)
  legends <- list(
    if (any(type != "gain")) chains_legend(colours, chains),
    if ("gain" %in% type) gain_legend(draws$coupled, !is.null(baseline))
  )
  legends <- legends[lengths(legends) > 0]
  saved <- panel_grid(
    min(length(names), per_page), length(type), length(names) > per_page,
    length(legends)
  )
  on.exit(graphics::par(saved))

  for (i in seq_along(names)) {
    values <- matrix(draws$variables[[i]], draws$n)
    for (view in type) {
      panel <- switch(view,
        trace = trace_panel(values, draws$iterations, colours),
        density = distribution_panel(values, colours),
        gain = gain_panel(
          values, draws$iterations, shown,
          baseline$variables[[i]], baseline$iterations
        )
      )
      draw_panel(panel, names[i], user)
    }
    if (i %% per_page == 0 || i == length(names)) {
      for (row in seq_along(legends)) {
        do.call(top_legend, c(legends[[row]], row = row))
      }
    }
  }
}

chains_legend <- function(colours, chains) {
  shown <- length(colours)
  list(
    labels = c(
      "Chain 1", seq_len(shown)[-1],
      if (shown < chains) paste("All", big(chains)) else "All"
    ),
    col = c(colours, "black"), lwd = 2
  )
}

gain_legend <- function(coupled, sampled) {
  list(
    labels = c(
      paste("Running mean:", if (coupled) "coupled chains" else "these chains"),
      if (sampled) "independent chains" else "if they were independent"
    ),
    col = c("black", independent_colour), lwd = c(2, 1)
  )
}
