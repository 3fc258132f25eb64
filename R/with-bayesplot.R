# Predictive checks and diagnostics. The methods register when bayesplot loads.

# nolint start: object_name_linter.

#' @rdname anti_posterior
#' @method pp_check anti_fit
#' @exportS3Method bayesplot::pp_check anti_fit
pp_check.anti_fit <- function(object, plotfun = "dens_overlay", ndraws = NULL,
                              re.form = NULL, seed = NULL, ...) {
  # nolint end
  spec <- fit_spec(object)
  used <- spec$weights > 0
  options <- prediction_options(spec, environment(), list(...))
  arguments <- options$rest
  # brms calls it `type`.
  if (missing(plotfun) && !is.null(arguments[["type"]])) {
    plotfun <- arguments$type
    arguments$type <- NULL
  }
  plot <- ppc_function(plotfun)
  for (name in intersect(c("group", "x"), names(arguments))) {
    arguments[[name]] <- ppc_column(spec, arguments[[name]], name, used)
  }
  if (any(loo_weights %in% names(formals(plot)))) {
    object <- in_chain_order(object)
    arguments <- with_loo_weights(arguments, plot, object, options)
    options$ndraws <- options$ndraws %||% nrow(object)
  }
  options$ndraws <- options$ndraws %||%
    min(nrow(object), ppc_draws(plotfun, length(used)))
  # bayesplot reshapes the matrix into a long table of several columns.
  simulated <- prediction_draws(
    object, "prediction", NULL, options, seed,
    copies = 8
  )
  y <- unname(observed_response(spec)[used])
  yrep <- unname(simulated[, used, drop = FALSE])
  do.call(function(...) plot(y = y, yrep = yrep, ...), arguments)
}

loo_weights <- c("psis_object", "lw")

# The order in which loo() weighs the draws.
in_chain_order <- function(object) {
  order <- draws_layout(object)$order
  if (is.null(order)) object else object[order, ]
}

# As in rstanarm and brms, a leave-one-out plot gets the weights that it needs.
with_loo_weights <- function(arguments, plot, object, options) {
  if (any(c(loo_weights, "pit", "intervals") %in% names(arguments))) {
    return(arguments)
  }
  for (name in intersect(c("ndraws", "re.form"), names(options))) {
    if (is.null(options[[name]])) next
    abort("A leave-one-out plot uses all draws and terms: drop `", name, "`.")
  }
  psis <- loo.anti_fit(object, save_psis = TRUE)$psis_object
  if ("psis_object" %in% names(formals(plot))) {
    c(arguments, list(psis_object = psis))
  } else {
    c(arguments, list(lw = stats::weights(psis)))
  }
}

ppc_function <- function(plotfun) {
  if (is.function(plotfun)) return(plotfun)
  name <- if (is.character(plotfun) && length(plotfun) == 1) {
    paste0("ppc_", sub("^ppc_", "", plotfun))
  }
  if (!isTRUE(name %in% getNamespaceExports("bayesplot"))) {
    refuse("plotfun", "one of `bayesplot::available_ppc()`", plotfun)
  }
  getExportedValue("bayesplot", name)
}

# Some plots give each draw a panel, and some a curve. The others summarise the
# draws, and get as many as are quick to plot.
ppc_draws <- function(plotfun, rows) {
  name <- if (is.character(plotfun)) sub("^ppc_", "", plotfun) else "overlay"
  panels <- "^(error_)?(hist|dens|freqpoly|boxplot|scatter|binned)(_grouped)?$"
  if (grepl(panels, name)) return(8)
  if (grepl("overlay", name)) 50 else max(50, min(1000, 1e7 %/% rows))
}

# `value` is the name of a column, or has one element for each fitted row.
ppc_column <- function(spec, value, name, used) {
  if (is.character(value) && length(value) == 1) {
    data <- fitted_data(spec)
    if (!value %in% names(data)) {
      refuse(name, paste("one of", listing(quoted(names(data)))), value)
    }
    value <- data[[value]]
  }
  if (length(value) == length(used)) value[used] else value
}

# nolint start: object_name_linter.

#' @exportS3Method bayesplot::rhat
rhat.anti_draws <- function(object, pars = NULL, regex_pars = NULL, ...) {
  check_no_dots(...)
  convergence_of(object, pars, regex_pars)$rhat
}

#' @exportS3Method bayesplot::neff_ratio
neff_ratio.anti_draws <- function(object, pars = NULL, regex_pars = NULL, ...) {
  check_no_dots(...)
  convergence_of(object, pars, regex_pars)$ess_bulk / nrow(object)
}

#' @exportS3Method bayesplot::nuts_params
nuts_params.anti_draws <- function(object, pars = NULL, ...) {
  check_no_dots(...)
  for (name in setdiff(pars, nuts_columns)) {
    refuse("pars", paste("among", listing(quoted(nuts_columns))), name)
  }
  chains <- lapply(sampler_columns(object), do.call, what = cbind)
  as_nuts_table(bayesplot::nuts_params(chains, pars = pars))
}

#' @exportS3Method bayesplot::nuts_params
nuts_params.anti_brmsfit <- function(object, pars = NULL, ...) {
  check_no_dots(..., .allowed = "inc_warmup")
  as_nuts_table(NextMethod())
}

# bayesplot's plots pick each quantity out with filter(). So this method is the
# place to say why a panel will be empty.
#' @exportS3Method dplyr::filter
filter.anti_nuts_table <- function(.data, ...) {
  class(.data) <- setdiff(class(.data), "anti_nuts_table")
  part <- dplyr::filter(.data, ...)
  if (length(part[["Value"]]) == 0 || !all(is.na(part$Value))) return(part)
  lacking <- as.character(unique(part[["Parameter"]]))
  tell_unrecorded(lacking)
  # Each chain's energies get a panel, but ggplot2 cannot draw more than one
  # empty panel. So keep only one row.
  if (identical(lacking, "energy__")) part[1, ] else part
}

#' @exportS3Method bayesplot::log_posterior
log_posterior.anti_draws <- function(object, ...) {
  check_no_dots(...)
  abort(
    "These draws do not record the log posterior. A fit from `anti_brm()` ",
    "does. To see the divergences, give `np = nuts_params(fit)` to ",
    "`mcmc_trace()`, `mcmc_pairs()` or `mcmc_parcoord()`."
  )
}

# nolint end

as_nuts_table <- function(x) `class<-`(x, c("anti_nuts_table", class(x)))

convergence_of <- function(x, pars, regex_pars) {
  draws <- read_draws(x, picked_variables(x, pars, regex_pars))
  found <- convergence(draws$variables, draws$n)
  lapply(found, stats::setNames, names(draws$variables))
}
