# What the regressions share before and after sampling.

# Everything that a sampler needs. `input` is from regression_input(). `prior`
# holds the user's `mean`, `sd`, `precision`, `dispersion` and `group_sd`, and
# `run` the arguments of run_settings() that users give. With `by_trial`, the
# sampler holds one row for each trial.
regression_problem <- function(input, family, prior, run, coupling, init,
                               by_trial = FALSE, keep_effects = TRUE) {
  model <- model_data(input, family)
  x <- fixed_matrix(model, input$contrasts, by_trial)
  check_offset_scale(model$frame, family)
  coefficients <- as.character(colnames(x))
  location <- family$location(model)
  normal <- coefficient_prior(prior, x, model, location)
  dispersion <- dispersion_name(family, coefficients)
  model$groups <- name_group_variables(
    group_terms(model, family, input$contrasts, prior$group_sd, location$scale),
    c(coefficients, dispersion)
  )
  fit <- c(model, list(
    family = family$name, link = family$link, call = input$call,
    coefficients = coefficients, contrasts = attr(x, "contrasts"),
    dispersion = dispersion, keep_effects = keep_effects,
    given = stats::setNames(prior, paste0("prior_", names(prior))),
    prior = c(normal[c("mean", "precision", "label")], list(
      dispersion = dispersion_prior(prior$dispersion, family, location)
    ))
  ))
  settings <- regression_settings(run, coupling, fit)
  if (!is.null(init)) init <- chain_starts(init, coefficients, settings)
  design <- whitened_design(x, model, family, normal)
  check_residuals(x, design, fit, family, is.null(prior$dispersion))
  list(
    family = family, fit = fit, variables = fit_variables(fit),
    settings = settings, coupling = coupling, design = design,
    starts = if (!is.null(init)) design$root %*% init
  )
}

fixed_matrix <- function(model, contrasts, by_trial) {
  named_list <- is.list(contrasts) && !is.null(names(contrasts))
  if (!is.null(contrasts) && !named_list) {
    refuse("contrasts", "a named list", contrasts)
  }
  if (!is.null(model$trials)) {
    check_limit(
      model$trials, if (by_trial) "trials" else "count", "The number of trials",
      paste0(
        "Check `weights` and the response.",
        if (by_trial) " `anti_glm()` can take more, since it works with counts."
      )
    )
  }
  rows <- max(nrow(model$frame), if (by_trial) model$trials)
  mixed <- length(model$groups) > 0
  if (mixed) contrasts <- contrasts_for(model$terms, contrasts)
  x <- model_matrix(model$terms, model$frame, contrasts, rows)
  if (ncol(x) == 0 && !mixed) {
    abort("`formula` has no coefficients to estimate.")
  }
  check_variable_names(as.character(colnames(x)), "Coefficients' names")
  x
}

# Under a log link, an exposure that was given without its log() overflows.
check_offset_scale <- function(frame, family) {
  largest <- max(abs(stats::model.offset(frame) %||% 0))
  if (!is.finite(family$inverse_link(largest))) {
    abort(
      "The offset is as large as ", signif(largest, 3), ", but it is added to ",
      "the log of the mean. For an exposure, write `offset(log(exposure))`."
    )
  }
}

# If a coefficient is named `sigma` or `shape`, the family's variable is
# renamed.
dispersion_name <- function(family, coefficients) {
  name <- family$dispersion
  while (!is.null(name) && name %in% coefficients) {
    name <- paste0("family_", name)
  }
  name
}

regression_settings <- function(run, coupling, fit) {
  everything <- length(fit_variables(fit, TRUE))
  main <- length(fit_variables(fit, FALSE))
  settings_for <- function(variables, seed = run$seed) {
    run_settings(
      run$k, run$iter, run$warmup, run$thin, run$groups, coupling, seed,
      run$threads, variables, everything, run$tolerance
    )
  }
  if (!fit$keep_effects || main == everything) return(settings_for(main))
  # Check the run without the effects first, so that the advice below is given
  # only when it helps. The seed keeps this from using R's generator.
  lean <- settings_for(main, seed = 1)
  check_result_size(
    lean$iter %/% lean$thin * lean$k * lean$groups * (everything + 3),
    paste(
      "Set `keep_effects = FALSE` to drop the draws of single levels, or keep",
      "fewer draws with `thin`."
    )
  )
  settings_for(everything)
}

# What the user gave a regression to describe the data. `sampler` is the name of
# the function that was called, and `caller` is where it was called from.
# `split` is fixed_formula() or mixed_formula().
regression_input <- function(sampler, call, caller, formula, data, na_action,
                             contrasts, split = fixed_formula) {
  formula <- as_formula(if (!missing(formula)) formula, caller)
  c(split(formula), list(
    call = portable_call(expand_dots(call, caller), sampler, formula),
    formula = formula, data = if (!missing(data)) data,
    na_action = if (!missing(na_action)) na_action, contrasts = contrasts
  ))
}

# An argument that came through the `...` of lapply() or of a wrapper appears in
# the call as `..1`, `..2` and so on. This puts back what the user wrote.
expand_dots <- function(call, caller) {
  symbols <- vapply(call, function(x) {
    if (is.symbol(x)) as.character(x) else ""
  }, "")
  passed <- grep("^[.][.][0-9]+$", symbols)
  if (length(passed) == 0 || !exists("...", caller)) return(call)
  while (!exists("...", caller, inherits = FALSE)) caller <- parent.env(caller)
  written <- eval(quote(substitute(list(...))), caller)
  for (i in passed) {
    call[i] <- list(written[[as.integer(substring(symbols[i], 3)) + 1]])
  }
  call
}

# A call that update() can run and that is small when saved. Under lapply() the
# function is named `FUN`, and do.call() puts the function itself, the formula's
# environment and the data into the call.
portable_call <- function(call, sampler, formula) {
  if (call_name(call) != sampler) call[[1]] <- as.name(sampler)
  attributes(formula) <- NULL
  call$formula <- formula
  as.call(lapply(call, unshared))
}

# A run to a tolerance has made its own checks of convergence.
new_fit <- function(draws, problem, class) {
  if (is.null(problem$settings$tolerance)) {
    screen_convergence(
      draws, fit_variables(problem$fit, FALSE), problem$settings
    )
  }
  attr(draws, "fit") <- problem$fit
  class(draws) <- c(class, "anti_fit", class(draws))
  draws
}
