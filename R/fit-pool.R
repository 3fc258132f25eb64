# Pools the draws of several fits, and records what those do not share.

#' @export
rbind.anti_fit <- function(...,
                           deparse.level = 1) { # nolint: object_name_linter.
  pooled <- rbind.anti_draws(..., deparse.level = deparse.level)
  if (!inherits(pooled, "anti_fit")) return(pooled)
  attr(pooled, "criteria") <- NULL # they were the first fit's
  unlike <- unlist(lapply(parts_with_rows(...), function(part) {
    c(attr(part, "fit")$unlike, fits_differ(fit_spec(pooled), part))
  }))
  if (length(unlike) > 0) {
    attr(pooled, "fit")$unlike <- intersect(c("terms", "rows"), unlike)[1]
  }
  pooled
}

# "terms" if `spec` would misread the draws of `part`, "rows" if only the data
# differ, and otherwise NULL. The test is whether `spec` reads the rows of
# `part` as that fit's own spec did.
fits_differ <- function(spec, part) {
  if (!inherits(part, "anti_fit")) return("terms")
  other <- fit_spec(part)
  spec$unlike <- other$unlike <- NULL
  if (identical(spec, other)) return(NULL)
  reads_alike <- try_or(
    isTRUE(all.equal(
      row_meanings(spec, fitted_inputs(other)), row_meanings(other, NULL),
      check.attributes = FALSE
    )), FALSE
  )
  if (!reads_alike) return("terms")
  columns <- function(spec) c(spec$frame)[sort(names(spec$frame))]
  same_rows <- identical(columns(spec), columns(other)) &&
    identical(spec$inputs, other$inputs[names(spec$inputs)])
  if (!same_rows) "rows"
}

# All that turns a draw into a prediction or a likelihood for these rows.
row_meanings <- function(spec, rows) {
  design <- suppressWarnings(predictors(spec, rows))
  groups <- Map(function(part, term) {
    list(term$effects[part$index, ], part$x)
  }, design$groups, spec$groups)
  list(
    spec$family, spec$link, spec$success, attr(spec$frame[[1]], "units"),
    deparse(c(attr(fit_terms(spec), "predvars")[[2]], spec$new_weights)),
    design$x[, sort(linear_coefficients(spec))], design$offset, groups,
    design$others, spec$categories
  )
}
