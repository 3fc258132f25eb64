# From a model frame to its model matrix.

# `rows` is how many rows the sampler will hold.
model_matrix <- function(frame, contrasts, rows) {
  terms <- attr(frame, "terms")
  named_list <- is.list(contrasts) && !is.null(names(contrasts))
  if (!is.null(contrasts) && !named_list) {
    refuse("contrasts", "a named list", contrasts)
  }
  widths <- term_widths(frame, terms)
  p <- sum(widths) + attr(terms, "intercept")
  check_limit(
    p, "coefficients", "The number of coefficients",
    paste("The widest term is", ticked(names(which.max(widths))))
  )
  check_limit(
    rows * p, "values", "The number of values in the design",
    "Use fewer rows or terms."
  )
  x <- stats::model.matrix(terms, frame, contrasts)
  if (ncol(x) == 0) abort("`formula` has no coefficients to estimate.")
  check_variable_names(colnames(x), "Coefficients' names")
  check_finite_design(x, frame)
  x
}

term_widths <- function(frame, terms) {
  coding <- attr(terms, "factors")
  if (length(coding) == 0) return(0)
  columns <- unclass(frame)[seq_len(nrow(coding))]
  levels <- vapply(columns, nlevels, 0)
  widths <- ifelse(levels > 0, levels - 1, vapply(columns, NCOL, 0))
  # A code of 2 gives a factor a column for every level.
  sizes <- (widths + (coding == 2) * (levels > 0))^(coding > 0)
  round(exp(colSums(log(sizes))))
}

check_finite_design <- function(x, frame, where = "") {
  if (is.finite(sum(x, stats::model.offset(frame)))) return()
  infinite <- vapply(frame, function(column) any(is.infinite(column)), NA)
  culprit <- c(names(frame)[infinite], colnames(x)[!is.finite(colSums(x))])[1]
  abort("Column ", ticked(culprit), where, " has infinite values.")
}
