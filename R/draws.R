#' Draws from coupled chains
#'
#' Every sampler returns a data frame of class `anti_draws`: one column for
#' each variable, then the integers `.group`, `.chain` (unique across groups)
#' and `.iteration` (counting kept draws). Other columns that start with a dot
#' are not variables.
#'
#' Those columns are all that [anti_summary()] and [vrf()] need. So you can add
#' variables with [within()], [transform()] or `dplyr::mutate()`, reorder the
#' rows, drop early iterations or whole groups, or go through a CSV file. What
#' remains must have the same iterations in every chain and as many chains in
#' every group.
#'
#' @section Other packages:
#' `posterior::as_draws()` and its relatives, and `coda::as.mcmc.list()`,
#' convert draws. bayesplot takes either result, or `as.array(x)`. **Those
#' packages take chains to be independent, so their MCSE overstates the error
#' of a mean and their ESS understates its worth**, often many times over. Use
#' [anti_summary()] for both.
#'
#' @param x Draws.
#' @param n The number of rows to print.
#' @param ... Passed on to the data frame's `print()` method, or else ignored.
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

# `columns` starts with one column for each of `names`.
new_draws <- function(columns, names, settings, coupling, label) {
  n <- settings$iter %/% settings$thin
  groups <- settings$groups
  chains <- settings$k * groups
  columns <- stats::setNames(columns[seq_along(names)], names)
  index <- list(
    .group = rep.int(seq_len(groups), rep(n * settings$k, groups)),
    .chain = rep.int(seq_len(chains), rep(n, chains)),
    .iteration = rep.int(seq_len(n), chains)
  )
  dotted <- startsWith(names, ".")
  structure(
    c(columns[!dotted], index, columns[dotted]),
    row.names = .set_row_names(as.integer(n * chains)),
    class = c("anti_draws", "data.frame"),
    sampler = list(
      format = 1L, label = label, coupling = format(coupling),
      warmup = settings$warmup, thin = settings$thin
    )
  )
}

#' @rdname anti_draws
#' @export
print.anti_draws <- function(x, n = 6, ...) {
  n <- check_whole(n, "n", 0)
  sampler <- attr(x, "sampler")
  distinct <- function(column) length(unique(x[[column]]))
  cat(
    counted(nrow(x), "draw"), if (!is.null(sampler)) " of ", sampler$label,
    "\n", counted(distinct(".chain"), "chain"), " in ",
    counted(distinct(".group"), "group"), ", ",
    counted(distinct(".iteration"), "iteration"),
    if (!is.null(sampler)) "; coupling: ", sampler$coupling, "\n",
    sep = ""
  )
  shown <- if (ncol(x) > 14) c(1:10, ncol(x) - 3:0) else seq_len(ncol(x))
  print(plain_frame(x)[seq_len(min(n, nrow(x))), shown, drop = FALSE], ...)
  hidden <- c(
    if (nrow(x) > n) counted(nrow(x) - n, "more row"),
    if (ncol(x) > 14) counted(ncol(x) - 14, "more column")
  )
  if (length(hidden) > 0) {
    cat("# ", listing(hidden), "; summary() gives the estimates\n", sep = "")
  }
  invisible(x)
}

plain_frame <- function(x) {
  attributes(x) <- list(
    names = names(x), row.names = .row_names_info(x, 0L), class = "data.frame"
  )
  x
}

# A subset stays draws while it has the index, and a fit while it has all the
# coefficients too.
#' @export
`[.anti_draws` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) return(part)
  part <- plain_frame(part)
  if (!all(index_columns %in% names(part))) return(part)
  fit <- attr(x, "fit")
  whole <- all(fit$coefficients %in% names(part))
  structure(
    part,
    class = if (whole) class(x) else c("anti_draws", "data.frame"),
    sampler = attr(x, "sampler"), fit = if (whole) fit
  )
}

# The data frame's method would drop the class and respell `(Intercept)`.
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
