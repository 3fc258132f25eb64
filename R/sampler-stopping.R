# Decides whether a run has reached its tolerance, and says so if it has not.

# Both are a little stricter than the limits of warn_if_short().
converged <- list(rhat = 1.04, uncoupled_ess = 120)

# Returns `growth`, about how many times as long the run must be (at most 1 if
# it may stop), the `errors` of the watched variables in sds, and the names of
# the variables that are `unconverged` or have `heavy` tails.
check_run <- function(draws, settings, rule) {
  check <- check_errors(draws, settings$tolerance, rule$watched, rule$views)
  # summary() sees a variable on its own scale, so that must converge too.
  shown <- c(rule$shown, intersect(names(rule$views), rule$watched))
  as_shown <- if (length(shown) > 0) {
    growth_to_converge(estimate(read_plain_draws(draws, shown)))
  }
  to_converge <- c(
    check$to_converge, as_shown,
    growth_of_unwatched(draws, c(rule$watched, shown), settings)
  )
  check$growth <- max(check$growth, to_converge)
  check$unconverged <- unique(names(to_converge)[to_converge > 1])
  check
}

# The part of that which concerns the `watched` variables.
check_errors <- function(draws, tolerance, watched, views) {
  chains <- read_draws(draws, watched)
  for (name in intersect(names(views), watched)) {
    chains$variables[[name]] <- views[[name]](chains$variables[[name]])
  }
  stats <- estimate(chains, c(0.025, 0.975), all_errors = TRUE)
  errors <- relative_errors(stats, chains$variables, tolerance)

  # With this many draws, an ordinary sd or quantile would have passed long ago.
  ample <- ess_without_coupling(stats) > (15 / tolerance)^2
  heavy <- ample %in% TRUE & errors$spread > tolerance
  list(
    growth = max((c(errors$mean, errors$spread[!heavy]) / tolerance)^2),
    errors = stats::setNames(pmax(errors$mean, errors$spread), watched),
    to_converge = growth_to_converge(stats), heavy = watched[heavy]
  )
}

ess_without_coupling <- function(stats) (stats$sd / stats$uncoupled_mcse)^2

# For each variable, in sds: the error of its `mean`, and the largest error of
# its sd and tail quantiles. An error that cannot be estimated, such as a
# constant's, counts as 0.
relative_errors <- function(stats, variables, tolerance) {
  in_sds <- function(error) {
    error <- error / stats$sd
    replace(error, !is.finite(error), 0)
  }
  of_quantile <- function(name) {
    error <- stats[[paste0("mcse_", name)]]
    for (v in which(in_sds(error) > tolerance)) {
      if (error[v] <= step_near(variables[[v]], stats[[name]][v])) error[v] <- 0
    }
    in_sds(error)
  }
  list(
    mean = in_sds(stats$mcse),
    spread = pmax(
      in_sds(stats$mcse_sd), of_quantile("q2.5"), of_quantile("q97.5")
    )
  )
}

# A quantile of a discrete variable can flip between two values however long
# the run. Returns half the widest gap between its values next to `at`, or 0 if
# `x` is continuous: then the two halves of the draws share no values.
step_near <- function(x, at) {
  first <- seq_len(length(x) %/% 2)
  if (mean(x[first] %in% x[-first]) < 0.5) return(0)
  values <- sort(unique(x))
  nearest <- which.min(abs(values - at))
  max(diff(values[abs(seq_along(values) - nearest) <= 1]), 0) / 2
}

# R-hat^2 - 1 falls in proportion to the length of the run.
growth_for_rhat <- function(rhat, limit) (rhat^2 - 1) / (limit^2 - 1)

growth_to_converge <- function(stats) {
  growth <- pmax(
    growth_for_rhat(stats$rhat, converged$rhat),
    converged$uncoupled_ess / ess_without_coupling(stats), 0,
    na.rm = TRUE
  )
  stats::setNames(growth, stats$variable)
}

growth_of_unwatched <- function(draws, watched, settings) {
  others <- setdiff(names(draws)[!startsWith(names(draws), ".")], watched)
  if (length(others) == 0) return(NULL)
  n <- settings$iter / settings$thin
  chains <- settings$k * settings$groups
  # It stays below the 1.1 of screen_convergence().
  limit <- min(rhat_limit(converged$rhat, length(others), chains), 1.09)
  growth_for_rhat(plain_rhats(unclass(draws)[others], n), limit)
}

# The largest of many R-hats is large by chance alone. R-hat^2 - 1 is about a
# multiple of a chi-squared variable, so the limit grows with the chi-squared
# quantile that the largest would reach. It is `limit` for up to `few`.
rhat_limit <- function(limit, n_variables, chains, few = 1) {
  reach <- function(n) stats::qchisq(1 - 0.05 / n, 2 * chains - 1)
  sqrt(1 + (limit^2 - 1) * reach(max(n_variables, few)) / reach(few))
}

warn_of_shortfall <- function(check, settings) {
  over <- sort(check$errors[check$errors > settings$tolerance], TRUE)
  if (length(over) == 0 && length(check$unconverged) == 0) return(invisible())
  capped <- check$growth > 1
  warn(
    "The run ended", if (capped) " at its cap,", " after ",
    counted(settings$iter, "iteration"), ", short of `tolerance = ",
    format(settings$tolerance), "`.",
    if (length(over) > 0) {
      paste0(
        " Monte Carlo errors are up to ", signif(over[1], 2), " sds, for ",
        listing(ticked(names(over))), "."
      )
    },
    if (length(check$unconverged) > 0) {
      paste0(
        " The chains have not converged for ",
        listing(ticked(check$unconverged)), "."
      )
    },
    if (length(check$heavy) > 0) {
      paste0(
        " The sd or a tail quantile of ", listing(ticked(check$heavy)),
        " is not settling, which points to very heavy tails or rare values."
      )
    },
    if (capped) " To run for longer, give `iter`, or raise `thin`.",
    class = "antithetic_tolerance"
  )
}
