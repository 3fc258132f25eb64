# The draws of a fit's parameters, as predictions read them.

# `rows` chooses and orders the draws; NULL takes them all as they stand. Only
# the coefficients are copied, since a mixed model may have very many columns.
parameter_draws <- function(object, rows = NULL) {
  spec <- fit_spec(object)
  draws <- list(
    columns = unclass(object), rows = rows,
    n = if (is.null(rows)) nrow(object) else length(rows)
  )
  draws$beta <- draw_columns(draws, linear_coefficients(spec))
  draws
}

# One row for each draw, and one column for each of `names`.
draw_columns <- function(draws, names) {
  positions <- match(names, names(draws$columns))
  if (anyNA(positions)) refuse_lost(names[is.na(positions)], "object")
  columns <- draws$columns[positions]
  if (!is.null(draws$rows)) columns <- lapply(columns, `[`, draws$rows)
  values <- as.double(unlist(columns, use.names = FALSE))
  dim(values) <- c(draws$n, length(names))
  values
}

# NULL for a family that has none.
dispersion_draws <- function(spec, draws) {
  if (!is.null(spec$dispersion)) c(draw_columns(draws, spec$dispersion))
}

# The rows of `ndraws` draws that are as nearly independent as possible. The
# first rows would all come from one chain, and the chains of a group are
# dependent at any one iteration. So step evenly through the iterations, and
# change group and chain at each step.
spaced_rows <- function(object, ndraws) {
  if (is.null(ndraws)) return(NULL)
  ndraws <- check_whole(ndraws, "ndraws", 1, nrow(object))
  if (ndraws == nrow(object)) return(NULL)
  layout <- layout_if_whole(object) %||% list(n = nrow(object), k = 1)
  groups <- nrow(object) / (layout$n * layout$k)
  step <- seq_len(ndraws) - 1
  chain <- step %% groups * layout$k + step %/% groups %% layout$k
  rows <- chain * layout$n + floor((step + 0.5) * layout$n / ndraws) + 1
  if (is.null(layout$order)) rows else layout$order[rows]
}

# NULL if rows were filtered so that the chains are no longer complete.
layout_if_whole <- function(object) {
  tryCatch(draws_layout(object), antithetic_error = function(e) NULL)
}

# As read_draws(), for a caller that will replace the variables with its own.
read_layout <- function(object) {
  spec <- fit_spec(object)
  read_draws(object, main_variables(spec)[1])
}

# Plain averages, for the many effects of single levels.
plain_means <- function(object, names) {
  draws <- parameter_draws(object)
  means <- lapply(row_blocks(names, draws$n), function(block) {
    colMeans(draw_columns(draws, block))
  })
  stats::setNames(as.double(unlist(means)), names)
}

# The means of `transform()` of a few variables, as summary() would give them:
# with control variates, where the fit has them.
posterior_means <- function(object, names, transform = identity) {
  values <- transform(draw_columns(parameter_draws(object), names))
  means <- if (is.null(layout_if_whole(object))) {
    colMeans(values)
  } else {
    derived <- read_layout(object)
    sorted <- derived$order %||% seq_len(nrow(values))
    derived$variables <- columns_of(values[sorted, , drop = FALSE])
    estimate(derived, ranks = FALSE)$mean
  }
  stats::setNames(means, names)
}

# A run that chose its own length may have far more draws than predictions need.
# For `n_rows` rows, this keeps every few iterations of all its chains.
enough_draws <- function(object, n_rows) {
  sampler <- attr(object, "sampler")
  if (!identical(sampler$reached$draws, nrow(object))) return(object)
  step <- nrow(object) %/% max(10000, sampler$least, 2e7 / n_rows)
  if (step < 2) object else object[object$.iteration %% step == 0, ]
}
