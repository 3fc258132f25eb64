# A brmsfit as a Stan model whose variables have the names that brms gives them.

brms_model_of <- function(brmsfit, init, key) {
  check_installed("brms", "to sample a brmsfit")
  compiled <- if (identical(brmsfit$backend, "cmdstanr")) {
    attr(brmsfit$fit, "CmdStanModel")
  } else if (inherits(brmsfit$fit, "stanfit")) {
    brmsfit$fit@stanmodel
  }
  if (is.null(compiled)) {
    abort(
      "`model` holds no compiled program. Make it with `brm()` and the ",
      "backend \"rstan\" or \"cmdstanr\"; `chains = 0` will do."
    )
  }
  model_of <- if (is_cmdstan(compiled)) cmdstan_model_of else rstan_model_of
  model <- model_of(compiled, unclass(brms::standata(brmsfit)), init, key)
  places <- brms_places(brmsfit, model$instance, model$variables)
  report <- model$report
  model$report <- function(columns, keep) report(columns, places[keep])
  model[c("places", "stan_variables")] <- list(places, model$variables)
  model$variables <- names(places)
  # brms reports most of its parameters as transformed or generated ones.
  model$sampled <- names(places)[!grepl("^(prior_|lprior$)", names(places))]
  model$label <- "a brms model"
  model
}

# Where each of brms's variables lies among the Stan program's `variables`. brms
# can rename and reorder only a fit, so it gets one whose draw is those places.
brms_places <- function(brmsfit, instance, variables) {
  fit <- instance$fit %||% brmsfit$fit
  stems <- stem_of(variables)
  # A fit with draws shows what its author chose to save.
  saved <- brmsfit$fit@sim$pars_oi %||% setdiff(stems, unsaved(brmsfit))
  places <- which(stems %in% saved)
  pars <- unique(stems[places])
  fit@mode <- 0L
  fit@sim <- list(
    samples = list(as.list(stats::setNames(places + 0, variables[places]))),
    chains = 1, iter = 1, thin = 1, warmup = 0, n_save = 1, warmup2 = 0,
    permutation = list(1), pars_oi = pars, dims_oi = instance$dims[pars],
    fnames_oi = variables[places], n_flatnames = length(places)
  )
  brmsfit$fit <- fit
  renamed <- brms::rename_pars(brmsfit)$fit@sim
  found <- unlist(renamed$samples[[1]], use.names = FALSE)
  stats::setNames(found, renamed$fnames_oi)[found %in% places]
}

# What brms leaves out of a fit differs between its versions, and has no export.
unsaved <- function(brmsfit) {
  unlist(utils::getFromNamespace("exclude_pars", "brms")(brmsfit))
}
