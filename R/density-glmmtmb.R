# What a fit from glmmTMB needs beyond any other TMB model.

# glmmTMB drops aliased columns from `beta`, but fixef() keeps their places.
as_in_fixef <- function(names, fit) {
  designs <- c(beta = "X", betazi = "Xzi", betad = "Xd", betadisp = "Xdisp")
  for (stem in intersect(names(designs), stem_of(names))) {
    x <- fit$obj$env$data[[designs[[stem]]]]
    dropped <- attr(x, "col.dropped")
    if (length(dropped) == 0) next
    places <- seq_len(ncol(x) + length(dropped))[-dropped]
    at <- which(stem_of(names) == stem)
    names[at] <- sprintf("%s[%d]", stem, places[element_numbers(names[at])])
  }
  names
}

# 3 for `beta[3]`, and 1 for `beta`.
element_numbers <- function(names) {
  numbers <- suppressWarnings(as.integer(gsub(".*\\[|\\]", "", names)))
  replace(numbers, is.na(numbers), 1L)
}

note_flat_theta <- function(fit, model) {
  held <- (model$prior$precision %||% 0) > 0 |
    is.finite(model$bounds$lower %||% -Inf)
  flat <- model$blocks %in% c("theta", "thetazi") & !held &
    !has_own_prior(fit$obj$env$data, model$variables[seq_along(model$blocks)])
  if (any(flat)) {
    stem <- model$blocks[flat][1]
    inform(
      "With a flat prior on `", stem, "`, which holds the logs of the random ",
      "effects' sds, the posterior is improper, and the chains may drift ",
      "towards an sd of 0. Consider `prior_sd = c(", stem, " = 2)`.",
      class = "antithetic_flat_prior"
    )
  }
}

# Which of the thetas among `names` have a prior from glmmTMB's `priors`. Its
# `data` give each prior's vector as a code, and its elements as a range from 0.
has_own_prior <- function(data, names) {
  codes <- c(theta = 10, thetazi = 20)[stem_of(names)]
  elements <- element_numbers(names) - 1
  vapply(seq_along(names), function(i) {
    any(
      data$prior_whichpar %in% codes[i] & data$prior_elstart <= elements[i] &
        elements[i] <= data$prior_elend
    )
  }, NA)
}
