#' Couple the replicates of a simulation
#'
#' Use it in place of [replicate()]. Each replicate has exactly the law of the
#' plain code, but the replicates of a group draw negatively dependent random
#' numbers. So their average has a smaller error.
#'
#' The default coupling finds the few sums of draws that your results turn on,
#' such as a difference of means, and spreads those evenly over each group. A
#' bias gains most, then a mean squared error, then power and coverage. The gain
#' grows with `n`. See `vignette("simulation")` for figures.
#'
#' **`sd(x) / sqrt(n)` is not the error of the mean**, and is usually too large.
#' [anti_summary()] finds the error from the differences between groups. Nor are
#' the replicates an independent sample for a test such as [ks.test()].
#'
#' @section The result:
#' It is what [replicate()] would return. The replicates of a group are next to
#' each other, so [anti_summary()] needs all of them, in their order. It refuses
#' sorted replicates, and overstates the error of filtered ones.
#'
#' With the default `k`, the groups follow from the number of replicates. So
#' `anti_summary()` takes any vector with one value for each, such as `p < 0.05`
#' or `sapply(fits, AIC)`. Each value must depend on its own replicate alone:
#' the error of `x / mean(y)` would leave out that of `mean(y)`.
#'
#' An array, and any result with another `k`, has the class `anti_replicates` to
#' hold its groups. The class survives arithmetic, comparisons, and indexing
#' such as `x["slope", ]`. `c()` removes it.
#'
#' @section Stopping at a tolerance:
#' The errors are checked after each group, from the tenth on, as
#' `anti_summary(x, na.rm = TRUE)` gives them. Return what you will report, such
#' as `p < 0.05` and not `p`. A number that has not yet varied is taken for a
#' rare event, and needs `3 / tolerance` replicates. If `n` is reached first, a
#' warning gives the error at that point.
#'
#' If a few extreme replicates decide the error, the study goes on for twice as
#' long, since it may not yet have seen enough of them. Even so, the error of a
#' long-tailed outcome is somewhat too small: for a lognormal, a 95% interval
#' covers about 90% of the time.
#'
#' A study with a `tolerance` has groups that grow, so its result has the class
#' `anti_replicates`. Without that class its error would be overstated.
#'
#' @section Learning from earlier replicates:
#' The default coupling reads the numbers that the first thousand or so
#' replicates return, to learn which draws matter. That cannot change the law of
#' a replicate. But it has these effects:
#'
#' * It helps to return estimates and standard errors, and not only a yes or no.
#' * Two calls with one `seed` draw different data if they return different
#'   results. To compare methods on the same data, fit them in one replicate.
#' * A `seed` repeats a call only if it repeats what the replicates return.
#'   Timings in seconds are ignored for that reason.
#' * A replicate must not read draws that an earlier one left in a file or an
#'   option.
#' * With workers, the first two replicates run in your own R process.
#'
#' `coupling = "lhs"` learns nothing, and has none of these effects. It gains
#' less, but its variance is never more than `k / (k - 1)` times that of
#' independent replicates.
#'
#' @inheritSection coupled-code What is coupled
#' @inheritSection coupled-code Seeds
#' @inheritSection coupled-code The workspace
#' @inheritSection coupled-code Parallel runs
#' @param n The number of replicates. With `tolerance`, the most.
#' @param expr The code of one replicate.
#' @param simplify As in [replicate()].
#' @param k The most replicates in a group. The default leaves about 16 groups,
#'   from which to estimate the error. `n` need not be a multiple of `k`: the
#'   groups then differ in size by one.
#' @param coupling A method's name, or the result of [anti_coupling()].
#' @param tolerance If given, the study stops once the Monte Carlo error of each
#'   mean is at most this, in the mean's own units. Give one number, one for
#'   each number that a replicate returns, or a named vector for some of them.
#' @inheritParams anti_run
#' @return A vector, matrix, array or list. The last dimension counts the
#'   replicates.
#' @seealso [anti_summary()] and [vrf()] for the errors and the gain;
#'   [anti_loop()] for other loops; [anti_finished()] after an error; and
#'   `vignette("simulation")`.
#' @export
#' @examples
#' # The power of a t test
#' set.seed(1)
#' p <- anti_replicate(1000, t.test(rnorm(20), rnorm(20, 0.8))$p.value)
#' mean(p < 0.05)
#' anti_summary(p < 0.05, probs = NULL)
#'
#' # As many replicates as an error of 0.005 needs
#' rejects <- anti_replicate(1e5, tolerance = 0.005, {
#'   t.test(rnorm(20), rnorm(20, 0.8))$p.value < 0.05
#' })
#' length(rejects)
anti_replicate <- function(n, expr, simplify = "array", k = NULL,
                           coupling = "leading", seed = NULL,
                           ignore_set_seed = FALSE, tolerance = NULL) {
  n <- check_whole(n, "n", 0, limits$runs)
  if (missing(expr)) abort("`expr` is missing. Give the code of one replicate.")
  if (!any(vapply(list(TRUE, FALSE, "array"), identical, NA, simplify))) {
    refuse("simplify", "TRUE, FALSE or \"array\"", simplify)
  }
  coupling <- as_coupling(coupling, "leading")
  groups <- if (is.null(k) && !is.null(tolerance)) {
    growing_design(n)
  } else {
    replicate_design(n, if (!is.null(k)) check_k(k, coupling))
  }
  rule <- if (!is.null(tolerance)) tolerance_rule(tolerance, groups)
  code <- substitute(expr)
  program <- new_program(code, parent.frame(), FALSE, ignore_set_seed)
  design <- run_design(
    group_sizes(groups), ceiling(n / 32), coupling, seed,
    may_stop = !is.null(rule)
  )
  if (n == 0) return(list())
  study <- new_study(program, design, replicate_size_check(n), rule)
  as_result <- replicate_simplifier(simplify, groups)
  runs <- remembering(study, as_result, run_program(study))
  tell_of_coupling(
    runs$notes, "`expr`", "run",
    varied = !are_all_same(runs$values)
  )
  as_result(runs$values)
}

replicate_simplifier <- function(simplify, groups) {
  force(list(simplify, groups))
  function(values) {
    groups <- shortened_design(groups, length(values))
    if (!isFALSE(simplify)) {
      values <- simplify2array(values, higher = identical(simplify, "array"))
    }
    as_replicates(values, groups)
  }
}

replicate_size_check <- function(n) {
  force(n)
  function(value, run) {
    size <- sum(rapply(list(value), length, how = "unlist"))
    check_result_size(n * size, "Return less from `expr`, or lower `n`.")
  }
}
