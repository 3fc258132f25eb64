# The data behind a fit, and the response and weights of new rows.

has_trials <- function(spec) !is.null(spec$successes)

# What posterior predictions are compared with: successes, for the binomial.
observed_response <- function(spec) spec$successes %||% spec$y

# The columns that the predictors use, in the fitted rows.
fitted_inputs <- function(spec) {
  check_one_model(spec)
  structure(
    spec$inputs,
    names = as.character(names(spec$inputs)), class = "data.frame",
    row.names = .row_names_info(spec$frame, 0L)
  )
}

# The same, with the response and the columns that it and the weights use.
fitted_data <- function(spec) {
  data <- fitted_inputs(spec)
  if (is.name(spec$call$weights)) {
    data[[as.character(spec$call$weights)]] <- stats::model.weights(spec$frame)
  }
  for (name in setdiff(names(spec$outcome_inputs), names(data))) {
    data[[name]] <- spec$outcome_inputs[[name]]
  }
  response <- names(spec$frame)[1]
  data[[response]] <- spec$frame[[1]]
  data[union(response, names(data))]
}

# The names of the columns that a fit holds as the data had them.
plain_columns <- function(spec) {
  response <- fit_formula(spec)[[2]]
  setdiff(names(fitted_data(spec)), if (is.call(response)) names(spec$frame)[1])
}

# The data that the fit's call names, with all their rows and columns. NULL
# unless such data can be found, and still hold the values that were fitted.
original_data <- function(spec) {
  own <- fitted_data(spec)[plain_columns(spec)]
  names <- all.vars(spec$call$data)
  # A package's own functions may have a variable of the same name.
  callers <- Filter(function(env) {
    !identical(env, emptyenv()) && !isNamespace(parent.env(env))
  }, as.list(sys.frames()))
  for (env in c(rev(callers), globalenv())) {
    bound <- vapply(names, exists, NA, envir = env, inherits = FALSE)
    if (!any(bound) && !identical(env, globalenv())) next
    data <- try_or(with_fixed_seed(suppressWarnings(eval(spec$call$data, env))))
    if (!is.data.frame(data)) next
    rows <- match(row.names(own), row.names(data))
    shared <- intersect(names(own), names(data))
    now <- as_data(data, "data", shared, names(Filter(is_text, own)))
    same <- vapply(shared, function(x) {
      same_values(own[[x]], take_rows(now[[x]], rows))
    }, NA)
    if (!anyNA(rows) && length(same) > 0 && all(same)) return(data)
  }
  NULL
}

# The weights that simulations of `n` rows use. A row that cannot be simulated
# gets NA.
simulation_weights <- function(spec, newdata = NULL, weights = NULL,
                               n = nrow(spec$frame)) {
  trials <- has_trials(spec)
  # Weights of counts multiply the log-likelihood, and leave the law as it is.
  if (isTRUE(family_of(spec)$weights_repeat_rows)) {
    if (!is.null(weights)) warn("Ignoring `weights`, which affect no count.")
    return(rep(1, n))
  }
  if (is.null(weights)) {
    weights <- spec$weights
    if (!is.null(newdata)) weights <- new_weights(spec, newdata)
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

new_weights <- function(spec, newdata) {
  read <- function(part) {
    read_outcome(
      spec, part, newdata,
      "to find each row's trials or weight. Add it, or give `weights`"
    )
  }
  trials <- if (is.matrix(spec$frame[[1]]) && has_trials(spec)) {
    rowSums(read("response"))
  }
  (trials %||% 1) * (read("weights") %||% 1)
}

# The "response" or the "weights" in the rows of `newdata`. Only columns count,
# so that nothing is taken from the workspace by accident.
read_outcome <- function(spec, part, newdata, purpose) {
  expression <- switch(part,
    response = attr(fit_terms(spec), "predvars")[[2]],
    weights = spec[["new_weights"]] %||% spec$call$weights
  )
  if (is.null(expression)) return(NULL)
  known <- spec[["outcome_inputs"]]
  used <- free_variables(expression)
  if (!is.null(known)) used <- intersect(used, names(known))
  data <- as_data(newdata, "newdata", used, names(Filter(is_text, known)))
  absent <- if (length(used) == 0) part else setdiff(used, names(data))
  if (length(absent) > 0) {
    abort(
      "`newdata` needs the column ", listing(ticked(absent)), " ", purpose, "."
    )
  }
  check_unique_columns(data, used, "newdata")
  new <- list(inputs = as.list(data)[used])
  if (is.symbol(expression)) return(new$inputs[[1]])
  new$rows <- new_row_names(new$inputs, data)
  env <- environment(fit_terms(spec))
  if (!is.null(known)) {
    new$inputs <- Map(conform_input, new$inputs, known[used], used, FALSE)
    check_level_codes(expression, new$inputs, known)
  }
  fitted <- list(
    inputs = known, rows = fitted_row_names(spec),
    values = spec$frame[[if (part == "response") 1 else "(weights)"]]
  )
  if (part == "weights") {
    read_rows(expression, part, new, fitted, env, part)
  } else {
    read_rows(expression, names(spec$frame)[1], new, fitted, env)
  }
}

# The response of `newdata`, read as the family read the fitted one.
new_response <- function(spec, newdata) {
  family <- family_of(spec)
  name <- names(spec$frame)[1]
  values <- lapply(c("response", "weights"), function(part) {
    read_outcome(spec, part, newdata, "for the log-likelihood")
  })
  if (NROW(values[[1]]) == 0) return(list(weights = double()))
  y <- like_fitted_response(
    family$tidy_response(values[[1]], name), spec$frame[[1]], name
  )
  frame <- stats::model.frame(y ~ 1, list(y = y), na.action = NULL)
  frame[["(weights)"]] <- values[[2]]
  names(frame)[1] <- name
  if (anyNA(frame)) {
    abort("`newdata` has missing values in the response or its weights.")
  }
  response <- with_weights(family$read_response(frame))
  if (length(response$categories) > length(spec$categories)) {
    abort(
      "`newdata` has the category ", max(response$y), ", but the fit knows ",
      "only ", length(spec$categories), "."
    )
  }
  response
}

# New rows may have other units, fewer levels, or levels in another order.
like_fitted_response <- function(y, fitted, name) {
  if (!is.factor(fitted)) return(conform_input(y, fitted, name, FALSE))
  if (nlevels(fitted) > 2) fitted <- droplevels(fitted)
  position <- match(y, levels(fitted))
  loose <- match(tolower(y), tolower(levels(fitted)))
  position[is.na(position)] <- loose[is.na(position)]
  labels <- ifelse(is.na(position), as.character(y), levels(fitted)[position])
  `class<-`(conform(labels, fitted, name), class(fitted))
}
