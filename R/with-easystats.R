#' Fits in tidybayes, ggeffects, performance and bayestestR
#'
#' These functions take a [regression fit][anti_fit] as they take one from
#' rstanarm. They use the plain draws, without control variates.
#'
#' * tidybayes: `spread_draws()`, `gather_draws()`, `add_epred_draws()`,
#'   `add_predicted_draws()` and their relatives.
#' * ggeffects: `ggpredict()`, which gives posterior medians. `type = "random"`
#'   keeps the group terms, and `interval = "prediction"` is for new responses.
#'   As for brms, a prediction includes any extra zeros.
#' * performance: `r2()` and `r2_bayes()`, from [`bayes_R2()`][anti_posterior].
#' * bayestestR: `describe_posterior()`, `point_estimate()`, `hdi()`, `eti()`,
#'   `ci()` and `p_direction()`, which also take other [draws][anti_draws]. For
#'   a fit they cover the coefficients. `effects = "all"` gives every variable,
#'   and `parameters` picks some by regular expression.
#'
#' @name anti_easystats
#' @examplesIf requireNamespace("bayestestR", quietly = TRUE)
#' fit <- anti_stan_glm(mpg ~ wt + am, data = mtcars, seed = 1)
#' bayestestR::describe_posterior(fit)
NULL

# nolint start: object_name_linter, object_length_linter.

#' @exportS3Method bayestestR::describe_posterior
describe_posterior.anti_draws <- function(posterior, ...,
                                          rope_range = "default") {
  if (inherits(posterior, "anti_fit") && identical(rope_range, "default")) {
    rope_range <- bayestestR::rope_range(posterior)
  }
  on_variables(
    bayestestR::describe_posterior, posterior, ...,
    rope_range = rope_range
  )
}

#' @exportS3Method bayestestR::rope_range
rope_range.anti_fit <- function(x, ...) {
  as_any_model("bayestestR", "rope_range")(x, ...)
}

#' @exportS3Method bayestestR::point_estimate
point_estimate.anti_draws <- function(x, ...) {
  on_variables(bayestestR::point_estimate, x, ...)
}

#' @exportS3Method bayestestR::hdi
hdi.anti_draws <- function(x, ...) on_variables(bayestestR::hdi, x, ...)

#' @exportS3Method bayestestR::eti
eti.anti_draws <- function(x, ...) on_variables(bayestestR::eti, x, ...)

#' @exportS3Method bayestestR::ci
ci.anti_draws <- function(x, ...) on_variables(bayestestR::ci, x, ...)

#' @exportS3Method bayestestR::p_direction
p_direction.anti_draws <- function(x, ...) {
  on_variables(bayestestR::p_direction, x, ...)
}

#' @exportS3Method performance::r2
r2.anti_fit <- function(model, ...) performance::r2_bayes(model, ...)

#' @exportS3Method performance::r2_posterior
r2_posterior.anti_fit <- function(model, verbose = TRUE, ...) {
  check_no_dots(...)
  shares <- list(R2_Bayes = explained_shares(model))
  if (length(fit_spec(model)$groups) > 0) {
    shares$R2_Bayes_marginal <- explained_shares(model, re_form = NA)
  }
  shares
}

# ggeffects passes many arguments that only other models need.
get_predictions.anti_fit <- function(model, data_grid = NULL, ci_level = 0.95,
                                     type = "fixed", interval = "confidence",
                                     vcov = NULL, ...) {
  type <- check_choice(type, "type", c("fixed", "random"))
  if (!is.null(vcov)) {
    abort("`vcov` does not apply: the intervals come from the posterior draws.")
  }
  options <- list(re.form = if (type == "fixed") NA, allow.new.levels = TRUE)
  kind <- if (interval == "prediction") "prediction" else "response"
  one <- if (kind == "prediction" && has_trials(fit_spec(model))) 1
  # The grid lacks a column that only the argument `offset` uses.
  inputs <- Filter(is.numeric, fit_spec(model)$inputs)
  absent <- setdiff(all.vars(fit_spec(model)$new_offset), names(data_grid))
  rows <- data_grid
  for (name in intersect(absent, names(inputs))) {
    rows[[name]] <- mean(inputs[[name]])
  }
  draws <- prediction_draws(model, kind, rows, options, NULL, one)
  if (length(dim(draws)) == 3) {
    levels <- rep(dimnames(draws)[[3]], each = nrow(data_grid))
    again <- rep_len(seq_len(nrow(data_grid)), length(levels))
    data_grid <- data_grid[again, , drop = FALSE]
    data_grid$response.level <- levels
    draws <- matrix(draws, nrow(draws))
  }
  quantiles <- function(p) apply(draws, 2, stats::quantile, p, na.rm = TRUE)
  wanted <- !is.null(ci_level) && !is.na(ci_level)
  probs <- if (wanted) interval_probs(ci_level, "ci_level") else c(NA, NA)
  data_grid[c("predicted", "conf.low", "conf.high")] <- lapply(
    c(0.5, probs), quantiles
  )
  structure(data_grid, std.error = apply(draws, 2, stats::mad))
}

#' @exportS3Method insight::model_info
model_info.anti_fit <- function(x, ...) {
  info <- as_any_model("insight", "model_info")(x, verbose = FALSE)
  info$is_bayesian <- TRUE
  info$is_mixed <- length(fit_spec(x, "x")$groups) > 0
  info
}

#' @exportS3Method insight::link_inverse
link_inverse.anti_fit <- function(x, ...) {
  family_of(fit_spec(x, "x"))$inverse_link
}

#' @exportS3Method insight::link_function
link_function.anti_fit <- function(x, ...) {
  family_of(fit_spec(x, "x"))$link_function
}

# nolint end

# NAMESPACE cannot do this: before version 2, ggeffects lacks the generic, and R
# would print an error as it loads.
register_with_ggeffects <- function(...) {
  home <- asNamespace("ggeffects")
  if (exists("get_predictions", home, inherits = FALSE)) {
    registerS3method(
      "get_predictions", "anti_fit", get_predictions.anti_fit, home
    )
  }
}

# A generic's default method, which its method for data frames would hide.
as_any_model <- function(package, generic) {
  utils::getS3method(generic, "default", envir = asNamespace(package))
}

# Calls one of bayestestR's generics on a plain table of the chosen variables.
on_variables <- function(generic, x, ..., effects = "fixed",
                         parameters = NULL) {
  effects <- check_choice(effects, "effects", c("fixed", "all"))
  fixed <- effects == "fixed" && is.null(parameters)
  pars <- if (fixed && !is.null(spec_of(x))) all_coefficients(spec_of(x))
  columns <- variable_columns(x, picked_variables(x, pars, parameters))
  generic(plain_frame(x)[columns], ...)
}
