#' Draws from coupled chains
#'
#' Every sampler returns a data frame of class `anti_draws`: one column for
#' each variable, then three index columns: `.group`, `.chain` (unique across
#' groups) and `.iteration` (counting kept draws). No column whose name starts
#' with a dot is treated as a variable.
#'
#' The columns are all that [anti_summary()] and [vrf()] need. So you can add
#' variables with [within()], [transform()] or `dplyr::mutate()`, reorder the
#' rows, drop early iterations or whole groups, or go through a CSV file. What
#' remains must have the same iterations in every chain, and the same number of
#' chains in every group. [Control variates][control-variates] survive all of
#' these but the CSV file.
#'
#' @section Pooling runs:
#' Give each run its own `.group` numbers, and join them with [rbind()]. Pooled
#' draws have no control variates. Fits to different data, such as imputations,
#' give pooled estimates and predictions for `newdata`, but have no fitted rows.
#' They predict only if their terms are the same, which those with `scale(x)` or
#' `poly(x, 2)` seldom are.
#'
#' @section Other packages:
#' `posterior::as_draws()` and its relatives, and `coda::as.mcmc.list()`,
#' convert draws. bayesplot takes either result, or `as.array(x)`. **Those
#' packages assume that the chains are independent. So their Monte Carlo error
#' of a mean is too large, and their effective sample size too small**, often
#' by a large factor. Use [anti_summary()] for both.
#'
#' @param x Draws.
#' @param n The number of rows to print.
#' @param pars The variables to keep; all by default. A name such as `"theta"`
#'   selects all of `theta[1]`, `theta[2]` and so on. For a regression,
#'   `"alpha"` is the intercept, `"beta"` the slopes, and `"varying"` the
#'   effects of single levels.
#' @param regex_pars Regular expressions for more variables to keep.
#' @param ... For `print()`, passed on to the data frame's method. Otherwise
#'   must be empty.
#' @return `as.matrix()` gives draws by variables, and `as.array()` iterations
#'   by chains by variables. Both leave out the columns that start with a dot.
#' @seealso [plot.anti_draws()]
#' @name anti_draws
#' @examples
#' draws <- anti_mcmc(model_slice(), seed = 1)
#' draws
#' summary(within(draws, below_one <- x <= 1))
#' dim(as.array(draws))
NULL

index_columns <- c(".group", ".chain", ".iteration")

# A sampler's `result` has the columns of its `variables`, one for each of
# `names`, and may have `marks`: named columns such as `.divergent`.
new_draws <- function(result, names, settings, coupling, label) {
  n <- settings$iter %/% settings$thin
  groups <- settings$groups
  chains <- settings$k * groups
  index <- list(
    .group = rep.int(seq_len(groups), rep(n * settings$k, groups)),
    .chain = rep.int(seq_len(chains), rep(n, chains)),
    .iteration = rep.int(seq_len(n), chains)
  )
  structure(
    c(stats::setNames(result$variables, names), index, result$marks),
    row.names = .set_row_names(as.integer(n * chains)),
    class = c("anti_draws", "data.frame"),
    sampler = list(
      format = 4L, label = label, coupling = format(coupling),
      warmup = settings$warmup, thin = settings$thin
    )
  )
}

plain_frame <- function(x) {
  attributes(x) <- list(
    names = names(x), row.names = .row_names_info(x, 0L), class = "data.frame"
  )
  x
}

# Gives `part`, a table made from the draws `x`, what it can keep of their class
# and attributes. It is still draws while it has the index columns, and still a
# fit while it has all the coefficients too.
keep_draws_class <- function(part, x) {
  part <- plain_frame(part)
  if (!all(index_columns %in% names(part))) return(part)
  whole <- all(all_coefficients(spec_of(x)) %in% names(part))
  structure(
    part,
    class = if (whole) class(x) else c("anti_draws", "data.frame"),
    sampler = attr(x, "sampler"), tuning = attr(x, "tuning"),
    scores = attr(x, "scores"), fit = if (whole) attr(x, "fit")
  )
}

#' @export
`[.anti_draws` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) keep_draws_class(part, x) else part
}

# The method for data frames would drop the class, and rename `(Intercept)`.
#' @export
transform.anti_draws <- function(`_data`, ...) { # nolint: object_name_linter.
  draws <- `_data`
  columns <- eval(substitute(list(...)), draws, parent.frame())
  if (sum(nzchar(names(columns))) < length(columns)) {
    abort("The columns to add in `transform()` must be named.")
  }
  for (name in names(columns)) draws[[name]] <- columns[[name]]
  draws
}

#' @rdname anti_draws
#' @export
as.matrix.anti_draws <- function(x, ..., pars = NULL, regex_pars = NULL) {
  check_no_dots(..., .allowed = "rownames.force")
  pars <- picked_variables(x, pars, regex_pars)
  as.matrix(plain_frame(x)[variable_columns(x, pars)], ...)
}

#' @rdname anti_draws
#' @export
as.array.anti_draws <- function(x, ..., pars = NULL, regex_pars = NULL) {
  check_no_dots(...)
  draws <- read_draws(x, picked_variables(x, pars, regex_pars))
  array(
    unlist(draws$variables, use.names = FALSE),
    c(draws$n, nrow(x) / draws$n, length(draws$variables)),
    list(iteration = NULL, chain = NULL, variable = names(draws$variables))
  )
}

# The method for data frames would ignore `pars`.
#' @export
as.data.frame.anti_draws <- function(x, ..., pars = NULL, regex_pars = NULL) {
  # data.frame() and its relatives pass these.
  warn_of_dots(..., .allowed = c(
    "", "row.names", "optional", "stringsAsFactors", "check.names",
    "fix.empty.names", "cut.names", "col.names", "make.names", "validRN"
  ))
  pars <- picked_variables(x, pars, regex_pars)
  if (is.null(pars)) NextMethod() else plain_frame(x)[variable_columns(x, pars)]
}
