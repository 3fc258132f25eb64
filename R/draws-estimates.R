# The statistics behind every summary, and the warnings that they call for.

# Returns a list of statistics, each with one value for each variable of
# `draws`. Control variates are used if `draws` has `scores`; if they cannot be,
# `why_plain` gives the reason. `ranks` asks for the quantiles and R-hat.
estimate <- function(draws, probs = NULL, ranks = TRUE, all_errors = FALSE,
                     covariances = FALSE) {
  values <- cpp_estimates(
    draws$variables, draws$n, draws$k, as.double(probs), ranks, all_errors,
    covariances, usable_scores(draws$scores), simd_path()
  )
  by_prob <- function(prefix, columns) {
    stats::setNames(columns, sprintf("%s%s", prefix, quantile_names(probs)))
  }
  stats <- c(
    values$statistics, by_prob("", values$quantiles),
    by_prob("mcse_", values$quantile_errors)
  )
  stats <- lapply(stats, function(x) replace(x, is.nan(x), NA))
  stats$counter <- vapply(seq_along(stats$mean), function(v) {
    isTRUE(stats$rhat[v] > 1.05) && is_counter(draws$variables[[v]], draws$n)
  }, NA)
  for (name in grep("mcse|^(vrf|se|rhat)$", names(stats))) {
    stats[[name]][stats$counter] <- NA
  }
  stats$ess <- (stats$sd / stats$mcse)^2
  stats$variable <- names(draws$variables)
  stats$why_plain <- why_plain(draws$scores, values)
  stats$degree <- values$degree
  if (covariances) stats$covariances <- values$covariances
  stats
}

# R-hat and the bulk and tail effective sizes of each of the `variables`, whose
# chains have length `n`.
convergence <- function(variables, n, threads = 1) {
  found <- cpp_convergence(variables, n, simd_path(), threads)
  lapply(found, function(x) replace(x, is.nan(x), NA))
}

# Whole numbers that keep rising, in each chain of length `n`. No run is long
# enough for those to converge.
is_counter <- function(x, n) {
  steps <- diff(matrix(x, n))
  all(is_whole(x), steps >= 0, colSums(steps > 0) >= 5)
}

warn_of_counters <- function(stats) {
  if (!any(stats$counter)) return(invisible())
  warn(
    listing(ticked(stats$variable[stats$counter])), " only ever rises, as a ",
    "counter does. So it has no posterior, and gets no error or R-hat. Leave ",
    "it out with `variables`.",
    class = "antithetic_counter"
  )
}

warn_if_short <- function(stats) {
  uncoupled_ess <- (stats$plain_sd / stats$uncoupled_mcse)^2
  # Without an R-hat the chains are a few iterations long, which is a choice.
  short <- which(stats$rhat > 1.05 | uncoupled_ess < 100 & !is.na(stats$rhat))
  if (length(short) == 0) return(invisible())
  warn_of_short_run(
    stats$variable[short], stats$rhat[short],
    paste(
      " Without coupling, the effective sample size would be only",
      paste0(round(min(uncoupled_ess[short])), ".")
    )
  )
}

# The plain split R-hat is cheap enough for thousands of variables.
plain_rhats <- function(variables, n) {
  vapply(variables, function(x) cpp_worst_rhat(list(x), n), 0)
}

warn_if_unmixed <- function(variables, n) {
  rhat <- plain_rhats(variables, n)
  unmixed <- which(rhat > 1.1)
  if (length(unmixed) > 0) warn_of_short_run(names(unmixed), rhat[unmixed])
}

warn_of_short_run <- function(variables, rhat, detail = NULL) {
  warn(
    "The run is too short, or the chains have not converged, for ",
    listing(ticked(variables)), ": R-hat is up to ",
    sprintf("%.2f", max(rhat, 1)), ".", detail, " Raise `iter` and `warmup` ",
    "before you trust the estimates or their errors.",
    class = "antithetic_short_run"
  )
}

# The full diagnostics can take a good part of a fit's time, so they follow a
# fit only when the plain R-hat is clearly bad.
screen_convergence <- function(draws, variables, settings) {
  n <- settings$iter %/% settings$thin
  if (cpp_worst_rhat(unclass(draws)[variables], n) > 1.1) {
    warn_if_short(estimate(read_plain_draws(draws, variables)))
  }
}
