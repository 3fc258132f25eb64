# What the regressions share before and after sampling.

# Everything that a sampler needs. `responses` is a list of specs, and `run`
# holds the arguments of run_settings() that users give. In the result, `spec`
# is the first response, which is all that a fit of one response keeps. Callers
# should not keep `responses` in a variable, since the model matrices would then
# stay in memory for the whole run.
regression_problem <- function(responses, run, coupling, init = NULL) {
  matrices <- lapply(responses, `[[`, "model_matrix")
  responses <- lapply(responses, `[[<-`, "model_matrix", NULL)
  joint <- join_responses(responses)
  check_dense_size(model_terms(joint))
  spec <- responses[[1]]
  settings <- regression_settings(run, coupling, joint)
  problem <- list(
    joint = joint, spec = spec, variables = fit_variables(joint),
    settings = settings, coupling = coupling, label = listing(
      vapply(responses, function(spec) family_of(spec)$label, "")
    )
  )
  if (spec$prior_only) return(problem)
  if (!is.null(init)) init <- chain_starts(init, spec$coefficients, settings)
  designs <- Map(response_design, responses, matrices)
  c(problem, list(
    designs = designs, design = joined_design(designs), init = init,
    heavy_tails = any(vapply(designs, `[[`, NA, "heavy_tails"))
  ))
}

# Checks that one response has a proper posterior, and whitens its design.
response_design <- function(spec, x) {
  family <- family_of(spec)
  if (!is.null(family$check_response)) family$check_response(spec)
  blocks <- coefficient_blocks(spec, x, family)
  designs <- lapply(blocks, whitened_block)
  first <- likelihood_parts(spec)[[1]]
  check_residuals(x, designs$mu, first$spec, first$family)
  c(stacked_design(designs, spec), heavy_tails = has_heavy_tails(spec, blocks))
}

regression_settings <- function(run, coupling, spec) {
  everything <- length(fit_variables(spec, TRUE))
  main <- length(fit_variables(spec, FALSE))
  settings_for <- function(variables, seed = run$seed) {
    run_settings(
      run$k, run$iter, run$warmup, run$thin, run$groups, coupling, seed,
      run$threads, variables, everything, run$tolerance, run$least %||% 0
    )
  }
  if (!spec$keep_effects || main == everything) return(settings_for(main))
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
# `split` is fixed_formula() or mixed_formula(). Only a function that takes
# `knots` takes smooths.
regression_input <- function(sampler, call, caller, formula, data, na_action,
                             contrasts, split = fixed_formula, knots) {
  formula <- as_formula(if (!missing(formula)) formula, caller)
  parts <- split_smooths(formula)
  if (missing(knots) && length(parts$written_smooths) > 0) {
    refuse_syntax(
      parts$written_smooths[[1]], "a smooth term",
      "`anti_glm()` and `anti_glmer()` take those."
    )
  }
  c(split(parts$formula), list(
    written_smooths = parts$written_smooths, knots = if (!missing(knots)) knots,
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
  if (is.null(problem$settings$tolerance) && !problem$spec$prior_only) {
    screen_convergence(
      draws, main_variables(problem$spec), problem$settings
    )
  }
  attr(draws, "fit") <- problem$spec
  class(draws) <- c(class, "anti_fit", class(draws))
  draws
}

run_arguments <- c(
  "k", "iter", "warmup", "thin", "groups", "seed", "threads", "tolerance"
)

numeric_prior_arguments <- c("prior_mean", "prior_sd", "prior_precision")

# The prior arguments of anti_glm() or anti_glmer(), whose frame is `frame`.
prior_arguments <- function(frame, of_terms = NULL) {
  laws <- c("prior", "prior_intercept", "prior_aux", "prior_smooth", of_terms)
  c(
    mget(c(numeric_prior_arguments, "prior_dispersion", "prior_PD"), frame),
    lapply(stats::setNames(nm = laws), written_prior, frame)
  )
}

# A problem whose run stops once it meets the standard, with at `least` that
# many draws. A `tolerance` asks for more.
standard_problem <- function(responses, seed, least = 0, tolerance = NULL,
                             threads = getOption("antithetic.threads", 1)) {
  run <- list(
    k = 8, warmup = 250, thin = 1, groups = 1, seed = seed, threads = threads,
    tolerance = tolerance %||% "auto", least = least
  )
  problem <- regression_problem(responses, run, anti_coupling("normal"))
  if (is.null(tolerance)) problem$settings$tolerance <- Inf
  problem
}

regression_class <- function(spec) {
  if (length(spec$groups) > 0) "anti_glmer" else "anti_glm"
}
