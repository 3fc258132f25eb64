#' Calls written for brms
#'
#' Put `anti_` before `brm()`, and leave the rest of the call as it is. brms
#' reads the formula and sets the default priors, so the posterior is the same.
#' The result is a `brmsfit`, on which the functions of brms and tidybayes work.
#' Most models need no compiler.
#'
#' @section Models that need no compiler:
#' * The families `gaussian()`, `student()`, `skew_normal()`, `lognormal()`,
#'   `Gamma("log")`, `Beta()`, `poisson()` and `negbinomial()`. `bernoulli()`
#'   and `binomial()` with a logit, probit or cloglog link, and `cumulative()`
#'   with a logit or probit link.
#' * Their forms with extra zeros that [anti_families] lists, and
#'   `zero_one_inflated_beta()`.
#' * Ordinary terms, `0 + Intercept`, `offset()`, `trials()`, `weights()`,
#'   `subset()`, and `thres()` with a number.
#' * Group terms with `|`, `||` or `|ID|`, and with `gr(cov = )`.
#' * Smooths, `s()` and `t2()`. These and the terms with a `cov` may have 3,000
#'   effects in all.
#' * Several responses, without `rescor`. Each has its own family, and they may
#'   share group terms.
#' * A formula or a fixed value for any of a family's parameters but `disc`.
#' * The priors `normal()`, `std_normal()`, `student_t()`, `cauchy()`,
#'   `double_exponential()`, `logistic()` and `lkj()`. On a positive parameter
#'   also `exponential()`, `gamma()`, `inv_gamma()` and `lognormal()`, and on a
#'   probability `beta()`. Their bounds must be the default ones. Their
#'   arguments must be numbers or data from `stanvars`, or products or quotients
#'   of those.
#'
#' Any other model is compiled, which takes about a minute, and sampled as by
#' [anti_stan()]. A message says what made that necessary.
#'
#' @section Where it differs from brms:
#' * There are eight coupled chains, with at least 2,000 draws in all. They run
#'   on if they do not yet meet [the standard][sampler-arguments], and are then
#'   thinned evenly to the length that you asked for. So fits with the same
#'   settings can be joined by `combine_models()`. `summary()` counts only the
#'   iterations that were kept.
#' * With a `tolerance`, a fit keeps all its draws. `update()` with `newdata`
#'   then keeps as many draws as the first fit, since `kfold()` needs that,
#'   unless you give `tolerance` again.
#' * `summary()` is brms's own, and treats the chains as independent.
#'   [anti_summary()] allows for the coupling, and uses control variates.
#' * The sampler is not NUTS. `nuts_params()` has `divergent__` and
#'   `stepsize__`, and `NA` for the rest. `rstan::check_hmc_diagnostics()` and
#'   bayesplot's NUTS plots run, with a message for each part that is empty.
#'   Neither warm-up draws nor times are kept.
#' * Without the compiler, aliased columns and separation under a flat prior are
#'   errors, as in [anti_glm()]. A flat prior on the coefficients of `nu`,
#'   `shape` or `zi` can be improper too. As in brms, that shows only as chains
#'   that do not converge.
#' * With `drop_unused_levels = FALSE`, an aliased column with a flat prior gets
#'   a very wide normal one, and a warning. What the data identify is unchanged.
#' * `update()`, and with it `kfold()` and `reloo()`, use this sampler.
#'   `brm(fit = )` needs the Stan program: use `anti_brm(fit = )`.
#' * [`bridge_sampler()`][anti_bridge], `bayes_factor()` and
#'   `loo(moment_match = TRUE)` sample the model again, and need neither the
#'   compiler nor `save_pars`. Moment matching with `newdata`, `re_formula` or
#'   fewer draws is left to brms, which needs both.
#' * `lp__` and `lprior` keep their constants, whatever `normalize` says.
#'
#' @param formula,data,family,prior As in [brms::brm()].
#' @param ... Its other arguments, such as `sample_prior`, `save_pars` and
#'   `rename`, and those that it passes to rstan or cmdstanr. Of these, `pars`,
#'   `include` and `adapt_delta` have their effect. Those that only steer Stan,
#'   such as `cores`, `threads` and `max_treedepth`, change nothing. Those that
#'   ask for its output, such as `output_dir`, are ignored with a message. For
#'   `update()`, any argument of `anti_brm()`.
#' @param chains,iter,warmup,thin These set the number of draws:
#'   `chains * (iter - warmup) / thin`, rounded up to a multiple of 8, or 2,000
#'   if that is more. With `chains = 0` nothing is sampled, and `update()` then
#'   starts from the defaults.
#' @param control Its `adapt_delta` can raise the acceptance rate that warm-up
#'   aims for, from 0.95 or 0.99. The rest changes nothing.
#' @param init,backend These matter only for a model that is compiled. All its
#'   chains start from a search that begins at the first chain's `init`.
#' @param file,file_refit,file_compress,fit,silent As in [brms::brm()], with its
#'   options. `file_refit = "on_change"` also replaces a saved fit that came
#'   from an approximate `algorithm`. A saved fit without draws is replaced when
#'   you ask for some.
#' @param seed A whole number. `NA` follows [set.seed()].
#' @inheritParams anti_stan_glm
#' @return A `brmsfit`, which also has the class `anti_brmsfit`.
#' @seealso [anti_stan_glm()] for rstanarm's calls, `vignette("families")`
#' @export
#' @examplesIf requireNamespace("brms", quietly = TRUE)
#' \donttest{
#' fit <- anti_brm(
#'   brms::bf(distance ~ age + (1 | Subject), sigma ~ Sex), nlme::Orthodont,
#'   prior = brms::prior(normal(0, 1), class = b), seed = 1
#' )
#' summary(fit)
#' anti_summary(fit)
#' }
anti_brm <- function(formula, data, family = gaussian(), prior = NULL,
                     chains = 4, iter = getOption("brms.iter", 2000),
                     warmup = iter %/% 2, thin = 1, control = NULL, init = NULL,
                     algorithm = "sampling",
                     backend = getOption("brms.backend", "rstan"), silent = 1,
                     seed = NA, tolerance = NULL, fit = NA, file = NULL,
                     file_refit = getOption("brms.file_refit", "never"),
                     file_compress = TRUE, ...) {
  check_installed("brms", "to use `anti_brm()`")
  name <- deparse1(substitute(data), nlines = 1)
  run <- mget(brms_run_arguments)
  if (missing(silent)) run$silent <- getOption("brms.silent", silent)
  if (missing(algorithm)) {
    run$algorithm <- getOption("brms.algorithm", algorithm)
  }
  set_up <- function(...) {
    if (inherits(fit, "brmsfit")) return(with_stan_args(fit, list(...)))
    shell <- showing_bad_responses(
      brms::brm(formula, data, family, prior, ...), formula, data, family
    )
    attr(shell$data, "data_name") <- substr(name, 1, 50)
    shell
  }
  sample_as_brms(run, c(named_as_in_brm(list(...)), list(init = init)), set_up)
}

brms_run_arguments <- c(
  "chains", "iter", "warmup", "thin", "control", "algorithm", "backend",
  "silent", "seed", "tolerance", "file", "file_refit", "file_compress"
)

# As in brm(), a given `fit` supplies the model and the options for compiling
# it. The settings for sampling come from the new call.
with_stan_args <- function(fit, given) {
  given$init <- given[["inits"]] %||% given[["init"]]
  own <- names(given) %in% c("init", "silent", "control", passed_to_stan)
  compiling <- names(fit$stan_args) == "stan_model_args"
  fit$stan_args <- c(given[own], fit$stan_args[compiling])
  fit
}

# `run` holds the `brms_run_arguments`, and `extras` holds brm()'s other
# arguments. `extras` is not evaluated if a saved fit is returned at once.
# `set_up()` takes those arguments, and returns a brmsfit that describes the
# model. That brmsfit, or a `previous` fit, may hold a compiled program that can
# be used again.
sample_as_brms <- function(run, extras, set_up, previous = NULL) {
  run <- checked_brms_run(run)
  saved <- read_saved_fit(run)
  if (!is.null(saved) && run$file_refit == "never") return(saved)
  empty <- check_flag(extras[["empty"]] %||% FALSE, "empty")
  run$rename <- check_flag(extras[["rename"]] %||% TRUE, "rename")
  shell <- do.call(set_up, set_up_arguments(extras, run), quote = TRUE)
  run$acceptance <- asked_acceptance(shell$stan_args)
  if (!empty && !is.null(saved) && is_same_brms_model(saved, shell, run)) {
    return(saved)
  }
  shell[c("criteria", "file", "algorithm")] <- list(list(), NULL, "sampling")
  fit <- if (empty || run$least == 0) {
    with_program_of(shell, previous %||% shell)
  } else {
    sampling_algorithm(run$algorithm, other_brms_algorithms)
    tell_what_is_ignored(c(extras, run$control))
    with_asked_progress(
      shell$stan_args, sample_brms_model(shell, run, previous %||% shell)
    )
  }
  fit$antithetic$run <- run[inherited_arguments]
  class(fit) <- union("anti_brmsfit", class(fit))
  if (!empty && !is.null(run[["file"]])) fit <- save_fit(fit, run)
  fit
}

other_brms_algorithms <- c("pathfinder", "laplace", "fixed_param")

# A `run` from update() may say how many `draws` to keep.
checked_brms_run <- function(run) {
  none <- is.numeric(run$chains) && isTRUE(run$chains == 0)
  run$least <- if (none) 0 else max(least_stan_draws(run), run[["draws"]])
  run$any_length <- !is.null(run$tolerance) && is.null(run[["draws"]])
  if (length(run$seed) == 1 && is.na(run$seed)) run["seed"] <- list(NULL)
  run$backend <- check_choice(run$backend, "backend", c("rstan", "cmdstanr"))
  run$file_refit <- check_choice(
    run$file_refit, "file_refit", c("never", "always", "on_change")
  )
  suppressMessages(sampling_algorithm(run$algorithm, other_brms_algorithms))
  if (is.logical(run$silent)) run$silent <- as.double(run$silent)
  run$silent <- check_whole(run$silent, "silent", 0, 2)
  run["control"] <- list(checked_control(run$control))
  run
}

sample_brms_model <- function(shell, run, previous) {
  shell <- with_program_of(shell, previous)
  # If the model fits some rows exactly, the priors decide whether the posterior
  # is proper. So such a model is compiled rather than refused.
  sampled <- tryCatch(
    sample_on_kernels(kernel_model(shell), run),
    antithetic_needs_compiler = conditionMessage,
    antithetic_exact_fit = function(e) "rows that the model fits exactly"
  )
  if (is.character(sampled)) {
    shell <- with_program(shell, run, cause = sampled)
    sampled <- sample_compiled(shell, run)
  }
  filled_brmsfit(shell, sampled, run$rename, run$seed)
}

# brms refuses a response outside the family's range without showing the values.
showing_bad_responses <- function(code, formula, data, family) {
  withCallingHandlers(code, error = function(e) {
    if (!grepl("^Family '.*' requires", conditionMessage(e))) return()
    read <- try_or({
      if (is.null(as.list(formula)$family)) {
        formula <- brms::bf(formula, family = family)
      }
      terms <- brms::brmsterms(formula)
      list(
        family = kernel_family(terms$family),
        frame = stats::model.frame(terms$respform, data)
      )
    })
    if (!is.null(read)) read$family$read_response(read$frame)
  })
}
