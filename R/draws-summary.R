#' Estimates and their errors, given the coupling
#'
#' Summarises each variable, with a Monte Carlo standard error that takes the
#' coupling into account.
#'
#' The chains in a group are dependent, but their mean at each iteration forms
#' an ordinary time series. `mcse` comes from the long-run variance of that
#' series, estimated by Geyer's (1992) initial monotone sequence and pooled over
#' the groups. Chains of fewer than 10 iterations are too short for that, and
#' the error then comes from the differences between groups.
#'
#' Two things can hide from that series, and raise `mcse` when they are found.
#' One is chains that each keep to a level of their own. The other is a variable
#' that jumps, such as a count, whose total may be the same in every iteration
#' by accident. Its error is at least 1.7 jumps over the number of draws.
#'
#' The error of replicates comes from the differences between their groups. It
#' is widened as Student's t would be, so that 1.96 errors make a 95% interval.
#' It also has a floor, because the groups can agree by accident when an outcome
#' jumps, or when they all miss a long tail. The error cannot allow for an event
#' that no replicate shows.
#'
#' Coupling helps most with means of monotone functions. Standard deviations and
#' tail quantiles gain little from it, and lose at `k = 2`, but they do gain
#' from [control variates][control-variates]. `mcse = "all"` shows their errors.
#'
#' A warning of class `antithetic_short_run` says that the run is too short if
#' `rhat` exceeds 1.05, or if the effective sample size without coupling would
#' be under 100. The column `ess` plays no part in it, since `ess` can be huge
#' before the chains have mixed.
#'
#' The effects of single levels, and the penalised coefficients of smooths, are
#' left out unless `variables` names them. They still give the warning if their
#' R-hat exceeds 1.1.
#'
#' @section Replicates:
#' The results of a simulation can come in any of these forms.
#'
#' | Form | A replicate is |
#' |---|---|
#' | A vector | An element |
#' | A list | An element. Nested numbers get names such as `ols.est` |
#' | A matrix or array | A slice of its long side, or of the dimension `along` |
#' | A data frame, or a named list of a few long vectors | A row |
#' | A list of data frames, with `by` | An element, with a row for each cell |
#'
#' Each cell of `by` is a study of its own. Without `by`, a table is refused if
#' it evidently holds several methods or conditions. Columns that are not
#' numbers or logical values are not summarised.
#'
#' The groups follow from the number of replicates and their order. A column of
#' whole numbers that counts the replicates, such as `rep`, `sim` or `i`, is not
#' a variable. It restores the order and the gaps of a table that was sorted or
#' filtered. Without one, shuffled or filtered replicates get an error that is
#' valid but too large. Sorted ones are refused, and so is a slow Markov chain.
#'
#' @section Failed replicates:
#' `NA`, `NaN`, `NULL`, an error from [try()], a condition, and a replicate that
#' [na.omit()] removed all count as failures. The column `failed` then gives
#' their number for each variable. With `na.rm = TRUE`, or after `na.omit()`,
#' the estimates describe the replicates that succeeded, which may not be
#' typical. In a list of data frames, an element that failed counts in every
#' cell.
#'
#' @section Any statistic:
#' `statistic` gets the replicates in the form that you gave them: a vector, an
#' array, a list, or the rows of one cell. Its error comes from leaving out one
#' group at a time, or half of the groups if that gives a larger error, as it
#' may for a median. It is widened and given a floor, as the error of a mean is.
#' It is not valid for a value that rests on a few replicates, such as a
#' maximum.
#'
#' The function is called about 400 times, on subsets. So it must take all that
#' it needs of the replicates from its argument, and draw no random numbers.
#'
#' With `na.rm = TRUE`, it gets only the replicates in which none of `variables`
#' is missing.
#'
#' @section Printing:
#' Each estimate is printed down to the first digit of its Monte Carlo error.
#' It may get two digits more, so that a column has one number of decimals.
#' `ess` gets two digits and `vrf` one, since both are rough estimates. The
#' table itself holds the unrounded numbers.
#'
#' @param x,object [Draws][anti_draws], or any data frame with their columns.
#'   `anti_summary()` also takes replicates, such as the result of
#'   [anti_replicate()], which have no `rhat`. For `print()` and `coef()`, a
#'   summary.
#' @param probs The probabilities of the quantiles.
#' @param mcse `"all"` adds the errors of the sd and of each quantile.
#' @param variables The variables to summarise. A name such as `"theta"` selects
#'   all of `theta[1]`, `theta[2]` and so on.
#' @param pars,regex_pars Other ways to give `variables`, as for
#'   [as.matrix()][anti_draws].
#' @param control_variates Whether to use [control variates][control-variates]
#'   if the draws have them. `FALSE` gives plain averages.
#' @param digits If given, print at least this many significant digits, whatever
#'   the Monte Carlo error.
#' @param ess `"all"` adds the bulk and tail effective sizes.
#' @param statistic A function of the replicates that returns one or more
#'   numbers, such as a ratio of means. It replaces the usual estimates.
#' @param by The names of the columns that tell methods or conditions apart.
#'   `character()` pools all rows.
#' @param na.rm Whether to leave out failed replicates. Otherwise the estimates
#'   that they affect are `NA`.
#' @param along The dimension of a matrix or array that counts the replicates:
#'   1 for rows, 2 for columns. It is needed if no side is clearly the longest.
#' @param ... For `summary()`, passed on to `anti_summary()`. Otherwise must
#'   be empty.
#' @seealso [anti_performance()] for bias, coverage and power.
#' @return A data frame of class `anti_summary`, with one row for each variable:
#'   * `variable`, `mean`, `sd`, and quantiles named like `q2.5`;
#'   * `mcse`, the standard error of `mean`;
#'   * `ess`, the effective sample size `sd^2 / mcse^2`;
#'   * `vrf`, the variance of the plain mean relative to that from independent
#'     chains of the same length. It leaves out the control variates: see
#'     [vrf()];
#'   * `rhat`, the rank-normalised split R-hat of Vehtari et al. (2021);
#'   * with `ess = "all"`, `ess_bulk` and `ess_tail` from the same paper. Like
#'     `rhat`, they equal those of the package posterior. They show how well the
#'     chains mix, and count neither the coupling nor the control variates;
#'   * with `mcse = "all"`, `mcse_sd` and columns named like `mcse_q2.5`.
#'
#'   For replicates, the columns of `by` come first, and `failed` comes last if
#'   any did. A `statistic` has its value in `mean`, beside `mcse` and `vrf`.
#'
#'   What cannot be estimated is `NA`: the diagnostics of a constant or of one
#'   group with fewer than 10 iterations, and everything about a variable with a
#'   missing or infinite value.
#'
#'   `coef()` turns a summary into a matrix with the variables as row names, and
#'   with `mean` and `sd` as its first two columns. For a regression it keeps
#'   the rows of the coefficients.
#' @export
#' @examples
#' fit <- anti_probit(type ~ glu + bmi, data = MASS::Pima.tr, seed = 1)
#' summary(fit)
#' anti_summary(fit, probs = 0.975, mcse = "all")
#' coef(summary(fit))[, c("mean", "sd")]
#'
#' # Two estimators, with a row for each in every replicate
#' results <- anti_replicate(640, simplify = FALSE, seed = 1, {
#'   x <- rnorm(15)
#'   data.frame(method = c("mean", "median"), estimate = c(mean(x), median(x)))
#' })
#' anti_summary(results, by = "method")
#' rmse <- function(rows) c(rmse = sqrt(mean(rows$estimate^2)))
#' anti_summary(results, by = "method", statistic = rmse)
anti_summary <- function(x, probs = c(0.025, 0.5, 0.975),
                         mcse = c("mean", "all"), variables = NULL,
                         control_variates = TRUE, digits = NULL,
                         ess = c("mean", "all"), statistic = NULL, by = NULL,
                         na.rm = FALSE, # nolint: object_name_linter.
                         along = NULL) {
  all_sizes <- check_choice(ess, "ess", c("mean", "all")) == "all"
  all_errors <- check_choice(mcse, "mcse", c("mean", "all")) == "all"
  if (!is.null(digits)) digits <- check_whole(digits, "digits", 1, 15)
  drop_failed <- check_flag(na.rm, "na.rm")
  check_flag(control_variates, "control_variates")
  if (!may_be_replicates(x)) {
    x <- draws_for_summary(x, variables)
    check_only_draws(x, statistic, by, along, drop_failed)
    table <- summarise_draws(
      x, probs, all_errors, all_sizes, variables, control_variates
    )
    return(structure(table, digits = digits))
  }
  if (all_sizes) refuse("ess", "\"mean\" for replicates", ess)
  drop_failed <- drop_failed || !is.null(attr(x, "na.action")) && !anyNA(x)
  table <- if (is.null(statistic)) {
    studies <- read_studies(x, by, along)
    summarise_replicates(studies, variables, drop_failed, probs, all_errors)
  } else {
    check_statistic(statistic, if (!missing(probs)) probs, all_errors)
    studies <- read_studies(x, by, along, any_values = TRUE)
    summarise_statistic(studies, variables, drop_failed, statistic)
  }
  structure(table, digits = digits)
}

check_only_draws <- function(x, statistic, by, along, drop_failed) {
  hints <- c(
    statistic = "Add a column to the draws, and summarise that.",
    by = "Summarise each run on its own.",
    along = "Their columns `.chain` and `.iteration` give their order.",
    na.rm = "A chain with gaps has no valid error."
  )
  given <- c(!is.null(statistic), !is.null(by), !is.null(along), drop_failed)
  if (!is.data.frame(x) || !any(given)) return()
  abort(
    ticked(names(hints)[given][1]), " is for replicates, but `x` holds the ",
    "draws of Markov chains. ", hints[given][1]
  )
}

summarise_draws <- function(x, probs, all_errors, all_sizes, variables,
                            control_variates) {
  left_out <- if (is.null(variables)) single_level_columns(x)
  if (length(left_out) > 0) {
    variables <- setdiff(names(x)[variable_columns(x, NULL)], left_out)
  }
  draws <- read_draws(x, variables)
  if (!control_variates) draws$scores <- NULL
  table <- summarise_variables(draws, probs, all_errors, all_sizes)
  warn_if_unmixed(in_order(unclass(x)[left_out], draws), draws$n)
  coefficients <- all_coefficients(spec_of(x))
  structure(
    table,
    left_out = if (length(left_out) > 0) stems(left_out),
    coefficients = if (!all(table$variable %in% coefficients)) {
      if (!is.null(spec_of(x))) coefficients
    }
  )
}

#' @rdname anti_summary
#' @export
summary.anti_draws <- function(object, ..., pars = NULL, regex_pars = NULL) {
  pars <- picked_variables(object, pars, regex_pars)
  if (is.null(pars)) return(anti_summary(object, ...))
  anti_summary(object, ..., variables = pars)
}

#' @rdname anti_summary
#' @export
coef.anti_summary <- function(object, ...) {
  check_no_dots(...)
  by <- by_of(object)
  numbers <- setdiff(names(object)[vapply(object, is.numeric, NA)], by)
  columns <- union(intersect(c("mean", "sd"), numbers), numbers)
  table <- do.call(cbind, unclass(object)[columns])
  rownames(table) <- joined_labels(unclass(object)[c(by, "variable")])
  coefficients <- attr(object, "coefficients") %||% object$variable
  table[object$variable %in% coefficients, , drop = FALSE]
}

# Scripts written for glm() read its table in this way.
#' @export
`$.anti_summary` <- function(x, name) {
  if (name == "coefficients") coef.anti_summary(x) else NextMethod()
}

#' @export
`[.anti_summary` <- function(x, ...) {
  part <- NextMethod()
  with_attributes_of(part, x, c("variable", "mcse"))
}

# The method for data frames would keep the class but drop the attributes. A
# part without the `needed` columns becomes a plain data frame.
with_attributes_of <- function(part, x, needed) {
  if (!is.data.frame(part)) return(part)
  if (!all(needed %in% names(part))) return(plain_frame(part))
  for (name in setdiff(names(attributes(x)), names(attributes(part)))) {
    attr(part, name) <- attr(x, name)
  }
  part
}

by_of <- function(x) intersect(attr(x, "by"), names(x))

# `draws` is from read_draws(), and its `variables` may have been replaced.
summarise_variables <- function(draws, probs, all_errors = FALSE,
                                all_sizes = FALSE) {
  if (length(probs) > 0) probs <- unique(check_probabilities(probs, "probs"))
  corrected <- !is.null(draws$scores)
  stats <- estimate(draws, probs, all_errors = all_errors || corrected)
  warn_if_short(stats)
  warn_of_counters(stats)
  if (!is.null(stats$why_plain)) tell_why_plain(stats$why_plain)
  quantiles <- quantile_names(probs)
  spreads <- c("sd", quantiles)
  sizes <- if (all_sizes) c("ess_bulk", "ess_tail")
  if (all_sizes) stats[sizes] <- convergence(draws$variables, draws$n)[sizes]
  table <- as_table(stats[c(
    "variable", "mean", "mcse", spreads, "ess", "vrf", "rhat", sizes,
    if (all_errors) paste0("mcse_", spreads)
  )])
  class(table) <- c("anti_summary", "data.frame")
  if (corrected && is.null(stats$why_plain)) {
    # print() cannot work these errors out from the columns.
    attr(table, "corrected") <- stats[c(spreads, paste0("mcse_", spreads))]
  }
  table
}

# "theta" for `theta[1]`, `theta[2]` and so on.
stems <- function(variables) unique(sub("[[].*", "", variables))

quantile_names <- function(probs) sprintf("q%s", signif(100 * probs, 12))

# For a result that keeps its draws in another package's form.
draws_for_summary <- function(x, variables) UseMethod("draws_for_summary")

#' @export
draws_for_summary.default <- function(x, variables) x
