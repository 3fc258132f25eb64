# From a model frame to its model matrix.

# `rows` is how many rows the sampler will hold.
model_matrix <- function(terms, frame, contrasts, rows) {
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
  check_distinct_columns(x, terms)
  check_finite_design(x, frame)
  x
}

# The `contrasts` of the variables in `terms`. model.matrix() warns of others.
contrasts_for <- function(terms, contrasts) {
  kept <- names(contrasts) %in% variable_labels(terms)
  if (any(kept)) contrasts[kept]
}

# R pastes a factor's name to its levels, so `q1` with a level 2 gives `q12`.
check_distinct_columns <- function(x, terms) {
  repeated <- colnames(x)[anyDuplicated(colnames(x))]
  if (length(repeated) == 0) return()
  labels <- c("(Intercept)", attr(terms, "term.labels"))
  sources <- unique(labels[attr(x, "assign")[colnames(x) == repeated] + 1])
  abort(
    "More than one coefficient would be named ", ticked(repeated), ", from ",
    paste(ticked(sources), collapse = " and "), ". Rename a column or a level."
  )
}

term_widths <- function(frame, terms) {
  coding <- attr(terms, "factors")
  if (length(coding) == 0) return(0)
  columns <- unclass(frame)[variable_labels(terms)]
  levels <- vapply(columns, nlevels, 0)
  widths <- ifelse(levels > 0, levels - 1, vapply(columns, NCOL, 0))
  # A code of 2 gives a factor a column for every level.
  sizes <- (widths + (coding == 2) * (levels > 0))^(coding > 0)
  round(exp(colSums(log(sizes))))
}

check_finite_design <- function(x, frame) {
  if (is.finite(sum(x, stats::model.offset(frame)))) return()
  for (name in names(Filter(is.atomic, frame))) {
    infinite <- rowSums(cbind(is.infinite(frame[[name]]))) > 0
    if (any(infinite)) {
      abort(
        "Column ", ticked(name), " has infinite values, in ",
        rows_named(frame, infinite), ".",
        if (grepl("offset", name, fixed = TRUE)) {
          " Rows with an exposure of 0 say nothing about a rate: drop them."
        }
      )
    }
  }
  abort(
    "Column ", ticked(colnames(x)[which.max(colSums(abs(x)))]), " has values ",
    "so large that they count as infinite. Rescale it."
  )
}
