#' The variance reduction factor
#'
#' Estimates, from one run, the variance of a mean under the coupling divided
#' by its variance from as many independent chains or variates. This is
#' \eqn{S_k} in eqs. 2.4 and 2.6 of Craiu and Meng (2005). A value of 0.1 makes
#' each draw worth ten; a value above 1 is a loss. It describes plain averages,
#' and leaves out any gain from [control variates][control-variates].
#'
#' @param x [Draws][anti_draws], the result of [anti_replicate()], a list or
#'   data frame of replicates, or a matrix whose rows are independent and whose
#'   `k` columns are coupled, such as a function of [anti_runif()]. For a plain
#'   matrix of replicates, conditions or failures, see [anti_summary()].
#' @return A data frame with one row for each variable: `variable`, `k`, `vrf`
#'   and its approximate standard error `se`.
#' @seealso [vrf_study()] measures the factor of any estimate by repetition,
#'   and counts the cost in time.
#' @export
#' @examples
#' draws <- anti_mcmc(model_slice(), iter = 5000, seed = 1)
#' vrf(within(draws, wave <- sin(5 * x)))
#'
#' u <- anti_runif(5000, k = 2, seed = 1)
#' vrf(exp(u))
#' vrf((u - 0.5)^2) # a symmetric function loses
vrf <- function(x) {
  variates <- is.array(x) && !is.list(x) && !inherits(x, "anti_replicates")
  if (may_be_replicates(x) && !variates) {
    stats <- estimate_replicates(read_studies(x), NULL, FALSE, NULL)
    return(as_table(stats[c("variable", "k", "vrf", "se")]))
  }
  if (is.matrix(x)) return(vrf_of_variates(x))
  if (!is.data.frame(x)) refuse("x", "draws or a matrix of variates", x)
  draws <- read_plain_draws(x)
  stats <- estimate(draws)
  warn_if_short(stats)
  stats$k <- rep(draws$k, length(stats$vrf))
  as_table(stats[c("variable", "k", "vrf", "se")])
}

# S = k Var(row mean) / Var(entry), a ratio of two means over the rows.
vrf_of_variates <- function(x) {
  check_numbers(if (is.logical(x)) x + 0 else x, "x")
  if (nrow(x) < 30 && ncol(x) > max(nrow(x), 30)) {
    abort(
      "`x` has only ", counted(nrow(x), "row"), ", too few for a matrix of ",
      "coupled variates. If its columns are replicates, as from `sapply()`, ",
      "give one row at a time, such as `x[1, ]`."
    )
  }
  centred <- x - mean(x)
  coupled <- ncol(x) * rowMeans(centred)^2
  single <- rowMeans(centred^2)
  known <- nrow(x) > 1 && any(single > 0)
  spread <- pmax(colMeans(centred^2), mean(single))
  if (any(colMeans(centred)^2 > 36 * spread / nrow(x))) {
    warn(
      "The columns of `x` have different means, so they are not coupled ",
      "copies of one variate. For draws, pass the data frame itself."
    )
  }
  ratio <- if (known) mean(coupled) / mean(single) else NA_real_
  se <- stats::sd(coupled - ratio * single) / (mean(single) * sqrt(nrow(x)))
  as_table(list(variable = "x", k = ncol(x), vrf = ratio, se = se))
}
