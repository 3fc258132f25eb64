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
    covmat = vcov.anti_fit(x),
    model_part(x, name) %||% NextMethod()
  )
}

model_part <- function(x, name) {
  spec <- spec_of(x)
  if (is.null(spec)) return(NULL)
  switch(name,
    call = spec$call,
    formula = fit_formula(spec),
    terms = fit_terms(spec),
    family = stats_family(family_of(spec)),
    contrasts = spec$contrasts,
    # Fits to different data that were pooled have no rows.
    if (is.null(spec[["unlike"]])) row_part(x, spec, name)
  )
}

row_part <- function(x, spec, name) {
  frame <- spec$frame
  switch(name,
    linear.predictors = predict.anti_fit(x)[row.names(frame)],
    data = original_data(spec) %||% kept_data(spec),
    model = frame,
    offset = stats::model.offset(frame),
    na.action = attr(frame, "na.action"),
    xlevels = stats::.getXlevels(fit_terms(spec), frame),
    if (is_rstanarm_call(spec$call)) {
      rstanarm_part(spec, name)
    } else if (name == "prior.weights") {
      spec$weights
    }
  )
}

kept_data <- function(spec) {
  explain_dialect(
    "The fit's data cannot be found as they were, so `$data` has only the ",
    "rows and columns that the model used."
  )
  fitted_data(spec)[plain_columns(spec)]
}

# The parts of an rstanarm fit that glm() lacks, or that mean something else
# there.
rstanarm_part <- function(spec, name) {
  instead <- c(
    stanfit = "The fit itself holds the draws.",
    stan_summary = "Use `summary()`.", prior.info = "Use `prior_summary()`.",
    glmod = "Use `model.frame()`, `model.matrix()` or `ranef()`.",
    x = if (length(spec$groups) > 0) "`model.matrix()` has its fixed terms."
  )
  if (name %in% names(instead)) {
    warn("This fit lacks rstanarm's `$", name, "`. ", instead[[name]])
    return(NULL)
  }
  switch(name,
    x = fitted_matrix(spec),
    algorithm = "sampling",
    stan_function = sub("^anti_", "", call_name(spec$call)),
    weights = ,
    prior.weights = rstanarm_weights(spec)
  )
}

# rstanarm turns the weights of proportions into counts, and then keeps none.
rstanarm_weights <- function(spec) {
  y <- spec$frame[[1]]
  shares <- has_trials(spec) && is.numeric(y) && !all(is_whole(y))
  as.double(if (!shares) stats::model.weights(spec$frame))
}

#' @export
`$<-.anti_fit` <- function(x, name, value) { # nolint: object_name_linter.
  stored <- name %in% setdiff(criteria, names(x)) &&
    (is.null(value) || inherits(value, "loo"))
  if (!stored) return(NextMethod())
  attr(x, "criteria")[[name]] <- value
  x
}
