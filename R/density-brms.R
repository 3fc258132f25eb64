# A brmsfit as a Stan model whose variables have the names that brms gives them.

compiled_program <- function(brmsfit) {
  fit <- brmsfit$fit
  if (!inherits(fit, "stanfit")) return(NULL)
  attr(fit, "CmdStanModel") %||%
    if (length(fit@stanmodel@model_cpp) > 0) fit@stanmodel
}

brms_model_of <- function(brmsfit, init, key) {
  check_installed("brms", "to sample a brmsfit")
  compiled <- compiled_program(brmsfit)
  if (is.null(compiled)) {
    abort(
      "`model` holds no compiled program. Make it with `brm()` and the ",
      "backend \"rstan\" or \"cmdstanr\"; `chains = 0` will do. Or sample it ",
      "with `anti_brm(fit = model)`."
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
  saved <- brmsfit$fit@sim$pars_oi %||%
    saved_variables(brmsfit, stems, unsaved_by_brms(brmsfit))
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

# Those of the program's `variables` that a fit keeps. rstan's `pars` takes the
# place of brms's list of the `unsaved`, and `include` turns it round.
saved_variables <- function(brmsfit, variables,
                            unsaved = plainly_unsaved(brmsfit, variables)) {
  pars <- brmsfit$stan_args[["pars"]]
  if (is.null(pars)) return(setdiff(variables, unsaved))
  unknown <- setdiff(pars, c(variables, "lp__"))
  if (length(unknown) > 0) {
    refuse("pars", "names of the Stan program's variables", unknown[1])
  }
  include <- check_flag(brmsfit$stan_args[["include"]] %||% FALSE, "include")
  unique(variables[variables %in% pars == include])
}

# What `save_pars` leaves out of a model that needs no compiler.
plainly_unsaved <- function(brmsfit, variables = character()) {
  wanted <- brmsfit$save_pars %||% brms::save_pars()
  ranef <- as.data.frame(brmsfit$ranef)
  stems <- c("r", "Cor", if (!wanted$all) c("z", "L"))
  dropped <- if (!isTRUE(wanted$group)) {
    sets <- ranef[!ranef$group %in% as.list(wanted$group), ]
    names <- paste("r", sets$id, sets$dpar, sets$resp, sets$cn, sep = "_")
    gsub("_+", "_", names)
  }
  old <- utils::packageVersion("brms") < "2.20.9"
  inner <- if (old) "^(zs_|Intercept(_|$))" else "^zs_"
  inner <- if (!wanted$all) grep(inner, variables, value = TRUE)
  setdiff(
    c(outer(stems, unique(ranef$id), paste, sep = "_"), dropped, inner),
    wanted$manual
  )
}

# The same for any model. brms does not export its list, and without it a fit
# only has a few more variables.
unsaved_by_brms <- function(brmsfit, name = "exclude_pars") {
  try_or(
    unlist(utils::getFromNamespace(name, "brms")(brmsfit)),
    plainly_unsaved(brmsfit)
  )
}
