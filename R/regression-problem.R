# What anti_probit() and anti_logit() share before and after sampling.

# `input` is from regression_input(), `prior` holds the user's `mean`, `sd` and
# `precision`, and `run` the arguments of run_settings() that users give. With
# `by_trial`, the sampler holds one row for each trial.
regression_problem <- function(input, family, prior, run, init,
                               by_trial = FALSE) {
  model <- model_data(
    input$formula, input$data, input$call, input$na_action, family
  )
  trials <- model$successes + model$failures
  check_limit(
    sum(trials), "trials", "The number of trials",
    "Check `weights` and the response."
  )
  if (sum(trials) == 0) abort("No trials are left: every row has weight 0.")
  rows <- max(length(trials), if (by_trial) sum(trials))
  x <- model_matrix(model$frame, input$contrasts, rows)
  coefficients <- colnames(x)
  prior <- as_prior(prior$mean, prior$sd, prior$precision, coefficients)
  settings <- do.call(run_settings, c(run, variables = length(coefficients)))
  if (!is.null(init)) init <- chain_starts(init, coefficients, settings)
  design <- whitened_design(x, model, prior)

  fit <- c(model, list(
    link = family$link, call = input$call,
    coefficients = coefficients, contrasts = attr(x, "contrasts"),
    trials = sum(trials), prior = prior[c("mean", "precision")]
  ))
  list(
    design = design, settings = settings, fit = fit,
    starts = if (!is.null(init)) design$root %*% init
  )
}

# What the user gave a regression to describe the data. `sampler` is the name of
# the function that was called, and `caller` is where it was called from.
regression_input <- function(sampler, call, caller, formula, data, na_action,
                             contrasts) {
  formula <- as_formula(if (!missing(formula)) formula, caller)
  list(
    call = portable_call(call, sampler, formula), formula = formula,
    data = if (!missing(data)) data,
    na_action = if (!missing(na_action)) na_action, contrasts = contrasts
  )
}

# do.call() leaves the function, and the formula's environment, in the call.
portable_call <- function(call, sampler, formula) {
  if (is.function(call[[1]])) call[[1]] <- as.name(sampler)
  attributes(formula) <- NULL
  call$formula <- formula
  call
}

# Binds all but the settings, in a closure that holds nothing else.
engine_of <- function(entry, design, starts, options) {
  force(list(entry, design, starts, options))
  function(settings) entry(design, starts, options, settings)
}

new_fit <- function(draws, problem, class) {
  screen_convergence(draws, problem$fit$coefficients, problem$settings)
  attr(draws, "fit") <- problem$fit
  class(draws) <- c(class, "anti_fit", class(draws))
  draws
}
