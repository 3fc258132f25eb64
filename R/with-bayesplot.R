# Predictive checks and diagnostics. The methods register when bayesplot loads.

# nolint start: object_name_linter.

#' @rdname anti_posterior
#' @method pp_check anti_fit
#' @exportS3Method bayesplot::pp_check anti_fit
pp_check.anti_fit <- function(object, plotfun = "dens_overlay", ndraws = NULL,
                              re.form = NULL, seed = NULL, ...) {
  # nolint end
  fit <- fit_of(object)
  plot <- ppc_function(plotfun)
  used <- fit$weights > 0
  options <- prediction_options(fit, environment(), list(...))
  arguments <- options$rest
  for (name in intersect(c("group", "x"), names(arguments))) {
    arguments[[name]] <- ppc_column(fit, arguments[[name]], name, used)
  }
  options$ndraws <- options$ndraws %||%
    min(nrow(object), ppc_draws(plotfun, length(used)))
  # bayesplot reshapes the matrix into a long table of several columns.
  simulated <- prediction_draws(
    object, "prediction", NULL, options, seed,
    copies = 8
  )
  y <- unname(observed_response(fit)[used])
  yrep <- unname(simulated[, used, drop = FALSE])
  do.call(function(...) plot(y = y, yrep = yrep, ...), arguments)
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
ppc_column <- function(fit, value, name, used) {
  if (is.character(value) && length(value) == 1) {
    data <- fitted_data(fit)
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

# nolint end

convergence_of <- function(x, pars, regex_pars) {
  draws <- read_draws(x, picked_variables(x, pars, regex_pars))
  found <- convergence(draws$variables, draws$n)
  lapply(found, stats::setNames, names(draws$variables))
}
