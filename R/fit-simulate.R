#' Simulate responses from a fit
#'
#' Simulates the fitted rows from the posterior predictive distribution. Each
#' simulation takes its parameters from one draw, chosen at random, so the
#' simulations include the uncertainty about the parameters.
#'
#' @inheritParams predict.anti_fit
#' @param nsim The number of simulations.
#' @param re.form The group terms whose fitted levels are kept. As in lme4's
#'   `simulate()`, the other terms get new effects in each simulation, and the
#'   default `NA` keeps none. `NULL` keeps all.
#' @return A data frame with the columns `sim_1`, `sim_2`, and so on. Each has
#'   the form of the fitted response, as for [glm()]: a factor, a proportion or
#'   a matrix of successes and failures where the response was one.
#' @seealso [anti_posterior] for a matrix of simulations, also of new rows.
#' @importFrom stats simulate
#' @export
#' @examples
#' fit <- anti_glm(breaks ~ wool + tension, poisson(), warpbreaks, seed = 1)
#' head(simulate(fit, 3, seed = 1))
simulate.anti_fit <- function(object, nsim = 1, seed = NULL,
                              re.form = NA, # nolint: object_name_linter.
                              ...) {
  check_no_dots(...)
  spec <- fit_spec(object)
  nsim <- check_whole(nsim, "nsim", 1)
  check_matrix_size(nsim, nrow(spec$frame), "nsim", copies = 2)
  design <- group_design(spec, NULL, seq_along(spec$groups), FALSE)
  for (t in setdiff(seq_along(spec$groups), chosen_terms(spec, re.form))) {
    term <- spec$groups[[t]]
    design$groups[[t]]$index <- term$index + length(term$levels)
    design$groups[[t]]$streams <- t * 2^32 + seq_along(term$levels)
  }
  if (is.null(seed) && is.null(r_seed())) stats::runif(1)
  state <- seed %||% r_seed()
  values <- with_seed(seed, {
    rows <- sample.int(nrow(object), nsim, replace = nsim > nrow(object))
    draws <- parameter_draws(object, rows)
    design <- ready_design(spec, design, NULL)
    weights <- simulation_weights(spec)
    simulate <- response_simulator(spec, draws, design, weights)
    fill_by_blocks(draws, design, simulate)
  })
  omitted <- attr(spec$frame, "na.action")
  columns <- lapply(seq_len(nsim), function(i) {
    stats::napredict(omitted, like_response(spec, unname(values[i, ])))
  })
  structure(
    columns,
    names = paste0("sim_", seq_len(nsim)), class = "data.frame", seed = state,
    row.names = names(stats::napredict(omitted, values[1, ]))
  )
}

# Counts of successes and numbers of categories go back to the form that the
# user's response had.
like_response <- function(spec, values) {
  y <- spec$frame[[1]]
  if (!has_trials(spec)) {
    return(if (is.ordered(y)) ordered(levels(y)[values], levels(y)) else values)
  }
  if (is.matrix(y)) {
    return(structure(cbind(values, spec$weights - values), dimnames = list(
      NULL, colnames(y)
    )))
  }
  if (is.factor(y) && nlevels(y) == 2 && all(spec$weights == 1)) {
    return(factor(levels(y)[values + 1], levels(y)))
  }
  values / pmax(spec$weights, 1)
}

with_seed <- function(seed, code) {
  if (is.null(seed)) code else with_child_seed(random_key(seed), 0, code)
}

# A function from the linear predictor of some rows to simulated responses.
response_simulator <- function(spec, draws, design, weights) {
  family <- family_of(spec)
  function(eta, rows) {
    at <- row_parameters(spec, draws, design, rows)
    mu <- family$inverse_link(eta)
    for (i in seq_along(rows)) {
      weight <- weights[rows[i]]
      mu[, i] <- if (is.na(weight)) {
        NA
      } else {
        family$simulate(
          mu[, i], weight, in_row(at$dispersion, i), in_row(at$second, i)
        )
      }
    }
    mu
  }
}

# A matrix of draws by rows: of the linear predictor ("link"), the expected
# response ("response") or simulated responses ("prediction"). The
# chances of categories add a third dimension.
# `options` is from prediction_options().
prediction_draws <- function(object, type, newdata, options, seed,
                             weights = NULL, copies = 1, level_seed = seed) {
  spec <- fit_spec(object)
  design <- prediction_design(
    spec, newdata, options$re.form, options$allow.new.levels, level_seed
  )
  if (is.null(options$ndraws)) object <- fewer_if_long(object, nrow(design$x))
  draws <- parameter_draws(object, spaced_rows(object, options$ndraws))
  check_matrix_size(draws$n, nrow(design$x), copies = copies)
  if (type == "prediction") {
    weights <- simulation_weights(spec, newdata, weights, nrow(design$x))
    simulate <- response_simulator(spec, draws, design, weights)
    return(with_seed(seed, fill_by_blocks(draws, design, simulate)))
  }
  filled <- function(object) {
    predict <- response_predictor(fit_spec(object), draws, design, type)
    fill_by_blocks(draws, design, predict)
  }
  if (!has_categories(spec, type)) return(filled(object))
  size <- c(draws$n, nrow(design$x), length(spec$categories))
  check_matrix_size(size[1], size[2], copies = copies * size[3])
  array(
    unlist(by_category(object, filled), use.names = FALSE), size,
    list(NULL, rownames(design$x), spec$categories)
  )
}

fewer_if_long <- function(object, n_rows) {
  fewer <- enough_draws(object, n_rows)
  if (nrow(fewer) < nrow(object)) {
    inform(
      "Using ", big(nrow(fewer)), " of the ", counted(nrow(object), "draw"),
      ". Set `ndraws` for another number.",
      class = "antithetic_fewer_draws"
    )
  }
  fewer
}
