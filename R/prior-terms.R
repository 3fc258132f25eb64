# From `prior_group_sd`, `prior_covariance` and `prior_smooth` to the rows of
# the terms.

given_term_rows <- function(given, spec, location) {
  terms <- spec$groups
  if (length(terms) == 0) return(NULL)
  groups <- vapply(terms, `[[`, "", "name")
  whole <- assign_priors(
    given[["prior_covariance"]], "prior_covariance", "covariance",
    vapply(terms, term_label, ""), "group term", owners = groups
  )
  joint <- vapply(whole, function(x) identical(x$law, "decov"), NA)
  correlated <- lengths(lapply(terms, `[[`, "cor")) > 0
  keys <- lapply(whole, `[[`, "key")
  for (key in setdiff(keys[!joint], c(keys[correlated], list(NULL)))) {
    refuse_needless("prior_covariance", paste0(
      "correlation ", if (nzchar(key)) paste0("in ", ticked(key), " "),
      "for `lkj()` to apply to"
    ))
  }
  sds <- vector("list", length(terms))
  sds[!joint] <- given_sd_priors(
    given[["prior_group_sd"]], terms[!joint], spec, location
  )
  unlist(lapply(seq_along(terms), function(t) {
    if (joint[t]) return(decov_rows(whole[[t]], terms[[t]], t))
    eta <- whole[[t]]$arguments$eta %||% 1
    c(sd_rows(sds[[t]], terms[[t]], t), cor_row(eta, terms[[t]], t))
  }), recursive = FALSE)
}

# For each term, a list with a prior for each of its sds.
given_sd_priors <- function(given, terms, spec, location) {
  if (length(terms) == 0) {
    if (is.null(given)) return(list())
    abort("Give `prior_group_sd` or `decov()`, which is on the sds too.")
  }
  if (is.null(given)) lapply(terms, warn_of_far_origin, spec$weights > 0)
  widths <- lengths(lapply(terms, `[[`, "sd"))
  groups <- rep(vapply(terms, `[[`, "", "name"), widths)
  spreads <- unlist(lapply(terms, `[[`, "spreads"))
  names <- unlist(lapply(terms, `[[`, "sd"))
  # Another parameter's sd has other units, so only its own name reaches it.
  of_mean <- unlist(lapply(terms, term_predictors)) == "mu"
  units <- ifelse(of_mean, location$scale, 1)
  means <- units
  if (!is.null(given) && !is.list(given)) {
    if (!any(of_mean)) refuse_needless("prior_group_sd", "term for the mean")
    own <- groups[of_mean]
    means[of_mean] <- per_grouping_factor(given, unique(own))[own]
  }
  priors <- assign_priors(
    if (is.list(given)) given, "prior_group_sd", "scale", names, "group sd",
    for_all = of_mean, owners = ifelse(of_mean, groups, names), scale = 1
  )
  priors <- Map(function(prior, mean, unit, spread) {
    if (is.null(prior)) return(exponential_with_mean(mean / spread))
    if (prior$law == "flat") abort("`prior_group_sd` cannot be flat.")
    autoscaled(prior, unit / spread)
  }, priors, means, units, spreads)
  unname(split(priors, rep(seq_along(terms), widths)))
}

# The default prior has a heavy tail, since a wiggly curve needs an sd far above
# the size of the curve itself.
given_smooth_rows <- function(given, spec, location) {
  terms <- spec[["smooths"]]
  if (length(terms) == 0 && !is.null(given)) {
    refuse_needless("prior_smooth", "smooth")
  }
  sds <- vapply(terms, `[[`, "", "sd")
  priors <- assign_priors(given, "prior_smooth", "scale", sds, "sd", scale = 1)
  flattened(Map(function(prior, term, number) {
    unit <- if (term_predictors(term) == "mu") location$scale else 1
    prior <- prior %||%
      new_prior("student_t", df = 3, location = 0, scale = unit)
    if (prior$law == "flat") abort("`prior_smooth` cannot be flat.")
    sd_rows(list(autoscaled(prior, unit)), term, number)
  }, priors, terms, length(spec$groups) + seq_along(terms)))
}

per_grouping_factor <- function(sd, names) {
  values <- check_numbers(sd, "prior_group_sd", "positive", is_scale)
  if (length(sd) == 1 && is.null(names(sd))) {
    return(stats::setNames(rep(values, length(names)), names))
  }
  if (length(sd) != length(names) || !setequal(names(sd), names)) {
    abort(
      "`prior_group_sd` must be one number, or have one named for each ",
      "grouping factor: ", listing(quoted(names)), "."
    )
  }
  stats::setNames(values, names(sd))
}

# A level's intercept is its value where the covariate is 0. If that is far from
# the data, any real slope needs intercepts far larger than their prior allows.
warn_of_far_origin <- function(term, used) {
  distance <- abs(colMeans(term$x[used, , drop = FALSE])) / term$spreads
  if (max(distance) > 10 && "(Intercept)" %in% c(term$among, term$columns)) {
    column <- ticked(term$columns[which.max(distance)])
    warn(
      "In the group term ", ticked(term$label), ", the mean of ", column,
      " is ", signif(max(distance), 2), " of its sds from 0. The prior on the ",
      "intercepts, which applies at 0, may then shrink the slopes. Centre ",
      column, "."
    )
  }
}
