# What our sampler records, in the form in which Stan reports on its own.
#
# rstan and bayesplot assume that NUTS's six columns exist, and their functions
# are not generic. But they build and read their tables with cbind(), rbind()
# and `[`. So our methods for those three fill the columns that we lack with NA,
# and give a message when such a column is asked for by name.

nuts_columns <- c(
  "accept_stat__", "stepsize__", "treedepth__", "n_leapfrog__", "divergent__",
  "energy__"
)

# For each chain, what a stanfit holds as its `sampler_params`.
sampler_columns <- function(draws) {
  layout <- draws_layout(draws)
  rows <- matrix(layout$order %||% seq_len(nrow(draws)), layout$n)
  divergent <- draws[[".divergent"]] %||% logical(nrow(draws))
  steps <- attr(draws, "tuning")$step_size[draws$.group]
  lapply(seq_len(ncol(rows)), function(chain) {
    own <- rows[, chain]
    marks <- structure(
      as.double(divergent[own]), class = "anti_nuts_column", speaks = chain == 1
    )
    c(list(divergent__ = marks), stepsize__ = if (!is.null(steps)) {
      list(steps[own])
    })
  })
}

# Only a table that `speaks` gives the message, or each chain would repeat it.
new_nuts_matrix <- function(x, speaks) {
  structure(x, class = c("anti_nuts_matrix", class(x)), speaks = speaks)
}

# nolint start: object_name_linter.

#' @export
cbind.anti_nuts_column <- function(..., deparse.level = 1) {
  columns <- list(...)
  known <- do.call(cbind, lapply(columns, as.vector))
  if (is.null(names(columns)) || !all(names(columns) %in% nuts_columns)) {
    return(known)
  }
  all <- known[, match(nuts_columns, names(columns)), drop = FALSE]
  colnames(all) <- nuts_columns
  new_nuts_matrix(all, isTRUE(attr(columns[["divergent__"]], "speaks")))
}

#' @export
rbind.anti_nuts_matrix <- function(..., deparse.level = 1) {
  parts <- list(...)
  joined <- do.call(rbind, lapply(parts, unclass))
  # Chains from Stan have values in every column.
  ours <- vapply(parts, inherits, NA, "anti_nuts_matrix")
  if (all(ours)) new_nuts_matrix(joined, TRUE) else joined
}

# nolint end

#' @export
`[.anti_nuts_matrix` <- function(x, i, j, ...) {
  part <- NextMethod()
  if (missing(j) || !is.character(j)) return(part)
  lacking <- j[colSums(!is.na(unclass(x)[, j, drop = FALSE])) == 0]
  if (length(lacking) > 0 && isTRUE(attr(x, "speaks"))) tell_unrecorded(lacking)
  # rstan counts the draws with deep trees, and an NA would make it fail. Our
  # draws have no trees, so it gets an empty vector.
  if (identical(lacking, "treedepth__") && !is.matrix(part)) double() else part
}

tell_unrecorded <- function(columns) {
  inform(
    "antithetic's sampler is not NUTS, and records no ",
    listing(ticked(columns)), ". Disregard any check or plot of it",
    if ("energy__" %in% columns) ", and what is said of E-BFMI", ".",
    class = "antithetic_unrecorded"
  )
}
