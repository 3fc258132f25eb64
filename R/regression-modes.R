# The search for a regression's modes, their masses, and the warning when the
# draws leave out one that matters.
#
# The posterior can settle a conflict between a prior and the data in two ways.
# The parameter may follow the data, where its prior density is low. Or it may
# stay near its prior, while some sd grows until it covers the gap. Each way may
# be a mode of its own.

# A mode with less of the mass than this gets no warning.
least_share <- 0.005

most_climbs <- 60

# The modes, as settle_coordinates() returns them, the heaviest first. If there
# are several, each has its `share` of the mass and its `outline`. The search
# follows the detours (R/regression-detours.R) from every mode that it finds,
# but takes up no further mode once it has made `most_climbs` climbs.
search_modes <- function(parts) {
  first <- starting_point(parts)
  modes <- list(try_or(settle_coordinates(parts, first), abort(
    "The search for the posterior's mode ran off to infinity, so the ",
    "posterior may be improper. That happens when some rows can be fitted ",
    "perfectly and `sigma` can fall to 0 on them. Check the response, or use ",
    "a simpler model or tighter priors."
  )))
  open <- 1
  climbs <- 0
  while (length(open) > 0 && climbs < most_climbs) {
    from <- open[which.max(vapply(modes[open], log_mass_of, 0))]
    open <- setdiff(open, from)
    for (detour in detours_from(modes[[from]], parts, first$units)) {
      climbs <- climbs + 1
      # Far from the posterior, a climb may overflow.
      found <- try_or(follow_detour(detour, parts, modes))
      if (is.null(found)) next
      modes <- lapply(c(modes, list(found)), weighed_mode, parts)
      open <- c(open, length(modes))
    }
  }
  if (length(modes) == 1) return(modes)
  masses <- vapply(modes, log_mass_of, 0)
  shares <- exp(masses - max(masses))
  modes <- Map(function(mode, share) {
    c(mode, share = share)
  }, modes, shares / sum(shares))
  modes[order(-masses)]
}

log_mass_of <- function(mode) mode$log_mass %||% 0

# The mode that a detour leads to, or NULL if it is among the `known` ones.
follow_detour <- function(detour, parts, known) {
  altered <- replace(parts, "prior", list(detour$prior))
  there <- settle_coordinates(
    altered, detour$start, detour$held, function(found) found$peak$gain < 2
  )
  parts$prior <- released_prior(parts$prior, there$prior)
  is_known <- function(found) any(vapply(known, is_at_mode, NA, found))
  found <- settle_coordinates(parts, there$start, is_far_enough = is_known)
  if (!is_known(found)) found
}

# Whether a climb has come within about the `mode`'s own spread of it.
is_at_mode <- function(mode, found) {
  scales <- seq_along(found$peak$sd)
  theta <- cpp_scale_theta(mode$model$scales, found$peak$sd)
  spread <- sqrt(rowSums(mode$metric$root^2))[scales]
  z <- standardised(mode$prior, mode$normal)
  gaps <- c(
    (theta - mode$peak$centre[scales]) / spread,
    (standardised(found$prior, found$normal)$mean - z$mean) / sqrt(z$variance)
  )
  isTRUE(all(abs(gaps) < 1.5))
}

# Adds the `log_mass`, up to a constant that all the modes share, and the
# `outline`. The mass is found by importance sampling from the mode's normal
# approximation.
#
# With many effects, the weights vary too much to be averaged. So the mass is
# found in two steps. First only the effects are drawn, with all else at the
# peak. The log of such a weight is a long sum, and so close to normal. Then the
# other parameters are drawn too, and compared with the peak at the same
# effects.
weighed_mode <- function(mode, parts) {
  if (!is.null(mode$log_mass)) return(mode)
  model <- mode$model
  model$layout$reported <- integer()
  handle <- cpp_open_posterior(model, parts$simd)
  on.exit(cpp_close_posterior(handle))
  # A little wider than the mode, to reach into its tails.
  root <- mode$metric$root
  theta <- seq_along(mode$theta)
  root[theta, ] <- 1.2 * root[theta, ]
  batches <- with_fixed_seed(replicate(
    32, weigh_points(handle, mode$peak$centre, root, parts$layout$n_effects),
    simplify = FALSE
  ))
  gathered <- function(name) do.call(cbind, lapply(batches, `[[`, name))
  at_peak <- c(gathered("at_peak"))
  of_effects <- max(
    log_mean_exp(at_peak), stats::median(at_peak) + stats::mad(at_peak)^2 / 2
  )
  # The sampler's density leaves out these constants, which differ between
  # modes.
  z <- standardised(mode$prior, mode$normal)$mean[mode$prior$exact]
  left_out <- log_volume(model$fixed$basis) - sum(z^2) / 2
  # A weight far above the rest comes from the slope of a higher mode, so it is
  # capped. If all are tiny, the points have missed a thin ridge, and the normal
  # approximation alone is the better guide.
  moved <- c(gathered("moved"))
  moved <- pmin(moved, stats::median(moved) + 2 + 3 * stats::mad(moved))
  log_mass <- of_effects + max(log_mean_exp(moved), -5) + log_volume(root) +
    left_out
  c(mode, list(
    log_mass = if (is.finite(log_mass)) log_mass else -Inf,
    outline = mode_outline(asplit(gathered("variables"), 1))
  ))
}

# Draws eight points. `at_peak` has their log weights when only the effects are
# drawn, and `moved` has what each gains when the other parameters are too.
weigh_points <- function(handle, centre, root, n_effects) {
  effects <- matrix(stats::rnorm(8 * n_effects), n_effects, 8)
  steps <- matrix(stats::rnorm(8 * length(centre)), ncol = 8)
  squares <- colSums(steps^2)
  dense <- seq_len(nrow(root))
  steps[dense, ] <- root %*% steps[dense, , drop = FALSE]
  at <- function(steps) {
    cpp_evaluate_posterior(handle, rbind(centre + steps, effects))
  }
  still <- at(0 * steps)
  moved <- at(steps)
  usable <- function(x) replace(x, !is.finite(x), -Inf)
  list(
    at_peak = usable(still$value + colSums(effects^2) / 2),
    moved = usable(moved$value - still$value + squares / 2),
    variables = moved$variables
  )
}

log_volume <- function(basis) c(determinant(basis)$modulus)

warn_of_missed_modes <- function(modes, draws, spec) {
  variables <- main_variables(spec)
  sampled <- modes[[1]]$outline
  for (rival in Filter(function(mode) mode$share >= least_share, modes[-1])) {
    missed <- missed_differences(
      unclass(draws)[variables], sampled, rival$outline, rival$share / 4
    )
    if (length(missed) == 0) next
    return(warn(
      "The posterior has another mode, with about ",
      signif(100 * rival$share, 2), "% of its mass, that the draws leave out. ",
      "There ", listing(sprintf(
        "%s is near %s and not %s", ticked(variables[missed]),
        signif(rival$outline$centre[missed], 3),
        signif(sampled$centre[missed], 3)
      ), 3), ". This happens when a prior is far from the scale of the data, ",
      "so check the units of the priors.",
      class = c("antithetic_multimodal", "antithetic_prior_conflict")
    ))
  }
}
