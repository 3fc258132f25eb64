# From the prior arguments of anti_glm() and anti_glmer() to rows, as
# ?anti_priors describes them. `given` holds those arguments by name, `x` is the
# model matrix, and `location` is the family's.

given_priors <- function(given, spec, x) {
  location <- family_of(spec)$location(spec)
  own <- without_others(given, spec)
  if (length(spec$thresholds) > 0) own["prior_intercept"] <- list(NULL)
  c(
    given_coefficient_rows(own, spec, x, location),
    given_threshold_rows(given, spec, x),
    given_other_rows(given, spec, location),
    given_dispersion_row(own, spec, location),
    given_term_rows(given, spec, location),
    given_smooth_rows(given[["prior_smooth"]], spec, location)
  )
}

given_coefficient_rows <- function(given, spec, x, location) {
  rows <- numeric_coefficient_rows(given, spec, x, location)
  slopes <- given[["prior"]]
  intercept <- given[["prior_intercept"]]
  if (is.null(slopes) && is.null(intercept)) return(rows)
  numbers <- !is.character(given$prior_sd) &&
    any(laws_of(rows) != "flat", given$prior_mean != 0)
  if (numbers) {
    abort(
      "Give `prior` and `prior_intercept`, or else `prior_mean`, `prior_sd` ",
      "and `prior_precision`. Only `prior_sd = \"auto\"` goes with them."
    )
  }
  sizes <- column_sizes(spec, x)
  names <- spec$coefficients
  priors <- assign_priors(
    slopes, "prior", "coefficient", names, "slope", for_all = !sizes$intercept
  )
  for (j in which(lengths(priors) > 0)) {
    prior <- autoscaled(priors[[j]], location$scale / sizes$spreads[j])
    rows[[j]] <- prior_row(prior, "b", coefficient = names[j])
  }
  if (is.null(intercept)) return(rows)
  if (!any(sizes$intercept)) refuse_needless("prior_intercept", "intercept")
  if (!is.null(priors[[1]])) {
    abort("`prior` and `prior_intercept` both give the intercept a prior.")
  }
  prior <- intercept_prior(intercept, spec, location)
  prior <- autoscaled(prior, location$scale)
  replace(rows, 1, list(intercept_row(prior, names[1], sizes$means)))
}

# rstanarm moves its default prior to the centre of the response, if the
# intercept is in the response's units.
intercept_prior <- function(x, spec, location) {
  prior <- single_prior(
    x, "prior_intercept", "coefficient", spec$coefficients[1]
  )
  if (isTRUE(prior$follows_response)) {
    in_units <- isTRUE(family_of(spec)$has_units)
    prior$arguments$location <- if (in_units) location$centre else 0
    prior$follows_response <- NULL
  }
  prior
}

autoscaled <- function(prior, factor) {
  if (prior$autoscale) stretched(prior, factor) else prior
}

single_prior <- function(x, name, on, target, scale = 2.5) {
  prior <- checked_prior(x, name, on, scale)
  spread_prior(prior, name, target, "parameter")[[1]]
}

refuse_needless <- function(name, what) {
  abort("`", name, "` cannot be used: the model has no ", what, ".")
}

# A prior or NULL for each of the `targets`. `x` is one prior, or a list of
# them. An element without a name is for the targets `for_all` that have no
# other. A name is that of a target, or else of the `owners` of several. Each
# prior keeps the name that it came under, as its `key`.
assign_priors <- function(x, name, on, targets, noun, for_all = TRUE,
                          owners = targets, scale = 2.5) {
  priors <- vector("list", length(targets))
  if (is.null(x)) return(priors)
  if (is_prior(x) || !is.list(x) || is.object(x)) x <- list(x)
  keys <- names(x) %||% character(length(x))
  unknown <- setdiff(keys, c("", targets, owners))
  if (length(unknown) > 0) {
    abort(
      "`", name, "` has a prior for ", listing(ticked(unknown)), ", which is ",
      "not in the model. It has ", listing(ticked(union(owners, targets)), 12),
      "."
    )
  }
  if (anyDuplicated(keys) > 0) {
    twice <- keys[anyDuplicated(keys)]
    abort(
      "`", name, "` has two priors ",
      if (nzchar(twice)) paste("for", ticked(twice)) else "without a name", "."
    )
  }
  # The most specific come first.
  for (i in order(!keys %in% targets, !nzchar(keys))) {
    key <- keys[i]
    wanted <- if (key == "") for_all else key == targets | key == owners
    open <- which(wanted & lengths(priors) == 0)
    if (length(open) == 0) refuse_needless(name, paste(noun, "left for it"))
    prior <- checked_prior(x[[i]], name, on, scale)
    prior$key <- key
    priors[open] <- spread_prior(prior, name, targets[open], noun)
  }
  priors
}

given_dispersion_row <- function(given, spec, location) {
  mean <- given[["prior_dispersion"]]
  law <- given[["prior_aux"]]
  name <- c("prior_dispersion", "prior_aux")[!c(is.null(mean), is.null(law))]
  if (length(name) == 2) {
    abort("Give `prior_dispersion` or `prior_aux`, not both.")
  }
  if (is.null(spec$dispersion)) {
    if (length(name) == 0) return(NULL)
    family <- family_of(spec)
    if (length(parameters_of_kind(family, "scalar")) > 0) {
      abort(
        "`", name, "` cannot be used with `dispformula`. Give priors to its ",
        "coefficients by name, in `prior`."
      )
    }
    abort(
      "`", name, "` cannot be used: ", family$label, " has no `sigma` or ",
      "`shape`."
    )
  }
  if (identical(named_priors(law), spec$dispersion)) law <- law[[1]]
  if (!is.null(law)) {
    prior <- single_prior(law, name, "scale", spec$dispersion, scale = 1)
    prior <- autoscaled(prior, location$scale)
    return(list(prior_row(prior, "dispersion", parameter = spec$dispersion)))
  }
  if (!is.null(mean)) {
    mean <- check_number(mean, name, "a positive number", is_scale)
  }
  row <- default_dispersion_row(mean %||% location$scale, spec)
  list(c(row, default = is.null(mean)))
}
