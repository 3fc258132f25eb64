# Scripts written for glm() and rstanarm treat a fit as a list. A data frame
# would give NULL for its parts, and could not hold a result from loo.

criteria <- c("loo", "kfold", "waic")

#' @export
`$.anti_fit` <- function(x, name) {
  if (name %in% names(x)) return(.subset2(x, name))
  if (name %in% criteria) return(attr(x, "criteria")[[name]])
  switch(name,
    coefficients = coef.anti_fit(x),
    ses = sqrt(diag(vcov.anti_fit(x))),
    fitted.values = fitted.anti_fit(x),
    y = stats::model.response(model.frame.anti_fit(x)),
    residuals = residuals.anti_fit(x),
    NextMethod()
  )
}

#' @export
`$<-.anti_fit` <- function(x, name, value) { # nolint: object_name_linter.
  stored <- name %in% setdiff(criteria, names(x)) &&
    (is.null(value) || inherits(value, "loo"))
  if (!stored) return(NextMethod())
  attr(x, "criteria")[[name]] <- value
  x
}
