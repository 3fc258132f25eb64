#' Average marginal effects
#'
#' How much each predictor changes the expected response, averaged over the
#' observations. For a binomial model the expected response is the probability
#' of success. The effect is computed for every draw, so it has a posterior and
#' a Monte Carlo error like any other variable.
#'
#' * For a number, the effect is the derivative through every term that uses it,
#'   such as `log(x)`, `poly(x, 2)` or an interaction.
#' * For a number whose values are 0 and 1, it is the change from 0 to 1.
#' * For a factor, a logical or text, it is the change from the first level to
#'   each other level.
#' * A number that enters through steps, as in `factor(x)` or `floor(x)`, is
#'   treated as a factor if it has at most 20 values. Otherwise it has no
#'   effect to report, and nor has a matrix or a list.
#'
#' In a mixed model each row has the effects of its own levels, slopes included,
#' unless `re.form` says otherwise. Grouping factors have no marginal effect.
#'
#' @param object A [regression fit][anti_fit].
#' @param variables The columns of the data whose effects are wanted. By
#'   default, all that the formula's terms use.
#' @param newdata The rows to average over, with equal weights. By default, the
#'   fitted rows, weighted by their trials or `weights`.
#' @inheritParams anti_summary
#' @inheritParams predict.anti_fit
#' @return A data frame like that of [anti_summary()], with one row for each
#'   effect. The effect of a level is named as [glm()] would name its
#'   coefficient, and the column `contrast` says what is compared. An ordinal
#'   model has each effect for each `category`.
#' @export
#' @examples
#' births <- transform(MASS::birthwt, race = factor(race))
#' fit <- anti_probit(low ~ log(lwt) + race + smoke, births, seed = 1)
#' anti_effects(fit)
# nolint start: object_name_linter.
anti_effects <- function(object, variables = NULL, newdata = NULL,
                         probs = c(0.025, 0.5, 0.975), re.form = NULL,
                         allow.new.levels = FALSE, seed = NULL) {
  # nolint end
  spec <- fit_spec(object)
  if (length(probs) > 0) check_probabilities(probs, "probs")
  terms <- chosen_terms(spec, re.form)
  sample <- effect_sample(
    spec, newdata, terms, check_flag(allow.new.levels, "allow.new.levels"), seed
  )
  kinds <- effect_kinds(spec, variables, terms)
  derived <- read_layout(object)
  draws <- parameter_draws(object, derived$order)

  effects_of <- function(object) {
    variable_effects(fit_spec(object), draws, sample, kinds)
  }
  effects <- if (has_categories(spec)) {
    flattened(by_category(object, effects_of))
  } else {
    effects_of(object)
  }
  field <- function(name) lapply(effects, `[[`, name)
  derived$variables <- stats::setNames(field("draws"), unlist(field("name")))
  table <- summarise_variables(derived, probs)
  table$contrast <- unlist(field("contrast"))
  table$category <- unlist(field("category"))
  first <- intersect(c("variable", "contrast", "category"), names(table))
  table[union(first, names(table))]
}

variable_effects <- function(spec, draws, sample, kinds) {
  slopes <- slope_effects(spec, draws, sample, names(kinds)[kinds == "slope"])
  effects <- unlist(lapply(names(kinds), function(name) {
    if (kinds[[name]] == "slope") {
      list(list(name = name, contrast = "slope", draws = slopes[[name]]))
    } else {
      level_effects(spec, draws, sample, name, kinds[[name]] == "binary")
    }
  }), recursive = FALSE)
  lapply(effects, c, category = spec$categories[spec[["target"]]$category])
}

# For each draw, the sum of `weights` times the expected responses.
average_response <- function(spec, draws, design, weights) {
  expected <- response_predictor(spec, draws, design)
  total <- 0
  for (rows in row_blocks(seq_along(weights), draws$n)) {
    eta <- linear_predictor(draws, design, rows)
    total <- total + c(expected(eta, rows) %*% weights[rows])
  }
  total
}

# The rows to average over: their columns, design and weights.
effect_sample <- function(spec, newdata, terms, allow_new, seed) {
  check_no_whole_table(spec)
  design <- group_design(spec, newdata, terms, allow_new)
  n <- nrow(design$x)
  if (n == 0 || length(complete_rows(design)) < n) {
    abort("`newdata` must have at least one row, and no missing values.")
  }
  weights <- if (is.null(newdata)) spec$weights else rep(1, n)
  list(
    data = if (is.null(newdata)) spec$inputs else new_inputs(spec, newdata),
    design = ready_design(spec, design, seed), terms = terms,
    weights = weights / sum(weights)
  )
}

# The sample's design when the column `name` is replaced by `value`. Each row
# stays in its own levels of the grouping factors.
with_column <- function(spec, sample, name, value) {
  sample$data[[name]] <- value
  design <- suppressWarnings(
    group_design(spec, sample$data, sample$terms, TRUE)
  )
  design$groups <- Map(function(part, moved) {
    part$x <- moved$x
    part
  }, sample$design$groups, design$groups)
  if (length(complete_rows(design)) < nrow(design$x)) {
    abort(
      "The model is undefined at values near those of ", ticked(name),
      ". Leave it out of `variables`."
    )
  }
  design
}

# The average of (d mu / d eta) (d eta / dx). The coefficients' share of the
# second factor is linear in beta, so it can be summed over the rows first. That
# shortcut holds only if the mean depends on nothing else.
slope_effects <- function(spec, draws, sample, variables) {
  if (length(variables) == 0) return(list())
  if (!has_plain_mean(spec)) {
    return(lapply(stats::setNames(nm = variables), function(name) {
      moved <- nudged_designs(spec, sample, name)
      weights <- sample$weights / moved$step
      average_response(spec, draws, moved$above, weights) -
        average_response(spec, draws, moved$below, weights)
    }))
  }
  slopes <- lapply(stats::setNames(nm = variables), function(name) {
    design_slope(spec, sample, name)
  })
  totals <- lapply(slopes, function(slope) 0)
  with_offset <- cbind(draws$beta, 1)
  inverse_link_slope <- family_of(spec)$inverse_link_slope
  for (rows in row_blocks(seq_along(sample$weights), draws$n)) {
    weights <- sample$weights[rows]
    rate <- linear_predictor(draws, sample$design, rows)
    rate[] <- inverse_link_slope(rate)
    totals <- Map(function(total, slope) {
      summed <- rate %*% (weights * slope$values[rows, , drop = FALSE])
      total <- total + rowSums(summed * with_offset[, slope$columns])
      for (part in slope$groups) {
        total <- total +
          c((rate * group_predictor(draws, part, rows)) %*% weights)
      }
      total
    }, totals, slopes)
  }
  totals
}

# The designs with the column `name` a little `above` and `below` its values.
nudged_designs <- function(spec, sample, name) {
  x <- sample$data[[name]]
  fitted <- as.double(spec$inputs[[name]])
  spread <- max(diff(range(fitted)), 1e-3 * abs(fitted), 1e-8)
  h <- 1e-5 * pmax(pmin(abs(as.double(x)), spread), 1e-4 * spread)
  list(
    above = with_column(spec, sample, name, x + h),
    below = with_column(spec, sample, name, x - h),
    step = as.double(x + h) - as.double(x - h)
  )
}

# The derivative of the design, by central differences. It keeps only what
# depends on `name`: those `columns` of cbind(x, offset), and those `groups`.
design_slope <- function(spec, sample, name) {
  moved <- nudged_designs(spec, sample, name)
  above <- moved$above
  below <- moved$below
  step <- moved$step
  slope <- cbind(above$x - below$x, above$offset - below$offset) / step
  columns <- which(colSums(slope != 0) > 0)
  groups <- Map(function(part, lower) {
    part$x <- (part$x - lower$x) / step
    part
  }, above$groups, below$groups)
  list(
    values = slope[, columns, drop = FALSE], columns = columns,
    groups = Filter(function(part) {
      any(part$x != 0) && term_predictors(part$term)[1] == "mu"
    }, groups)
  )
}

# The coefficient of a `binary` number has the bare name, so its effect has too.
level_effects <- function(spec, draws, sample, name, binary) {
  levels <- sort(unique(spec$inputs[[name]]))
  n <- length(sample$weights)
  means <- lapply(seq_along(levels), function(i) {
    design <- with_column(spec, sample, name, levels[rep(i, n)])
    average_response(spec, draws, design, sample$weights)
  })
  lapply(seq_along(levels)[-1], function(i) {
    list(
      name = paste0(name, if (!binary) levels[i]),
      contrast = paste(levels[i], "-", levels[1]),
      draws = means[[i]] - means[[1]]
    )
  })
}
