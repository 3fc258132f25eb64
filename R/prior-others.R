# From the prior arguments of anti_glm() and anti_glmer() to the rows of the
# thresholds and of the `others`: the parameters beside the mean that have
# coefficients.

# What is left of `given` for the mean's coefficients and the dispersion.
without_others <- function(given, spec) {
  named <- unlist(lapply(spec$others, `[[`, "coefficients"))
  known <- all_coefficients(spec)
  unknown <- setdiff(named_priors(given[["prior"]]), c("", known))
  if (length(named) > 0 && length(unknown) > 0) {
    abort(
      "`prior` has a prior for ", ticked(unknown[1]), ", which is not in the ",
      "model. It has ", listing(ticked(known), 20), "."
    )
  }
  for (name in c("prior", "prior_aux")) {
    x <- given[[name]]
    if (!any(named_priors(x) %in% named)) next
    x <- x[!names(x) %in% named]
    given[name] <- list(if (length(x) > 0) x)
  }
  if (is.null(spec$dispersion) && length(constant_others(spec)) > 0) {
    if (is_prior(given[["prior_aux"]])) given["prior_aux"] <- list(NULL)
  }
  given
}

named_priors <- function(x) if (is.list(x) && !is_prior(x)) names(x)

given_other_rows <- function(given, spec, location) {
  declared <- family_of(spec)$parameters
  rows <- Map(function(other, name) {
    rows <- if (isTRUE(other$constant)) {
      list(constant_row(given, spec, other, declared[[name]]))
    } else if (length(other$coefficients) > 0) {
      centre <- if (declared[[name]]$kind == "scalar") {
        typical_predictor(declared[[name]], location)
      }
      formula_rows(given[["prior"]], spec, other, centre %||% 0)
    }
    lapply(rows, c, list(predictor = name))
  }, spec$others, names(spec$others))
  flattened(rows)
}

# A flat prior would nearly always be improper here: as the chance of a zero
# falls, or a shape grows, the likelihood levels off.
# The scales are those of Gelman et al. (2008): 2.5 for the step between a
# column's two values, or else for two of its sds.
formula_rows <- function(priors, spec, other, centre) {
  sizes <- column_sizes(list(weights = spec$weights), other$x)
  centre <- centre - stats::weighted.mean(other$offset, spec$weights)
  # Without an intercept, the other coefficients must reach the centre.
  scale <- if (any(sizes$intercept)) 2.5 else 2.5 + abs(centre)
  lapply(seq_along(other$coefficients), function(j) {
    name <- other$coefficients[j]
    if (name %in% named_priors(priors)) {
      prior <- single_prior(priors[[name]], "prior", "coefficient", name)
      prior <- autoscaled(prior, 1 / sizes$spreads[j])
      return(prior_row(prior, "b", coefficient = name))
    }
    if (sizes$intercept[j]) {
      prior <- new_prior("normal", location = centre, scale = scale)
      return(intercept_row(prior, name, sizes$means))
    }
    values <- unique(other$x[, j])
    step <- if (length(values) == 2) abs(diff(values)) else 2 * sizes$spreads[j]
    prior <- new_prior("normal", location = 0, scale = scale / step)
    prior_row(prior, "b", coefficient = name)
  })
}

# A `prior_aux` without a name is the dispersion's, if there is one.
constant_row <- function(given, spec, other, declared) {
  name <- other$coefficients
  aux <- given[["prior_aux"]]
  on <- parameter_link(other$link)$on
  prior <- if (name %in% named_priors(aux)) {
    single_prior(aux[[name]], "prior_aux", on, name, scale = 1)
  } else if (is_prior(aux) && is.null(spec$dispersion)) {
    single_prior(aux, "prior_aux", on, name, scale = 1)
  } else {
    do.call(new_prior, declared$prior)
  }
  prior_row(prior, "constant", coefficient = name, link = other$link)
}

# `prior` is on each threshold, where the predictors are at their `means`.
threshold_rows <- function(priors, thresholds, means) {
  Map(function(prior, name) {
    weights <- c(-unname(means), thresholds == name)
    prior_row(prior, "Intercept", coefficient = name, weights = weights)
  }, priors, thresholds, USE.NAMES = FALSE)
}

given_threshold_rows <- function(given, spec, x) {
  if (length(spec$thresholds) == 0) return(NULL)
  prior <- checked_prior(
    given[["prior_intercept"]], "prior_intercept", "coefficient"
  )
  threshold_rows(
    spread_prior(prior, "prior_intercept", spec$thresholds, "threshold"),
    spec$thresholds, column_sizes(spec, x)$means
  )
}

# The coefficient behind a constant is its link. A logistic law with the same
# middle shapes the coordinates, and the target gets the `exact` one.
on_link_scale <- function(row) {
  if (row$class != "constant" || row$link == "identity") return(row)
  link <- parameter_link(row$link)
  middle <- link$link(prior_quantiles(row, c(0.7, 0.3), link$lower))
  middle <- pmin(pmax(middle, c(-10, -9)), c(9, 10))
  location <- mean(middle)
  scale <- diff(middle) / (2 * stats::qlogis(0.7))
  row$exact <- engine_law(row, location, scale)
  row$law <- "logistic"
  row$arguments <- list(location = location, scale = scale)
  row
}
