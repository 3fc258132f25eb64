# The data behind a fit, and the response and weights of new rows.

has_trials <- function(fit) !is.null(fit$successes)

# What posterior predictions are compared with: successes, for the binomial.
observed_response <- function(fit) fit$successes %||% fit$y

# The columns that the predictors use, in the fitted rows.
fitted_inputs <- function(fit) {
  structure(
    fit$inputs,
    names = as.character(names(fit$inputs)), class = "data.frame",
    row.names = .row_names_info(fit$frame, 0L)
  )
}

# The same, with the response and the weights under the names they were given.
fitted_data <- function(fit) {
  data <- fitted_inputs(fit)
  if (is.name(fit$call$weights)) {
    data[[as.character(fit$call$weights)]] <- stats::model.weights(fit$frame)
  }
  response <- names(fit$frame)[1]
  data[[response]] <- fit$frame[[1]]
  data[union(response, names(data))]
}

# The weights that simulations of `n` rows use. A row that cannot be simulated
# gets NA.
simulation_weights <- function(fit, newdata = NULL, weights = NULL,
                               n = nrow(fit$frame)) {
  trials <- has_trials(fit)
  # Weights of counts multiply the log-likelihood, and leave the law as it is.
  if (isTRUE(family_of(fit)$weights_repeat_rows)) return(rep(1, n))
  if (is.null(weights)) {
    weights <- if (is.null(newdata)) fit$weights else new_weights(fit, newdata)
  }
  check_length(weights, "weights", n)
  if (!all(is.na(weights))) {
    check_numbers(
      weights[!is.na(weights)], "weights",
      if (trials) "whole numbers of trials, 0 or more" else "0 or more",
      if (trials) is_count else is_non_negative
    )
  }
  weights <- rep_len(as.double(weights), n)
  if (trials) round(weights) else replace(weights, weights == 0, NA)
}

new_weights <- function(fit, newdata) {
  paired <- is.matrix(fit$frame[[1]])
  if (!paired && is.null(fit$call$weights)) return(1)
  sources <- list(if (paired) fit_formula(fit)[[2]], fit$call$weights)
  values <- evaluate_in_newdata(
    fit, sources, newdata,
    "to find each row's trials or weight. Add it, or give `weights`"
  )
  (if (paired) rowSums(values[[1]]) else 1) * (values[[2]] %||% 1)
}

# Only columns count, so that nothing is taken from the workspace by accident.
evaluate_in_newdata <- function(fit, expressions, newdata, purpose) {
  data <- as.list(as_data(newdata, "newdata"))
  lapply(expressions, function(expression) {
    if (is.null(expression)) return(NULL)
    used <- all.vars(expression)
    absent <- if (length(used) == 0) "weights" else setdiff(used, names(data))
    if (length(absent) > 0) {
      abort(
        "`newdata` needs the column ", listing(ticked(absent)), " ", purpose,
        "."
      )
    }
    eval(expression, data, environment(fit_formula(fit)))
  })
}

# The response of `newdata`, read as the family read the fitted one.
new_response <- function(fit, newdata) {
  family <- family_of(fit)
  name <- names(fit$frame)[1]
  # This form of a response such as scale(y) holds the fitted centre and scale.
  response <- attr(fit_terms(fit), "predvars")[[2]]
  values <- evaluate_in_newdata(
    fit, list(response, fit$call$weights), newdata, "for the log-likelihood"
  )
  if (NROW(values[[1]]) == 0) return(list(weights = double()))
  y <- like_fitted_response(
    family$tidy_response(values[[1]], name), fit$frame[[1]], name
  )
  frame <- stats::model.frame(y ~ 1, list(y = y), na.action = NULL)
  frame[["(weights)"]] <- values[[2]]
  names(frame)[1] <- name
  if (anyNA(frame)) {
    abort("`newdata` has missing values in the response or its weights.")
  }
  with_weights(family$read_response(frame))
}

# New rows may have other units, fewer levels, or levels in another order.
like_fitted_response <- function(y, fitted, name) {
  if (!is.factor(fitted)) return(conform_input(y, fitted, name, FALSE))
  if (nlevels(fitted) > 2) fitted <- droplevels(fitted)
  position <- match(tolower(y), tolower(levels(fitted)))
  labels <- ifelse(is.na(position), as.character(y), levels(fitted)[position])
  conform(labels, fitted, name)
}
