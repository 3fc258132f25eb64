#' Calls written for brms
#'
#' Put `anti_` before `brm()`, and leave the rest of the call as it is. brms
#' reads the formula and sets the default priors, so the posterior is the same.
#' The result is a `brmsfit`, on which the functions of brms and tidybayes work.
#' Most models need no compiler.
#'
#' @section Models that need no compiler:
#' * The families `gaussian()`, `student()`, `lognormal()`, `Gamma("log")`,
#'   `Beta()`, `poisson()` and `negbinomial()`, and the zero-inflated and hurdle
#'   forms of the last two. `bernoulli()` and `binomial()` with a logit, probit
#'   or cloglog link, and `cumulative()` with a logit or probit link.
#' * Ordinary terms, `0 + Intercept`, `offset()`, `trials()` and `weights()`.
#' * Group terms with `|`, `||` or `|ID|`.
#' * A formula or a fixed value for `sigma`, `shape`, `phi`, `nu`, `zi` or `hu`.
#' * The priors `normal()`, `std_normal()`, `student_t()`, `cauchy()`,
#'   `double_exponential()`, `logistic()` and `lkj()`. On a positive parameter
#'   also `exponential()`, `gamma()`, `inv_gamma()` and `lognormal()`, and on a
#'   probability `beta()`. Their arguments must be numbers, and their bounds the
#'   default ones.
#'
#' Any other model is compiled, which takes about a minute, and sampled as by
#' [anti_stan()]. A message says what made that necessary.
#'
#' @section Where it differs from brms:
#' * There are eight coupled chains. They run on if they do not yet meet
#'   [the standard][sampler-arguments], so there may be more draws than you
#'   asked for. `combine_models()` needs fits of equal length: a larger `iter`
#'   gives them.
#' * `summary()` is brms's own, and treats the chains as independent.
#'   [anti_summary()] allows for the coupling, and uses control variates.
#' * The sampler is not NUTS. `nuts_params()` has only `divergent__`.
#' * Without the compiler, aliased columns and separation under a flat prior are
#'   errors, as in [anti_glm()]. A flat prior on the coefficients of `nu`,
#'   `shape` or `zi` can be improper too. As in brms, that shows only as chains
#'   that do not converge.
#' * `update()`, and with it `kfold()` and `reloo()`, use this sampler.
#'   `bridge_sampler()` and `loo_moment_match()` need the Stan program, so brms
#'   compiles it for them.
#'
#' @param formula,data,family,prior As in [brms::brm()].
#' @param ... Its other arguments, such as `sample_prior` and `save_pars`. Those
#'   that only steer Stan, such as `cores`, `threads` and `refresh`, are
#'   accepted and change nothing. For `update()`, any argument of `anti_brm()`.
#' @param chains,iter,warmup,thin These set the least number of draws:
#'   `chains * (iter - warmup) / thin`, or 2,000 if that is more. With
#'   `chains = 0` nothing is sampled.
#' @param control Its `adapt_delta` can raise the acceptance rate that warm-up
#'   aims for, from 0.95 or 0.99. The rest changes nothing.
#' @param init,backend These matter only for a model that is compiled.
#' @param file,file_refit,file_compress,fit,silent As in [brms::brm()].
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
  sample_as_brms(mget(brms_run_arguments), function() {
    if (inherits(fit, "brmsfit")) return(fit)
    shell <- showing_bad_responses(
      without_steering(brms::brm, formula, data, family, prior, ...),
      formula, data, family
    )
    attr(shell$data, "data_name") <- substr(name, 1, 50)
    shell
  })
}

brms_run_arguments <- c(
  "chains", "iter", "warmup", "thin", "control", "init", "algorithm", "backend",
  "silent", "seed", "tolerance", "file", "file_refit", "file_compress"
)

# Has brms's function `read` set the model up, with nothing compiled or sampled.
# Some arguments would change how it writes the program, but not the model.
without_steering <- function(read, ..., threads, opencl, normalize, empty) {
  known <- c(
    names(formals(brms::brm)), stan_arguments, "max_treedepth", "formula."
  )
  given <- ...names()[nzchar(...names())]
  unknown <- given[is.na(pmatch(given, unique(known), duplicates.ok = TRUE))]
  if (length(unknown) > 0) refuse_arguments(unknown)
  shell <- read(
    ..., empty = TRUE, algorithm = "sampling", backend = "rstan",
    threads = NULL, opencl = NULL, normalize = TRUE
  )
  shell$only_set_up <- if (!missing(empty) && check_flag(empty, "empty")) TRUE
  shell
}

# `run` holds the `brms_run_arguments`, and `set_up()` returns a brmsfit that
# describes the model. That may hold the compiled program of a `previous` fit.
sample_as_brms <- function(run, set_up, previous = NULL) {
  run <- checked_brms_run(run)
  saved <- read_saved_fit(run)
  if (!is.null(saved) && run$file_refit == "never") return(saved)
  shell <- set_up()
  if (!is.null(saved) && is_same_brms_model(saved, shell)) return(saved)
  sampled <- run$least > 0 && is.null(shell$only_set_up)
  shell$only_set_up <- NULL
  shell[c("criteria", "file")] <- list(list(), NULL)
  fit <- if (sampled) {
    sample_brms_model(shell, run, previous %||% shell)
  } else {
    replace(shell, "fit", list(empty_stanfit()))
  }
  kept <- setdiff(brms_run_arguments, c("seed", "file", "init"))
  fit$antithetic$run <- run[kept]
  class(fit) <- union("anti_brmsfit", class(fit))
  if (sampled && !is.null(run$file)) fit <- save_fit(fit, run)
  fit
}

checked_brms_run <- function(run) {
  none <- is.numeric(run$chains) && isTRUE(run$chains == 0)
  run$least <- if (none) 0 else least_stan_draws(run)
  if (length(run$seed) == 1 && is.na(run$seed)) run["seed"] <- list(NULL)
  run$backend <- check_choice(run$backend, "backend", c("rstan", "cmdstanr"))
  run$file_refit <- check_choice(
    run$file_refit, "file_refit", c("never", "always", "on_change")
  )
  run$algorithm <- sampling_algorithm(
    run$algorithm, c("pathfinder", "laplace", "fixed_param")
  )
  delta <- check_named_list(run$control, "control")$adapt_delta
  run$acceptance <- if (is.null(delta)) 0 else check_share(delta, "adapt_delta")
  run
}

sample_brms_model <- function(shell, run, previous) {
  # Whether an exact fit is proper depends on the priors, so Stan may try it.
  sampled <- tryCatch(
    sample_on_kernels(kernel_model(shell), run),
    antithetic_needs_compiler = conditionMessage,
    antithetic_exact_fit = function(e) "rows that the model fits exactly"
  )
  if (is.character(sampled)) {
    shell <- with_program(shell, run, previous, cause = sampled)
    sampled <- sample_compiled(shell, run)
  }
  filled_brmsfit(shell, sampled)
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
