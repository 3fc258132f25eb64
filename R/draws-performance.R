#' The performance of methods in a simulation study
#'
#' Gives the measures of Morris, White and Crowther (2019), such as bias,
#' coverage and power. Their Monte Carlo errors take the coupling of the
#' replicates into account, and are valid for independent replicates too.
#'
#' Only the measures that the given columns allow are returned.
#'
#' | `measure` | What it is |
#' |---|---|
#' | `bias` | The mean of the estimate minus the truth |
#' | `empse` | The empirical standard error: the sd of the estimates |
#' | `mse`, `rmse` | The mean squared error, and its root |
#' | `modelse` | The root of the mean of `se^2` |
#' | `relerror` | The error of `modelse`, as a percentage of `empse` |
#' | `coverage` | The share of intervals that hold the truth |
#' | `becoverage` | Bias-eliminated coverage: the share that hold the mean |
#' | `power` | The share of tests that reject; under the null, their size |
#' | `replicates` | The number of replicates that the measures rest on |
#' | `failed` | The number left out |
#'
#' A replicate has failed if it lacks any of the columns in use, or for the
#' reasons in [anti_summary()]. The measures describe the others, which may not
#' be typical. The errors are found as for a mean in [anti_summary()], so a
#' share of exactly 0 or 1 has an error of 0.
#'
#' @param x Replicates, in any form that [anti_summary()] reads. Usually a data
#'   frame with a row for each method in each replicate. A plain vector is taken
#'   for the estimates.
#' @param truth The true value: one number, the name of a column, a vector named
#'   by the levels of a single `by`, or a data frame with some columns of `by`
#'   and one of true values. `NULL` leaves out the measures that need it.
#' @param by The names of the columns that tell methods or conditions apart.
#'   `character()` pools all rows.
#' @param estimate,se The names of the columns of estimates and their standard
#'   errors. Either may be `NULL`. A column `"se"` need not exist unless you
#'   name it.
#' @param lower,upper The names of the columns of confidence limits. By default
#'   the intervals are normal, from `se`.
#' @param p The name of a column of p values. By default the test is a normal
#'   one of 0, from `se`. Without `se`, it is whether the interval leaves out 0.
#' @param level The intervals' nominal level. Tests are at `1 - level`.
#' @return A data frame of class `anti_performance`, with the columns of `by`,
#'   and then `measure`, its `estimate`, the Monte Carlo standard error `mcse`,
#'   and `vrf`: the variance relative to that from independent replicates. It
#'   has a [plot()][plot.anti_performance] method.
#' @references Morris, T. P., White, I. R. and Crowther, M. J. (2019). Using
#'   simulation studies to evaluate statistical methods. *Statistics in
#'   Medicine*, 38, 2074--2102.
#' @seealso [anti_summary()], whose `statistic` gives any other measure.
#' @export
#' @examples
#' results <- anti_replicate(640, simplify = FALSE, seed = 1, {
#'   x <- rnorm(15, 0.5)
#'   data.frame(
#'     method = c("mean", "median"), estimate = c(mean(x), median(x)),
#'     se = sd(x) / sqrt(15)
#'   )
#' })
#' performance <- anti_performance(results, truth = 0.5, by = "method")
#' performance
#' plot(performance)
anti_performance <- function(x, truth, by = NULL, estimate = "estimate",
                             se = "se", lower = NULL, upper = NULL, p = NULL,
                             level = 0.95) {
  if (!may_be_replicates(x)) {
    refuse("x", "the replicates of a simulation", x)
  }
  if (missing(truth)) {
    abort("`truth` is missing. Give the true value, or NULL if it is unknown.")
  }
  level <- check_share(level, "level")
  studies <- read_studies(x, by)
  if (missing(se) && !se %in% names(studies$columns)) se <- NULL
  if (missing(estimate)) {
    estimate <- default_estimate(studies, !is.null(c(lower, p)))
  }
  roles <- list(
    estimate = estimate, se = se, lower = lower, upper = upper, p = p
  )
  roles <- check_roles(roles[!vapply(roles, is.null, NA)], studies)
  failed <- is_incomplete(studies, roles)
  truth <- true_values(truth, studies, failed)
  parts <- lapply(studies$cells, function(cell) {
    kept <- !failed[cell$rows]
    fits <- lapply(cell_values(studies, cell, roles), `[`, kept)
    fits <- c(stats::setNames(fits, names(roles)), list(
      truth = truth[cell$rows[kept]]
    ))
    grouping <- cell_grouping(cell, kept)
    rows <- lapply(performance_measures(fits, level), function(measure) {
      c(estimate = measure$value, errors_of(measure$influence, grouping))
    })
    counts <- c(replicates = sum(kept), failed = sum(!kept) + cell$lost)
    table <- rbind(do.call(rbind, rows), cbind(counts, NA, NA))
    table[names(rows), ][!any(kept) | is.nan(table[names(rows), ])] <- NA
    table
  })
  table <- keyed_table(
    studies$keys, bound_cells(parts, "measure"),
    c("measure", "estimate", "mcse", "vrf"), "anti_performance"
  )
  structure(table, level = level)
}

# The values of a plain vector have the name "x".
default_estimate <- function(studies, optional) {
  if (identical(names(studies$columns), "x") && !optional) return("x")
  if ("estimate" %in% names(studies$columns) || !optional) "estimate"
}

# Returns the name of the column for each argument in `roles`.
check_roles <- function(roles, studies) {
  given <- function(role) role %in% names(roles)
  if (given("lower") != given("upper")) {
    abort("Give both `lower` and `upper`, or neither.")
  }
  if (!any(given(c("estimate", "lower", "p")))) {
    abort("Give `estimate`, or else `p`, or `lower` and `upper`.")
  }
  values <- Map(role_column, roles, names(roles), list(studies))
  check_all <- function(role, valid, what) {
    if (all(valid, na.rm = TRUE)) return()
    abort(
      "Column ", ticked(roles[[role]]), ", given as ", ticked(role), ", must ",
      what, ", but it holds ", format(values[[role]][which(!valid)[1]]), "."
    )
  }
  check_all("se", values$se >= 0, "not be negative")
  check_all("p", values$p >= 0 & values$p <= 1, "be from 0 to 1")
  check_all("lower", values$lower <= values$upper, "not exceed `upper`")
  unlist(lapply(roles, unname))
}

role_column <- function(name, argument, studies) {
  if (!is.character(name) || length(name) != 1) {
    refuse(argument, "the name of a column", name)
  }
  check_columns(name, argument, names(studies$columns))
  column <- studies$columns[[name]]
  # R stores a column of nothing but NA as logical.
  if (!is.numeric(column) && !all(is.na(column))) {
    text <- as.character(column[!is.na(column)])
    abort(
      "Column ", ticked(name), ", given as ", ticked(argument), ", must hold ",
      "numbers, but has ", quoted(c(text[!is_plain_number(text)], text)[1]), "."
    )
  }
  column
}

# Each measure is a `value`, with the `influence` of each replicate on it. A
# measure is NULL if `fits` lacks what it needs.
performance_measures <- function(fits, level) {
  estimate <- fits$estimate
  error <- if (!is.null(estimate) && !is.null(fits$truth)) estimate - fits$truth
  fits <- with_normal_theory(fits, level)
  mse <- if (!is.null(error)) mean_of(error^2)
  empse <- if (!is.null(estimate)) square_root(list(
    value = stats::var(estimate), influence = (estimate - mean(estimate))^2
  ))
  modelse <- if (!is.null(fits$se)) square_root(mean_of(fits$se^2))
  covers <- function(value) fits$lower <= value & value <= fits$upper
  has <- function(...) !any(vapply(list(...), is.null, NA))
  Filter(length, list(
    bias = if (has(error)) mean_of(error),
    empse = empse, mse = mse, rmse = if (has(mse)) square_root(mse),
    modelse = modelse,
    relerror = if (has(modelse, empse)) percent_above(modelse, empse),
    coverage = if (has(fits$lower, fits$truth)) mean_of(covers(fits$truth)),
    becoverage = if (has(fits$lower, estimate)) share_at_mean(covers, estimate),
    power = if (has(fits$rejects)) mean_of(fits$rejects)
  ))
}

# Adds whether each test `rejects`, and intervals if none were given.
with_normal_theory <- function(fits, level) {
  normal <- !is.null(fits$estimate) && !is.null(fits$se)
  half_width <- stats::qnorm((1 + level) / 2) * fits$se
  fits$rejects <- if (!is.null(fits$p)) {
    fits$p <= signif(1 - level, 12) # 1 - 0.9 falls just short of 0.1
  } else if (normal) {
    abs(fits$estimate) >= half_width
  } else if (!is.null(fits$lower)) {
    fits$lower > 0 | fits$upper < 0
  }
  if (normal && is.null(fits$lower)) {
    fits$lower <- fits$estimate - half_width
    fits$upper <- fits$estimate + half_width
  }
  fits
}

# Influences follow by the chain rule. A constant added to them does not matter.
mean_of <- function(y) list(value = mean(y), influence = as.double(y))

square_root <- function(measure) {
  root <- sqrt(measure$value)
  slope <- if (isTRUE(root == 0)) 0 else 1 / (2 * root)
  list(value = root, influence = slope * measure$influence)
}

percent_above <- function(a, b) {
  ratio <- a$value / b$value
  list(
    value = 100 * (ratio - 1),
    influence = 100 * (a$influence - ratio * b$influence) / b$value
  )
}

# The share of intervals that hold the mean estimate. That mean has an error
# too, so each influence gains a term: the slope of the share at the mean, times
# the replicate's influence on the mean.
share_at_mean <- function(covers, estimate) {
  centre <- mean(estimate)
  share <- mean_of(covers(centre))
  step <- stats::sd(estimate) / length(estimate)^0.2
  if (!isTRUE(step > 0)) return(share)
  slope <- mean(covers(centre + step) - covers(centre - step)) / (2 * step)
  share$influence <- share$influence + slope * (estimate - centre)
  share
}

#' @export
`[.anti_performance` <- function(x, ...) {
  part <- NextMethod()
  with_attributes_of(part, x, c("measure", "estimate", "mcse"))
}
