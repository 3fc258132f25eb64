#' Tidy tables of a fit
#'
#' Methods for the generics that broom exports. Attach broom, or write
#' `generics::tidy(fit)`.
#'
#' @param x A [regression fit][anti_fit].
#' @param conf.int Whether to add a central credible interval.
#' @param conf.level The probability of the interval.
#' @param exponentiate Whether to exponentiate the coefficients' estimates and
#'   intervals. As in broom, the errors stay as they are.
#' @param effects Any of `"fixed"` for the coefficients, `"ran_pars"` for the
#'   dispersion and the sds and correlations of group terms, `"aux"` for the
#'   dispersion alone, and `"ran_vals"` for the effects of single levels.
#' @param data The data that was fitted, with or without the rows that were
#'   dropped for missing values. By default, the columns that the model uses.
#' @param newdata Other rows to predict.
#' @param type.predict,se_fit,interval The arguments `type`, `se.fit` and
#'   `interval` of [predict.anti_fit()].
#' @param ... For `augment()`, further arguments of [predict.anti_fit()], such
#'   as `re.form`. Otherwise ignored, with a warning.
#' @return A data frame.
#'   * `tidy()` has a row for each parameter: `term`, `estimate` (the posterior
#'     mean), `std.error` (the posterior sd), `mcse` and, on request, `conf.low`
#'     and `conf.high`.
#'   * `glance()` has one row: `family`, `link`, `nobs`, `sigma` (see
#'     [anti_fit]), `ndraws`, `nchains`, and the worst diagnostics of any
#'     parameter but the single levels, `min.ess` and `max.rhat`.
#'   * `augment()` adds `.fitted` to the data and, on request, `.lower`,
#'     `.upper` and `.se.fit`. The fitted rows also get `.resid`, which is the
#'     response less its expected value.
#' @name anti_tidy
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- anti_glm(breaks ~ wool + tension, poisson(), warpbreaks, seed = 1)
#' generics::tidy(fit, conf.int = TRUE, exponentiate = TRUE)
#' generics::glance(fit)
#' head(generics::augment(fit, type.predict = "response"))
NULL

# nolint start: object_name_linter.

#' @rdname anti_tidy
#' @method tidy anti_fit
#' @exportS3Method generics::tidy anti_fit
tidy.anti_fit <- function(x, conf.int = FALSE, conf.level = 0.95,
                          exponentiate = FALSE, ..., effects = "fixed") {
  warn_of_dots(..., .allowed = "parametric") # which mice passes to every model
  spec <- fit_spec(x, "x")
  probs <- interval_probs(conf.level, "conf.level")
  table <- anti_summary(x, probs, variables = tidy_variables(spec, effects))
  columns <- c(
    term = "variable", estimate = "mean", std.error = "sd", mcse = "mcse"
  )
  if (check_flag(conf.int, "conf.int")) {
    columns[c("conf.low", "conf.high")] <- quantile_names(probs)
  }
  table <- as_table(stats::setNames(unclass(table)[columns], names(columns)))
  if (check_flag(exponentiate, "exponentiate")) {
    rows <- table$term %in% all_coefficients(spec)
    raised <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[rows, raised] <- exp(table[rows, raised])
  }
  table
}

#' @rdname anti_tidy
#' @method glance anti_fit
#' @exportS3Method generics::glance anti_fit
glance.anti_fit <- function(x, ...) {
  warn_of_dots(...)
  spec <- fit_spec(x, "x")
  table <- anti_summary(
    x, NULL,
    variables = main_variables(spec)
  )
  data.frame(
    family = spec$family, link = spec$link, nobs = nobs.anti_fit(x),
    sigma = mean_sigma(x), ndraws = nrow(x),
    nchains = nrow(x) %/% draws_layout(x)$n,
    min.ess = min(table$ess), max.rhat = max(table$rhat)
  )
}

#' @rdname anti_tidy
#' @method augment anti_fit
#' @exportS3Method generics::augment anti_fit
augment.anti_fit <- function(x, data = NULL, newdata = NULL,
                             type.predict = c("link", "response"),
                             se_fit = FALSE, interval = FALSE,
                             conf.level = 0.95, ...) {
  spec <- fit_spec(x, "x")
  if (!"category" %in% ...names()) x <- with_mean_response(x)
  type <- check_choice(type.predict, "type.predict", c("link", "response"))
  check_share(conf.level, "conf.level")
  predicted <- predict.anti_fit(
    x, newdata, type, interval, conf.level,
    se.fit = check_flag(se_fit, "se_fit"), ...
  )
  added <- if (is.list(predicted)) predicted else list(fit = unname(predicted))
  names(added) <- c(
    fit = ".fitted", lwr = ".lower", upr = ".upper", mcse = ".mcse",
    se.fit = ".se.fit"
  )[names(added)]
  if (!is.null(newdata)) return(with_columns(newdata, added))
  expected <- if (type == "response") {
    added$.fitted
  } else {
    further <- list(...)
    further <- further[names(further) == "re.form"]
    do.call(function(...) predict.anti_fit(x, type = "response", ...), further)
  }
  omitted <- attr(spec$frame, "na.action")
  observed <- stats::naresid(omitted, response_means(spec))
  added$.resid <- unname(observed - expected)
  augment_fitted(data %||% fitted_data(spec), added, omitted, nrow(spec$frame))
}

# nolint end

tidy_variables <- function(spec, effects) {
  kinds <- list(
    fixed = all_coefficients(spec), ran_pars = scale_parameters(spec),
    aux = c(constant_others(spec), spec$dispersion),
    ran_vals = unlist(lapply(spec$groups, `[[`, "effects"), use.names = FALSE)
  )
  if (!is.character(effects) || !all(effects %in% names(kinds))) {
    refuse("effects", paste("among", listing(quoted(names(kinds)))), effects)
  }
  if ("ran_vals" %in% effects) check_effects_kept(spec, "`\"ran_vals\"`")
  variables <- unique(unlist(kinds[names(kinds) %in% effects]))
  if (length(variables) == 0) {
    abort("The fit has no parameters of the kind that `effects` asks for.")
  }
  variables
}

with_columns <- function(data, columns) {
  if (!is.data.frame(data)) data <- as.data.frame(data, optional = TRUE)
  for (name in names(columns)) data[[name]] <- columns[[name]]
  data
}

# `data` has the `n` fitted rows, with or without the `omitted` ones. So has
# `added`, which has them after na.exclude() and lacks them after na.omit().
augment_fitted <- function(data, added, omitted, n) {
  if (!is.data.frame(data)) refuse("data", "a data frame", data)
  if (!nrow(data) %in% c(n, n + length(omitted))) {
    abort(
      "`data` has ", counted(nrow(data), "row"), ", but ", big(n),
      " were fitted. Give other rows as `newdata`."
    )
  }
  if (nrow(data) > length(added$.fitted)) data <- data[-omitted, , drop = FALSE]
  if (nrow(data) < length(added$.fitted)) added <- lapply(added, `[`, -omitted)
  with_columns(data, added)
}
