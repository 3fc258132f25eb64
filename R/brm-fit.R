# Puts our draws into a brmsfit, and reads them back.

empty_stanfit <- function() {
  methods::new(
    methods::getClass("stanfit", where = asNamespace("rstan")),
    model_name = "anti_brm", mode = 2L, .MISC = new.env(parent = emptyenv())
  )
}

has_draws <- function(brmsfit) {
  inherits(brmsfit$fit, "stanfit") && length(brmsfit$fit@sim$samples) > 0
}

our_algorithm <- "coupled HMC"

# `sampled` has the `draws`, the `acceptance` that they aimed for, and the
# `columns` and `dims` of Stan's variables. With `rename`, brms then gives those
# its own names.
filled_brmsfit <- function(shell, sampled, rename = TRUE, seed = NULL) {
  draws <- sampled$draws
  chains <- max(draws$.chain)
  n <- nrow(draws) %/% chains
  warmup <- attr(draws, "sampler")$warmup
  about <- list(
    method = "sampling", algorithm = our_algorithm, sampler_t = our_algorithm,
    iter = warmup + n, warmup = warmup, thin = 1, save_warmup = FALSE,
    seed = seed %||% NA, control = list(adapt_delta = sampled$acceptance)
  )
  recorded <- sampler_columns(draws)
  samples <- lapply(seq_len(chains), function(chain) {
    columns <- lapply(sampled$columns, `[`, (chain - 1) * n + seq_len(n))
    means <- vapply(columns, mean, 0, USE.NAMES = FALSE)
    is_lp <- names(columns) == "lp__"
    structure(
      columns, args = about, sampler_params = recorded[[chain]],
      mean_pars = means[!is_lp], mean_lp__ = means[is_lp],
      # The run is not timed. Without these, a sum of the times would be 0.
      elapsed_time = c(warmup = NA_real_, sample = NA_real_)
    )
  })
  fit <- holding_program(shell, compiled_program(shell))$fit
  # brms looks here for the settings of a fit from cmdstanr.
  if (identical(shell$backend, "cmdstanr")) {
    attr(fit, "metadata") <- list(metadata = about$control)
  }
  fit@mode <- 0L
  fit@model_pars <- names(sampled$dims)
  fit@par_dims <- sampled$dims
  fit@stan_args <- lapply(seq_len(chains), function(i) c(about, chain_id = i))
  fit@sim <- list(
    samples = samples, chains = chains, iter = warmup + n, thin = 1,
    warmup = warmup, n_save = rep(n, chains), warmup2 = rep(0, chains),
    permutation = with_fixed_seed(lapply(rep(n, chains), sample.int)),
    pars_oi = names(sampled$dims), dims_oi = sampled$dims,
    fnames_oi = names(sampled$columns), n_flatnames = length(sampled$columns)
  )
  shell$fit <- fit
  if (rename) shell <- brms::rename_pars(shell)
  kept <- intersect(c("sampler", "tuning", "scores"), names(attributes(draws)))
  shell$antithetic <- list(k = chains, attributes = attributes(draws)[kept])
  shell
}

# The parameters that brms's own summary shows, unless the user names others.
#' @export
draws_for_summary.anti_brmsfit <- function(x, # nolint: object_name_linter.
                                           variables) {
  if (!has_draws(x)) abort("`x` has no draws.")
  sim <- x$fit@sim
  # combine_models() and brm(fit = ) keep the class of the fit that they get.
  samplers <- lapply(sim$samples, function(x) attr(x, "args")$sampler_t)
  if (!all(vapply(samplers, identical, NA, our_algorithm))) {
    abort("`x` has chains from Stan, which are not coupled. Use `summary()`.")
  }
  names <- sim$fnames_oi
  details <- paste0(
    "^(r|z|L|Cor|prior|s|zs|zgp|Xme|Ymi|Intercept)(_|\\[|$)|",
    "^(lprior|lp__|disc$)"
  )
  places <- if (is.null(variables)) {
    grep(details, names, invert = TRUE)
  } else {
    variable_columns(stats::setNames(as.list(names), names), variables)
  }
  columns <- lapply(places, function(place) {
    unlist(lapply(sim$samples, `[[`, place), use.names = FALSE)
  })
  k <- x$antithetic$k
  settings <- list(
    iter = sim$n_save[1], thin = 1, k = k, groups = sim$chains / k
  )
  draws <- new_draws(
    list(variables = columns), names[places], settings, anti_coupling(), NULL
  )
  attributes(draws)[names(x$antithetic$attributes)] <- x$antithetic$attributes
  if (sim$chains > k) without_scores(draws) else draws
}
