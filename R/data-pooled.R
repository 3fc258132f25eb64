# Terms whose value in one row depends on the other rows.

some_rows <- function(fit) {
  unique(round(seq(1, nrow(fit$frame), length.out = 3)))
}

# A message if a term, such as I(x - mean(x)), is different for a row alone.
pooled_term <- function(fit, consequence) {
  terms <- attr(fit$frame, "terms")
  variables <- as.list(attr(terms, "variables"))[-(1:2)]
  if (!any(vapply(variables, is.call, NA))) return(NULL)
  rows <- some_rows(fit)
  frame <- structure(fit$frame[rows, , drop = FALSE], terms = terms)
  fitted <- stats::model.matrix(terms, frame, fit$contrasts)
  for (i in seq_along(rows)) {
    row <- lapply(fit$inputs, take_rows, rows[c(i, i)])
    alone <- tryCatch(
      suppressWarnings(predictors(fit, row)$x[1, ]),
      error = function(e) fitted[i, ]
    )
    gap <- abs(alone - fitted[i, ])
    moved <- is.na(gap) | gap > 1e-12 + 1e-8 * apply(abs(fitted), 2, max)
    if (any(moved)) {
      return(paste0(
        "The term ", ticked(colnames(fitted)[moved][1]), " depends on other ",
        "rows, ", consequence, ". Use `scale()`, or compute it in the data ",
        "before you fit."
      ))
    }
  }
}
