#' Average marginal effects
#'
#' For each predictor, the change in the probability of success, averaged over
#' the observations. It is worked out for every draw, so it has a posterior and
#' a Monte Carlo error like any other variable.
#'
#' A number's effect is the derivative, through every term that uses it, such as
#' `log(x)`, `poly(x, 2)` or an interaction. A factor's, a logical's or a text
#' column's is the difference between each level and the first. So is that of a
#' number that enters through steps, as in `factor(x)` or `floor(x)`, if it has
#' at most 20 values. Other such numbers, and matrices, have none. A column of 0
#' and 1 is a number: make it logical to get the difference.
#'
#' @param object A fit from [anti_probit()] or [anti_logit()].
#' @param variables The columns of the data whose effects are wanted. By
#'   default, all that the formula's terms use.
#' @param newdata The rows to average over. By default, the fitted rows,
#'   weighted by their trials.
#' @inheritParams anti_summary
#' @return A data frame like that of [anti_summary()], with one row for each
#'   effect. A level's is named as [glm()] would name its coefficient, and the
#'   column `contrast` says what is compared.
#' @export
#' @examples
#' births <- transform(MASS::birthwt, race = factor(race), smoke = smoke == 1)
#' fit <- anti_probit(low ~ log(lwt) + race + smoke, births, seed = 1)
#' anti_effects(fit)
anti_effects <- function(object, variables = NULL, newdata = NULL,
                         probs = c(0.025, 0.5, 0.975)) {
  fit <- fit_of(object)
  if (length(probs) > 0) check_probabilities(probs, "probs")
  sample <- effect_sample(fit, newdata)
  kinds <- effect_kinds(fit, variables)
  draws <- read_draws(object, fit$coefficients)
  beta <- do.call(cbind, draws$variables)

  slopes <- slope_effects(fit, beta, sample, names(kinds)[kinds == "slope"])
  effects <- unlist(lapply(names(kinds), function(name) {
    switch(kinds[[name]],
      levels = level_effects(fit, beta, sample, name),
      slope = list(
        list(name = name, contrast = "slope", draws = slopes[[name]])
      )
    )
  }), recursive = FALSE)
  field <- function(name) lapply(effects, `[[`, name)
  draws$variables <- stats::setNames(field("draws"), unlist(field("name")))
  table <- summarise_variables(draws, probs)
  as_table(append(table, list(contrast = unlist(field("contrast"))), 1))
}

# The rows to average over: their columns, design and weights.
effect_sample <- function(fit, newdata) {
  if (length(fit$inputs) == 0) abort("The fit has no predictors.")
  # Moving every x moves mean(x) too, so I(x - mean(x)) would show no effect.
  pooled <- pooled_term(fit, "so it has no marginal effect")
  if (!is.null(pooled)) abort(pooled)
  design <- predictors(fit, newdata)
  if (is.null(newdata)) {
    weights <- (fit$successes + fit$failures) / fit$trials
    return(list(data = fit$inputs, design = design, weights = weights))
  }
  if (anyNA(design, recursive = TRUE) || nrow(design$x) == 0) {
    abort("`newdata` must have at least one row, and no missing values.")
  }
  list(
    data = as.list(as_data(newdata, "newdata"))[names(fit$inputs)],
    design = design, weights = rep(1 / nrow(design$x), nrow(design$x))
  )
}

with_column <- function(fit, sample, name, value) {
  sample$data[[name]] <- value
  design <- suppressWarnings(predictors(fit, sample$data))
  if (anyNA(design, recursive = TRUE)) {
    abort(
      "The model is undefined at values near those of ", ticked(name),
      ". Leave it out of `variables`."
    )
  }
  design
}

# The mean of F'(eta) d eta / dx, whose last factor is linear in beta.
slope_effects <- function(fit, beta, sample, variables) {
  if (length(variables) == 0) return(list())
  slopes <- lapply(stats::setNames(nm = variables), function(name) {
    design_slope(fit, sample, name)
  })
  totals <- lapply(slopes, function(slope) 0)
  with_offset <- cbind(beta, 1)
  link_density <- family_of(fit)$inverse_link_slope
  for (rows in row_blocks(seq_along(sample$weights), nrow(beta))) {
    density <- link_density(linear_predictor(beta, sample$design, rows))
    totals <- Map(function(total, slope) {
      weighted <- sample$weights[rows] * slope$values[rows, , drop = FALSE]
      total + rowSums((density %*% weighted) * with_offset[, slope$columns])
    }, totals, slopes)
  }
  totals
}

# By central differences, for the columns of cbind(x, offset) that move.
design_slope <- function(fit, sample, name) {
  x <- sample$data[[name]]
  fitted <- as.double(fit$inputs[[name]])
  spread <- max(diff(range(fitted)), 1e-3 * abs(fitted), 1e-8)
  h <- 1e-5 * pmax(pmin(abs(as.double(x)), spread), 1e-4 * spread)
  sides <- lapply(list(x + h, x - h), function(value) {
    do.call(cbind, with_column(fit, sample, name, value))
  })
  slope <- (sides[[1]] - sides[[2]]) / (as.double(x + h) - as.double(x - h))
  columns <- which(colSums(slope != 0) > 0)
  list(values = slope[, columns, drop = FALSE], columns = columns)
}

level_effects <- function(fit, beta, sample, name) {
  levels <- sort(unique(fit$inputs[[name]]))
  n <- length(sample$weights)
  inverse_link <- family_of(fit)$inverse_link
  means <- lapply(seq_along(levels), function(i) {
    design <- with_column(fit, sample, name, levels[rep(i, n)])
    total <- 0
    for (rows in row_blocks(seq_len(n), nrow(beta))) {
      eta <- linear_predictor(beta, design, rows)
      total <- total + c(inverse_link(eta) %*% sample$weights[rows])
    }
    total
  })
  lapply(seq_along(levels)[-1], function(i) {
    list(
      name = paste0(name, levels[i]),
      contrast = paste(levels[i], "-", levels[1]),
      draws = means[[i]] - means[[1]]
    )
  })
}
