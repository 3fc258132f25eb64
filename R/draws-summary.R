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
#' It also has a floor, for groups that agree on a jump or all miss a long tail.
#' An event that no replicate shows cannot be allowed for.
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
#' The effects of single levels in a mixed model are left out unless `variables`
#' names them. They still draw the warning if their R-hat exceeds 1.1.
#'
#' @section Printing:
#' Each estimate is printed down to the first digit of its Monte Carlo error.
#' It may get two digits more, so that a column has one number of decimals.
#' `ess` gets two digits and `vrf` one, since both are rough estimates. The
#' table itself holds the unrounded numbers.
#'
#' @param x,object [Draws][anti_draws], or any data frame with their columns.
#'   `anti_summary()` also takes the result of [anti_replicate()], which has no
#'   `rhat`. A plain vector is taken for that, and refused if it looks like a
#'   slow Markov chain. For `print()` and `coef()`, a summary.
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
#' @param ... For `summary()`, passed on to `anti_summary()`. Otherwise must
#'   be empty.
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
anti_summary <- function(x, probs = c(0.025, 0.5, 0.975),
                         mcse = c("mean", "all"), variables = NULL,
                         control_variates = TRUE, digits = NULL,
                         ess = c("mean", "all")) {
  all_sizes <- check_choice(ess, "ess", c("mean", "all")) == "all"
  all_errors <- check_choice(mcse, "mcse", c("mean", "all")) == "all"
  if (!is.null(digits)) digits <- check_whole(digits, "digits", 1, 15)
  if (may_be_replicates(x)) {
    if (all_sizes) refuse("ess", "\"mean\" for replicates", ess)
    table <- summarise_replicates(x, probs, all_errors, variables)
    return(structure(table, digits = digits))
  }
  x <- draws_for_summary(x, variables)
  left_out <- if (is.null(variables)) single_level_columns(x)
  if (length(left_out) > 0) {
    variables <- setdiff(names(x)[variable_columns(x, NULL)], left_out)
  }
  draws <- read_draws(x, variables)
  if (!check_flag(control_variates, "control_variates")) draws$scores <- NULL
  table <- summarise_variables(draws, probs, all_errors, all_sizes)
  warn_if_unmixed(in_order(unclass(x)[left_out], draws), draws$n)
  coefficients <- all_coefficients(spec_of(x))
  structure(
    table,
    digits = digits, left_out = if (length(left_out) > 0) stems(left_out),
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
  numbers <- names(object)[vapply(object, is.numeric, NA)]
  columns <- union(intersect(c("mean", "sd"), numbers), numbers)
  table <- do.call(cbind, unclass(object)[columns])
  rownames(table) <- object$variable
  coefficients <- attr(object, "coefficients") %||% object$variable
  table[object$variable %in% coefficients, , drop = FALSE]
}

# Scripts written for glm() read its table in this way.
#' @export
`$.anti_summary` <- function(x, name) {
  if (name == "coefficients") coef.anti_summary(x) else NextMethod()
}

# The method for data frames would keep the class but drop the attributes.
#' @export
`[.anti_summary` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) return(part)
  if (!all(c("variable", "mcse") %in% names(part))) return(plain_frame(part))
  for (name in setdiff(names(attributes(x)), names(attributes(part)))) {
    attr(part, name) <- attr(x, name)
  }
  part
}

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
