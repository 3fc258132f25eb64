# What anti_probit() and anti_logit() share before and after sampling.

# `arguments` is the frame of the user-facing function, and `caller` its caller.
regression_problem <- function(link, call, arguments, caller, coupling) {
  given <- function(name) if (name %in% names(call)) get(name, arguments)
  formula <- as_formula(given("formula"), caller)
  model <- model_data(formula, given("data"), call, given("na.action"))
  trials <- model$successes + model$failures
  check_limit(
    sum(trials), "trials", "The number of trials",
    "Check `weights` and the response."
  )
  if (sum(trials) == 0) abort("No trials are left: every row has weight 0.")
  rows <- max(length(trials), if (link == "probit") sum(trials))
  x <- model_matrix(model$frame, arguments$contrasts, rows)
  coefficients <- colnames(x)
  prior <- as_prior(
    arguments$prior_mean, arguments$prior_sd, arguments$prior_precision,
    coefficients
  )
  settings <- run_settings(
    arguments$k, arguments$iter, arguments$warmup, arguments$thin,
    arguments$groups, coupling, arguments$seed, arguments$threads,
    length(coefficients)
  )
  init <- arguments$init
  if (!is.null(init)) init <- chain_starts(init, coefficients, settings)
  design <- whitened_design(x, model, prior)

  fit <- c(model, list(
    link = link, call = portable_call(call, link, formula),
    coefficients = coefficients, contrasts = attr(x, "contrasts"),
    trials = sum(trials), prior = prior[c("mean", "precision")]
  ))
  list(
    design = design, settings = settings, fit = fit,
    starts = if (!is.null(init)) design$root %*% init
  )
}

as_formula <- function(formula, caller) {
  if (is.character(formula) && length(formula) == 1) {
    formula <- tryCatch(
      stats::as.formula(formula, caller),
      error = function(e) formula
    )
  }
  if (!inherits(formula, "formula")) {
    refuse("formula", "a formula like `y ~ x`", formula)
  }
  if (length(formula) != 3) abort("`formula` needs a response, as in `y ~ x`.")
  if ("|" %in% top_level_operators(formula[[3]])) {
    abort(
      "`formula` has a term with `|`, but random effects are not supported. ",
      "For a logical or, write `I(a | b)`."
    )
  }
  formula
}

# A formula can have thousands of terms, too many to recurse over.
top_level_operators <- function(expression) {
  if (!"|" %in% all.names(expression)) return(NULL)
  formula <- stats::as.formula(call("~", expression))
  variables <- attr(stats::terms(formula, allowDotAsName = TRUE), "variables")
  vapply(as.list(variables)[-1], call_name, "")
}

call_name <- function(expression) {
  if (!is.call(expression)) return("")
  head <- expression[[1]]
  if (is.symbol(head)) return(as.character(head))
  if (call_name(head) == "::") as.character(head[[3]]) else ""
}

# do.call() leaves the function, and the formula's environment, in the call.
portable_call <- function(call, link, formula) {
  if (is.function(call[[1]])) call[[1]] <- as.name(paste0("anti_", link))
  attributes(formula) <- NULL
  call$formula <- formula
  call
}

# Binds all but the settings, in a closure that holds nothing else.
engine_of <- function(entry, design, starts, options) {
  force(list(entry, design, starts, options))
  function(settings) entry(design, starts, options, settings)
}

new_fit <- function(draws, problem) {
  screen_convergence(draws, problem$fit$coefficients, problem$settings)
  attr(draws, "fit") <- problem$fit
  class(draws) <- c(paste0("anti_", problem$fit$link), "anti_fit", class(draws))
  draws
}
