# The arguments of brm() that reach anti_brm() and update() through their dots.

# brm() hands these on to rstan or cmdstanr. They tune Stan's algorithms or set
# what those print, so they change nothing here.
stan_steering <- c(
  "refresh", "verbose", "open_progress", "show_messages", "show_exceptions",
  "diagnostics", "sig_figs", "check_data", "obfuscate_model_name", "chain_id",
  "chain_ids", "parallel_chains", "threads_per_chain", "num_threads",
  "opencl_ids", "init_r", "enable_random_init", "append_samples",
  "max_treedepth", "metric", "metric_file", "inv_metric", "step_size",
  "stepsize", "stepsize_jitter", "int_time", "adapt_engaged", "adapt_gamma",
  "adapt_kappa", "adapt_t0", "adapt_init_buffer", "adapt_term_buffer",
  "adapt_window", "init_buffer", "term_buffer", "window",
  # Those of the approximate algorithms.
  "adapt_iter", "eta", "elbo_samples", "eval_elbo", "grad_samples",
  "output_samples", "draws", "importance_resampling", "keep_every",
  "init_alpha", "tol_obj", "tol_rel_obj", "tol_grad", "tol_rel_grad",
  "tol_param", "history_size", "single_path_draws", "num_paths",
  "max_lbfgs_iters", "num_elbo_draws", "psis_resample", "calculate_lp", "mode",
  "opt_args", "jacobian"
)

# These ask Stan for extra output. A script may look for it later, so the user
# is told that there is none.
stan_outputs <- c(
  "save_warmup", "sample_file", "diagnostic_file", "output_dir",
  "output_basename", "save_latent_dynamics", "save_metric",
  "save_cmdstan_config", "save_single_paths"
)

passed_to_stan <- c(
  "adapt_delta", "pars", "include", stan_steering, stan_outputs
)

# Completes abbreviated names as a call of brm() would, and refuses unknown
# ones.
named_as_in_brm <- function(arguments) {
  given <- names(arguments) %||% character(length(arguments))
  among <- function(known) known[pmatch(given, known, duplicates.ok = TRUE)]
  whole <- among(union(names(formals(brms::brm)), brms_run_arguments))
  whole[is.na(whole)] <- among(passed_to_stan)[is.na(whole)]
  if (anyNA(whole)) refuse_arguments(given[is.na(whole)])
  for (name in whole[duplicated(whole)]) abort("Give `", name, "` only once.")
  stats::setNames(arguments, whole)
}

# The arguments that make brms set the model up without compiling or sampling
# it. Some are fixed because they would change how brms writes the program,
# though not the model.
set_up_arguments <- function(extras, run) {
  fixed <- list(
    empty = TRUE, algorithm = "sampling", backend = "rstan", threads = NULL,
    opencl = NULL, normalize = TRUE, silent = run$silent, control = run$control
  )
  c(extras[setdiff(names(extras), names(fixed))], fixed)
}

# `given` holds the call's extra arguments and the elements of its `control`.
tell_what_is_ignored <- function(given) {
  asked <- names(Filter(function(x) !is.null(x) && !isFALSE(x), given))
  outputs <- intersect(asked, stan_outputs)
  if (length(outputs) == 0) return(invisible())
  inform(
    "Ignoring ", listing(ticked(outputs)), ": this sampler keeps no warm-up ",
    "draws and writes none of Stan's files. `file` saves the fit."
  )
}

checked_control <- function(control) {
  control <- check_named_list(control, "control")
  unknown <- setdiff(names(control), passed_to_stan)
  if (length(unknown) > 0) {
    warn("Ignoring an unknown part of `control`: ", listing(ticked(unknown)))
  }
  if (length(control) > length(unknown)) control[!names(control) %in% unknown]
}

# cmdstanr also takes `adapt_delta` outside `control`.
asked_acceptance <- function(stan_args) {
  delta <- stan_args$control[["adapt_delta"]] %||% stan_args[["adapt_delta"]]
  if (is.null(delta)) 0 else check_share(delta, "adapt_delta")
}

# As in Stan, `refresh = 0` turns off the reports of progress.
with_asked_progress <- function(stan_args, code) {
  quiet <- stan_args$silent == 2 || isTRUE(stan_args[["refresh"]] <= 0)
  if (quiet) {
    saved <- options(antithetic.progress = FALSE)
    on.exit(options(saved))
  }
  code
}
