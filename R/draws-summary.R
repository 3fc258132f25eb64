#' Estimates and their errors, given the coupling
#'
#' Summarises each variable, with a Monte Carlo standard error that takes the
#' coupling into account.
#'
#' Chains in a group are dependent, but the series of their means at each
#' iteration is an ordinary time series. Its long-run variance, by Geyer's
#' (1992) initial monotone sequence pooled over the groups, gives `mcse`. It is
#' corrected for the bias that centring causes, and a series that is still
#' correlated at lag 32 is first averaged in batches.
#'
#' Coupling helps means of monotone functions most. Standard deviations and
#' tail quantiles gain little or nothing, and lose at `k = 2`: ask for
#' `mcse = "all"` before you report them.
#'
#' A warning says that the run is too short if `rhat` exceeds 1.05, or if the
#' chains would be worth fewer than 100 draws without the coupling. It never
#' rests on `ess`, which can be huge while the chains have not mixed. Its class
#' is `antithetic_short_run`.
#'
#' @param x,object [Draws][anti_draws], or any data frame with their columns.
#' @param probs The probabilities of the quantiles.
#' @param mcse `"all"` adds the errors of the sd and of each quantile.
#' @param variables The variables to summarise; all by default.
#' @param ... Passed on to `anti_summary()`.
#' @return A data frame with one row for each variable:
#'   * `variable`, `mean`, `sd`, and quantiles named like `q2.5`;
#'   * `mcse`, the standard error of `mean`;
#'   * `ess`, the effective sample size `sd^2 / mcse^2`;
#'   * `vrf`, the variance of `mean` relative to independent chains of the same
#'     length: see [vrf()];
#'   * `rhat`, the rank-normalised split R-hat of Vehtari et al. (2021);
#'   * on request, `mcse_sd` and columns named like `mcse_q2.5`.
#'
#'   What cannot be estimated is `NA`: the diagnostics of a constant or of fewer
#'   than 10 iterations, and everything about a variable with a missing or
#'   infinite value.
#' @export
#' @examples
#' fit <- anti_probit(type ~ glu + bmi, data = MASS::Pima.tr, seed = 1)
#' summary(fit)
#' anti_summary(fit, probs = 0.975, mcse = "all")
anti_summary <- function(x, probs = c(0.025, 0.5, 0.975),
                         mcse = c("mean", "all"), variables = NULL) {
  all_errors <- check_choice(mcse, "mcse", c("mean", "all")) == "all"
  summarise_variables(read_draws(x, variables), probs, all_errors)
}

#' @rdname anti_summary
#' @export
summary.anti_draws <- function(object, ...) anti_summary(object, ...)

summarise_variables <- function(draws, probs, all_errors = FALSE) {
  if (length(probs) > 0) probs <- unique(check_probabilities(probs, "probs"))
  stats <- estimate(draws, probs, all_errors = all_errors)
  warn_if_short(stats)
  quantiles <- quantile_names(probs)
  as_table(stats[c(
    "variable", "mean", "mcse", "sd", quantiles, "ess", "vrf", "rhat",
    if (all_errors) paste0("mcse_", c("sd", quantiles))
  )])
}

quantile_names <- function(probs) sprintf("q%s", signif(100 * probs, 12))

as_table <- function(columns) {
  rows <- .set_row_names(length(columns[[1]]))
  structure(columns, row.names = rows, class = "data.frame")
}

# A list of statistics, each with one value for each variable.
estimate <- function(draws, probs = NULL, ranks = TRUE, all_errors = FALSE) {
  values <- cpp_estimates(
    draws$variables, draws$n, draws$k, as.double(probs), ranks, all_errors,
    simd_path()
  )
  by_prob <- function(prefix, columns) {
    stats::setNames(columns, sprintf("%s%s", prefix, quantile_names(probs)))
  }
  stats <- c(
    values$statistics, by_prob("", values$quantiles),
    by_prob("mcse_", values$quantile_errors)
  )
  stats <- lapply(stats, function(x) replace(x, is.nan(x), NA))
  stats$ess <- (stats$sd / stats$mcse)^2
  stats$variable <- names(draws$variables)
  stats
}

warn_if_short <- function(stats) {
  own_ess <- (stats$sd / stats$uncoupled_mcse)^2
  short <- which(stats$rhat > 1.05 | own_ess < 100)
  if (length(short) == 0) return(invisible())
  warn(
    "The run is too short, or the chains have not converged, for ",
    listing(ticked(stats$variable[short])), ": R-hat is up to ",
    sprintf("%.2f", max(stats$rhat[short], 1, na.rm = TRUE)),
    ", and the chains' own effective size is down to ",
    round(min(own_ess[short])), ". Raise `iter` and `warmup` before you trust ",
    "the estimates or their errors.",
    class = "antithetic_short_run"
  )
}

# The full diagnostics cost a good part of a fit, so they follow one only when
# the plain R-hat is clearly bad.
screen_convergence <- function(draws, variables, settings) {
  n <- settings$iter %/% settings$thin
  if (cpp_worst_rhat(unclass(draws)[variables], n) > 1.1) {
    warn_if_short(estimate(read_draws(draws)))
  }
}
