#' Predict from a regression fit
#'
#' Gives the posterior mean of the linear predictor or of the expected response,
#' with a credible or a prediction interval on request. Rows are worked through
#' in blocks, so memory does not grow with draws times rows.
#'
#' A credible interval is for the linear predictor or the expected response. A
#' prediction interval is for a new observation, and needs `type = "response"`
#' unless the link is the identity. Its ends are quantiles of one simulated
#' observation for each draw. For a binomial model they are proportions, and for
#' an ordinal one the numbers of categories.
#'
#' Predictions come from the plain draws, without control variates. So they can
#' differ, by their Monte Carlo error, from what `coef()` implies. To sharpen a
#' few of them, add them to the fit as columns and use [anti_summary()].
#'
#' A run that chose its own length can be very long. Predictions of many rows
#' then use every few iterations, and at least 10,000 draws.
#'
#' @section The types of glmmTMB:
#' * `"conditional"` is the expected response without the extra zeros. For a
#'   hurdle it is the mean of the counts above 0, which exceeds `mu`.
#' * `"zprob"` is the chance of an extra zero, and `"zlink"` its logit.
#' * `"disp"` is `sigma`, `shape` or `phi`, but `1 / sqrt(shape)` for a gamma
#'   model.
#'
#' The last three are errors if the model has no such parameter.
#'
#' @section Group terms:
#' By default a row gets the effects of its own levels. `re.form = NA` sets all
#' group effects to zero. That describes a typical level, which under a
#' nonlinear link is not the average over levels.
#'
#' With `allow.new.levels = TRUE`, a level that the fit has not seen gets a
#' random effect in each draw, from the normal law with that draw's sds and
#' correlations. The prediction then averages over levels, and its interval
#' includes the variation between them. rstanarm does the same, whereas lme4
#' sets the effect to zero. Where that changes the mean, `predict()` says so,
#' unless you write brms's `allow_new_levels`.
#'
#' @param object A [regression fit][anti_fit].
#' @param newdata A data frame with every column that the predictors and the
#'   offset use. By default, the fitted rows. A row with a missing value gets
#'   `NA`.
#' @param type `"link"` for the linear predictor, or `"response"` for the
#'   expected response. For a binomial model that is the probability of success,
#'   and for an ordinal one a chance for each category. See below for
#'   glmmTMB's types.
#' @param dpar The name of one of the [family's][anti_families] parameters, such
#'   as `"zi"`, to predict that in place of the response.
#' @param category One category of an ordinal response, to predict its chance
#'   alone. An interval or an error needs this.
#' @param interval `"credible"` (or `TRUE`, or `"confidence"`) or `"prediction"`
#'   adds a central interval. `FALSE` and `"none"` add none.
#' @param level The probability of the interval.
#' @param mcse Whether to add the Monte Carlo error of each mean.
#' @param se.fit Whether to add the posterior standard deviation.
#' @param ... Only brms's names `re_formula` and `allow_new_levels`.
#' @param re.form The group terms to include, as in lme4: `NULL` for all, `NA`
#'   or `~0` for none, or a formula with some of the fit's terms, such as
#'   `~ (1 | school)`.
#' @param allow.new.levels Whether `newdata` may have levels of a grouping
#'   factor that the fit has not seen.
#' @param weights The weights of the observations to simulate: the trials of a
#'   binomial model, or the precision weights of a Gaussian or gamma one. By
#'   default they are found as in the fit, from the columns of `newdata`.
#' @param seed A whole number that makes simulated observations and new levels
#'   repeatable, and leaves R's generator as it was. `NULL` follows
#'   [set.seed()].
#' @return A named vector of posterior means. If more is asked for, a data frame
#'   with those as `fit`, and `lwr` and `upr`, `mcse` or `se.fit`. The chances
#'   of all categories come as a matrix.
#' @seealso [anti_posterior] for the draws behind these summaries.
#' @export
#' @examples
#' fit <- anti_probit(type ~ glu + bmi, data = MASS::Pima.tr, seed = 1)
#' women <- MASS::Pima.te[1:3, ]
#' predict(fit, women, type = "response")
#' predict(fit, women, type = "response", interval = TRUE, mcse = TRUE)
#'
#' stopping <- anti_glm(dist ~ speed, data = cars, seed = 1)
#' predict(stopping, data.frame(speed = 20), interval = "prediction", seed = 1)
# nolint start: object_name_linter.
predict.anti_fit <- function(object, newdata = NULL,
                             type = c("link", "response"), interval = FALSE,
                             level = 0.95, mcse = FALSE, se.fit = FALSE, ...,
                             re.form = NULL, allow.new.levels = FALSE,
                             weights = NULL, seed = NULL, dpar = NULL,
                             category = NULL) {
  # nolint end
  options <- only_options(object, environment(), ...)
  asked <- asked_prediction(object, type, dpar, category)
  type <- asked$type
  object <- asked$object
  spec <- fit_spec(object)
  interval <- interval_kind(interval)
  probs <- interval_probs(level)
  check_interval(interval, type, spec, weights)
  wanted <- c(
    fit = "mean",
    if (interval == "credible") {
      stats::setNames(quantile_names(probs), c("lwr", "upr"))
    },
    if (check_flag(mcse, "mcse")) c(mcse = "mcse"),
    if (check_flag(se.fit, "se.fit")) c(se.fit = "sd")
  )
  design <- prediction_design(
    spec, newdata, options$re.form, options$allow.new.levels, seed
  )
  if (!missing(allow.new.levels)) explain_new_levels(spec, design, type)
  values <- predicted_values(
    object, design, type, wanted, if (interval == "credible") probs,
    interval == "prediction"
  )
  if (interval == "prediction") {
    weights <- simulation_weights(spec, newdata, weights, nrow(design$x))
    bounds <- with_seed(seed, prediction_bounds(object, design, weights, probs))
    columns <- append(names(wanted), colnames(bounds), 1)
    values <- cbind(values, bounds)[, columns, drop = FALSE]
  }
  if (is.null(newdata)) {
    values <- stats::napredict(attr(spec$frame, "na.action"), values)
  }
  if (identical(colnames(values), spec$categories)) return(values)
  if (ncol(values) > 1) return(as.data.frame(values))
  stats::setNames(values[, 1], rownames(values))
}

# Returns the `object` with its target, and the `type`: "link" or "response".
asked_prediction <- function(object, type, dpar, category) {
  own <- c("link", "response")
  if (identical(type, own)) type <- own[1]
  type <- check_choice(type, "type", c(own, glmmtmb_types))
  if (type %in% own) {
    return(list(object = with_target(object, dpar, category), type = type))
  }
  asked <- paste0("`type = ", quoted(type), "`")
  if (!is.null(c(dpar, category))) {
    abort(asked, " cannot have a `dpar` or a `category`.")
  }
  list(
    object = with_glmmtmb_target(object, type, asked),
    type = if (type == "zlink") "link" else "response"
  )
}

# One row for each row of the design, and one column for each of the `wanted`
# summaries or each category. With `as_number`, a category is its number.
predicted_values <- function(object, design, type, wanted, probs, as_number) {
  spec <- fit_spec(object)
  summarised <- function(object) {
    summarise_predictions(object, design, type, wanted, probs)
  }
  if (has_categories(spec, type) && !as_number) {
    if (length(wanted) > 1) {
      abort("For an interval or an error of a chance, choose one `category`.")
    }
    chances <- do.call(cbind, by_category(object, summarised))
    return(`colnames<-`(chances, spec$categories))
  }
  linear <- is.null(spec[["target"]]) &&
    (type == "link" || has_identity_link(family_of(spec)))
  if (linear && length(wanted) == 1) {
    return(mean_linear_predictor(object, design))
  }
  summarised(object)
}

# `allow.new.levels` is lme4's argument, but lme4 sets a new level's effect to 0
# where we average over it. The two agree on the scale of the link.
explain_new_levels <- function(spec, design, type) {
  drawn <- any(lengths(lapply(design$groups, `[[`, "key")) > 0)
  curved <- type == "response" && !has_identity_link(family_of(spec))
  if (drawn && curved && !is_rstanarm_call(spec$call)) {
    explain_dialect(
      "These predictions average over the effects that a new level may have. ",
      "lme4 and glmmTMB set them to 0, as `re.form = NA` does."
    )
  }
}

check_interval <- function(interval, type, spec, weights) {
  on_link_scale <- type == "link" && !has_identity_link(family_of(spec))
  target <- spec[["target"]]
  if (!is.null(target$category) && type == "link") {
    abort("`category` needs `type = \"response\"`.")
  }
  aimed <- !is.null(c(target$category, target$parameter, target$conditional))
  if (interval == "prediction" && aimed) {
    abort(
      "A prediction `interval` is for the whole response. It cannot have a ",
      "`dpar`, a `category` or one of glmmTMB's `type`s."
    )
  }
  if (interval == "prediction" && on_link_scale) {
    abort("A prediction `interval` needs `type = \"response\"`.")
  }
  if (interval != "prediction" && !is.null(weights)) {
    warn("Ignoring `weights`, which affect only a prediction `interval`.")
  }
}

interval_kind <- function(interval) {
  if (is.logical(interval)) {
    return(if (check_flag(interval, "interval")) "credible" else "none")
  }
  kinds <- c("none", "credible", "confidence", "prediction")
  sub("confidence", "credible", check_choice(interval, "interval", kinds))
}

# One row for each row of the design, and one column for each of `names`.
# `summarise(eta, rows)` gives the values of a block of rows.
summarise_by_blocks <- function(draws, design, names, summarise) {
  values <- matrix(
    NA_real_, nrow(design$x), length(names),
    dimnames = list(rownames(design$x), names)
  )
  for (rows in row_blocks(complete_rows(design), draws$n)) {
    values[rows, ] <- summarise(linear_predictor(draws, design, rows), rows)
  }
  values
}

# Control variates would be fitted again for each block, at about the cost of
# the sampling. So these are plain estimates.
summarise_predictions <- function(object, design, type, wanted, probs) {
  object <- enough_draws(object, nrow(design$x))
  derived <- if (length(wanted) > 1) draws_layout(object)
  draws <- parameter_draws(object, derived$order)
  predict <- response_predictor(fit_spec(object), draws, design, type)
  summarise <- function(eta, rows) {
    values <- predict(eta, rows)
    if (is.null(derived)) return(colMeans(values))
    derived$variables <- columns_of(values)
    stats <- estimate(derived, probs, ranks = !is.null(probs))
    unlist(stats[wanted], use.names = FALSE)
  }
  summarise_by_blocks(draws, design, names(wanted), summarise)
}

# The mean of a linear function is that function of the means. The effect of a
# new level has mean 0, which is what level_draws() gives without a key.
mean_linear_predictor <- function(object, design) {
  effects <- lapply(design$groups, function(part) {
    levels <- intersect(part$index, seq_along(part$term$levels))
    if (length(levels) > 0) part$term$effects[levels, ]
  })
  design$groups <- lapply(design$groups, `[`, c("index", "x", "term"))
  means <- list(
    n = 1, beta = t(plain_means(object, linear_coefficients(fit_spec(object)))),
    columns = as.list(plain_means(object, as.character(unlist(effects))))
  )
  summarise_by_blocks(means, design, "fit", function(eta, rows) eta)
}

# Type 1 quantiles are simulated values, so those of counts are whole numbers.
prediction_bounds <- function(object, design, weights, probs) {
  spec <- fit_spec(object)
  draws <- parameter_draws(enough_draws(object, nrow(design$x)))
  simulate <- response_simulator(spec, draws, design, weights)
  bounds <- summarise_by_blocks(
    draws, design, c("lwr", "upr"), function(eta, rows) {
      t(apply(
        simulate(eta, rows), 2, stats::quantile, probs,
        names = FALSE, type = 1, na.rm = TRUE
      ))
    }
  )
  if (has_trials(spec)) bounds / weights else bounds
}

# What rstanarm, brms, lme4 and glmmTMB take, and would change a prediction.
other_prediction_arguments <- c(
  "dpar", "nlpar", "resp", "draw_ids", "draws", "nsamples", "incl_autocor",
  "sample_new_levels", "random.only", "include_random", "zitype", "component"
)
