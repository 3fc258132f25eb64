# Puts our draws into a brmsfit, and reads them back.

empty_stanfit <- function() {
  methods::new(
    methods::getClass("stanfit", where = asNamespace("rstan")),
    model_name = "anti_brm", mode = 2L, .MISC = new.env(parent = emptyenv())
  )
}

# `sampled` has the `draws`, the `acceptance` that they aimed for, and the
# `columns` and `dims` of Stan's variables. brms then gives those its own names.
filled_brmsfit <- function(shell, sampled) {
  draws <- sampled$draws
  chains <- max(draws$.chain)
  n <- nrow(draws) %/% chains
  warmup <- attr(draws, "sampler")$warmup
  divergent <- draws[[".divergent"]] %||% logical(nrow(draws))
  about <- list(
    method = "sampling", algorithm = "coupled HMC", sampler_t = "coupled HMC",
    iter = warmup + n, warmup = warmup, thin = 1, save_warmup = FALSE,
    control = list(adapt_delta = sampled$acceptance)
  )
  samples <- lapply(seq_len(chains), function(chain) {
    rows <- (chain - 1) * n + seq_len(n)
    structure(
      lapply(sampled$columns, `[`, rows), args = about,
      sampler_params = list(divergent__ = as.double(divergent[rows]))
    )
  })
  fit <- empty_stanfit()
  program <- compiled_program(shell)
  if (!is.null(program)) fit <- holding_program(fit, program)
  fit@mode <- 0L
  fit@model_pars <- names(sampled$dims)
  fit@par_dims <- sampled$dims
  fit@stan_args <- lapply(seq_len(chains), function(i) c(about, chain_id = i))
  fit@sim <- list(
    samples = samples, chains = chains, iter = warmup + n, thin = 1,
    warmup = warmup, n_save = rep(n, chains), warmup2 = rep(0, chains),
    permutation = rep(list(seq_len(n)), chains), pars_oi = names(sampled$dims),
    dims_oi = sampled$dims, fnames_oi = names(sampled$columns),
    n_flatnames = length(sampled$columns)
  )
  shell$fit <- fit
  shell <- brms::rename_pars(shell)
  kept <- intersect(c("sampler", "tuning", "scores"), names(attributes(draws)))
  shell$antithetic <- list(k = chains, attributes = attributes(draws)[kept])
  shell
}

# The parameters that brms's own summary shows, unless the user names others.
#' @export
draws_for_summary.anti_brmsfit <- function(x, # nolint: object_name_linter.
                                           variables) {
  sim <- x$fit@sim
  if (length(sim$samples) == 0) abort("`x` has no draws.")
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
  draws
}
