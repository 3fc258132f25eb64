#' Bayesian mixed models on coupled chains
#'
#' Samples the full posterior of a linear or generalised linear mixed model.
#' Write the call as for lme4's `lmer()` or `glmer()`, or for `glmmTMB()`.
#' [Families][anti_families], [smooths][anti_smooths], priors on the
#' coefficients and checks on the data are those of [anti_glm()].
#'
#' @section Group terms:
#' * `(1 | g)` gives each level of `g` its own intercept.
#' * `(x | g)` gives it an intercept and a slope of `x`, which are correlated.
#' * `(x || g)` gives it both, uncorrelated, and `(0 + x | g)` the slope alone.
#' * `diag(x | g)` leaves out every correlation, also between the levels of a
#'   factor `x`. `us(x | g)` is the same as `(x | g)`.
#' * `(1 | g) + (1 | h)` has crossed factors, and `(1 | g/h)` has `h` nested in
#'   `g`.
#'
#' A grouping column may be a factor, text or numbers. Unused levels are
#' dropped, and a row with a missing level follows `na.action`. As in lme4, `||`
#' does not separate the columns of one factor, and a message says so. In
#' glmmTMB, `||` means `diag()`. It does here too if lme4's option
#' `lme4.doublevert.default` is `"diag_special"`.
#'
#' It is an error if a term has only one level, if it has a level for each row
#' under `gaussian()`, or if two terms give the same levels the same effect. So
#' is a continuous response that the terms fit perfectly, since its
#' posterior is improper. One term may have at most 2,000 sds and correlations.
#'
#' Rows that are equal in every predictor and group are added up before
#' sampling, so a survey with only factors costs no more than its table of
#' counts. Residuals, predictions and log-likelihoods still have your own rows.
#'
#' @section Priors of the group terms:
#' The effects of a term's levels are normal with mean 0. Each of their sds has
#' an exponential prior with mean `prior_group_sd`, divided for a slope by the
#' sd of its column. All correlation matrices are equally likely, which is the
#' LKJ(1) prior. [anti_priors] has other laws for both.
#'
#' An intercept is a level's effect where the term's covariates
#' are 0. So centre a covariate, such as a year, whose values are far from 0.
#'
#' @section Names of the variables:
#' The coefficients come first, then the family's parameters, the sds, the
#' correlations, and the effects of the levels. The last three are named as in
#' brms: `sd_Subject__Intercept`, `cor_Subject__Intercept__Days` and
#' `r_Subject[308,Days]`. Spaces, commas, quotes and square brackets in a level
#' become dots there, and a number is added if two names would then be the same.
#' The inner term of `g/h` is called `h:g`, as in lme4.
#'
#' @param formula A formula with at least one group term, in lme4's syntax. With
#'   a `ziformula` or `dispformula` it needs none.
#' @param prior_group_sd The mean of the exponential prior on each group sd: one
#'   number, or one named for each grouping factor. The default is the s of
#'   [anti_glm()]: `sd(y)` for `gaussian()`, and mostly 1.
#'   It may also be a [prior][anti_priors],
#'   such as `normal(0, 1)`, or a list of them.
#' @param prior_covariance `lkj(eta)` for the correlations, or `decov()`: see
#'   [anti_priors].
#' @param keep_effects Whether to keep the draws of each level's effects.
#'   `FALSE` saves memory when there are many levels, but leaves only
#'   predictions that do not need them.
#' @param groups The number of independent groups of `k` chains. It has nothing
#'   to do with the group terms.
#' @param data,subset,na.action,offset,contrasts As in [glm()].
#' @inheritParams anti_glm
#' @inheritParams anti_probit
#' @param acceptance The acceptance rate that warm-up aims for. The default is
#'   0.95, or 0.99 for data of at most 1,000 rows. On such data, draws are cheap
#'   and the group sds often have long tails. So a run to a tolerance also
#'   starts with four times the usual number of draws, if that is cheap.
#' @return A data frame of [draws][anti_draws] as from [anti_glm()], with the
#'   classes `anti_glmer` and `anti_fit`, and so [the usual methods][anti_fit].
#' @seealso [anti_glm()], [predict.anti_fit()], `vignette("mixed-models")`
#' @export
#' @examples
#' fit <- anti_glmer(
#'   distance ~ age + (age | Subject), nlme::Orthodont,
#'   seed = 1
#' )
#' summary(fit)
#'
#' # Counts of seizures, with an intercept for each patient
#' anti_glmer(y ~ lbase + trt + (1 | subject), MASS::epil, poisson, seed = 1)
anti_glmer <- function(formula, data, family = gaussian(), weights, subset,
                       na.action, # nolint: object_name_linter.
                       offset, prior_mean = 0, prior_sd = Inf,
                       prior_precision = NULL, prior_dispersion = NULL, k = 8,
                       iter = NULL, tolerance = "auto", control_variates = TRUE,
                       prior_group_sd = NULL, keep_effects = TRUE, warmup = 250,
                       thin = 1, groups = 1, init = NULL, coupling = "normal",
                       seed = NULL,
                       threads = getOption("antithetic.threads", 1),
                       contrasts = NULL, acceptance = NULL, step_size = NULL,
                       path_length = NULL, ..., control, prior = NULL,
                       prior_intercept = NULL, prior_aux = NULL,
                       prior_covariance = NULL,
                       prior_PD = FALSE, # nolint: object_name_linter.
                       ziformula = NULL, dispformula = NULL,
                       prior_smooth = NULL, knots = NULL) {
  call <- with_whole_names(match.call(), environment())
  call <- drop_optimiser_arguments(call, names(formals(anti_glmer)))
  hmc <- hmc_control(
    acceptance %||% 0.95, step_size, path_length, control_variates
  )
  keep_effects <- check_flag(keep_effects, "keep_effects")
  input <- regression_input(
    "anti_glmer", call, parent.frame(), formula, data, na.action, contrasts,
    # glmmTMB takes a model with no group term too.
    function(x) mixed_formula(x, is.null(c(ziformula, dispformula))),
    knots
  )
  model <- family_and_formulas(environment(), parent.frame(), input, TRUE)
  input$others <- model$others
  family <- model$family
  given <- prior_arguments(
    environment(), c("prior_group_sd", "prior_covariance")
  )
  problem <- regression_problem(
    list(regression_spec(input, family, given, keep_effects = keep_effects)),
    mget(run_arguments), momentum_coupling(coupling), init
  )
  spec <- problem$spec
  explain_glmmtmb_differences(spec)
  if (is.null(acceptance)) hmc$acceptance <- default_acceptance(spec)
  draws <- sample_regression(problem, hmc, least_batches(spec))
  new_fit(draws, problem, regression_class(spec))
}
