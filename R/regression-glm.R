#' Bayesian generalised linear models on coupled chains
#'
#' Samples the posterior of a linear, binomial, count, ordinal or other
#' regression: see [anti_families]. Write the call as for [glm()], with any
#' [smooths][anti_smooths] as for mgcv. The sampler is the coupled Hamiltonian
#' one of [anti_hmc()].
#'
#' By default the chains run until they have [enough draws][sampler-arguments].
#' For most regressions, the Monte Carlo errors of each mean, sd and tail
#' quantile are then at most 0.05 posterior sds. [summary()][anti_summary] uses
#' control variates, which often make the errors far smaller than that.
#'
#' @section Priors:
#' The coefficients have a flat prior unless you set one. `prior_sd` and
#' `prior_precision` give normal priors as numbers, and `prior` takes the laws
#' of [anti_priors].
#'
#' `prior_sd = "auto"` is a weak normal prior that does not depend on the units
#' of the data. Let s be `sd(y)` for `gaussian()`, `sd(log(y))` for
#' `lognormal()`, `mad(y)` for `student()`, and 1 for other families.
#' * Each slope has mean 0 and sd 2.5 s, divided by the sd of its column.
#' * The linear predictor at the means of the columns and the offset has sd
#'   2.5 s. Its mean m is `mean(y)`, `mean(log(y))` or `median(y)` for those
#'   three, `log(mean(y))` under a log link, and otherwise 0.
#' * Without an intercept, sizes are measured from 0: a column's sd becomes its
#'   root mean square, and s becomes `sqrt(s^2 + m^2)`, with the mean offset
#'   taken from m.
#'
#' The columns' means and sds use the `weights`, and divide by their sum.
#'
#' [anti_families] has the default priors of `sigma` and the other parameters.
#'
#' @section Improper posteriors:
#' These are errors that name their cause:
#' * Under a flat prior: aliased columns; terms that separate successes from
#'   failures, or ordered categories from each other; and terms that separate
#'   the least possible counts from all larger ones, such as a level whose
#'   counts are all 0. `prior_sd = "auto"` cures all three.
#' * Under any prior: a continuous response that the terms fit perfectly, and
#'   under `student()` one that they fit perfectly in most rows.
#'
#' A continuous response with as many coefficients as rows needs a proper prior
#' too, since it has no residual from which to estimate its spread.
#'
#' @inheritSection anti_probit Checks on the data
#' @param family A family object, a family function or its name, as in [glm()].
#'   See [anti_families].
#' @param weights Prior weights, as in [glm()]. See [anti_families].
#' @param prior_dispersion The mean of the exponential prior on `sigma`, or on
#'   `1 / sqrt(shape)` or `1 / sqrt(phi)`.
#' @param ziformula,dispformula Formulas for the chance of an extra zero and for
#'   the dispersion, as in glmmTMB. See [anti_families].
#' @param iter Iterations of each chain after warm-up. `NULL` runs until the
#'   `tolerance` is met.
#' @param control_variates Whether to keep the gradient at each draw, so that
#'   [summary()][anti_summary], `coef()` and the other estimates can use control
#'   variates. The draws themselves are the same either way.
#' @param init The coefficients of `formula` to start from, or a matrix with one
#'   row for each chain. `NULL` starts the chains dispersed about the posterior
#'   mode.
#' @param threads The number of threads, which never changes the draws.
#' @param prior,prior_intercept,prior_aux [Priors][anti_priors] on the slopes,
#'   the centred intercept or thresholds, and the family's other parameters,
#'   such as `normal(0, 1)`.
#' @param prior_smooth,knots For [smooths][anti_smooths] such as `s(x)`: a prior
#'   on their sds, and a list of knots as for [mgcv::gam()].
#' @param prior_PD Whether to sample the prior alone.
#' @param ...,control Arguments that steer the optimiser of [glm()] or
#'   lme4, such as `control`, `start`, `REML` and `nAGQ`, are ignored with a
#'   message. Any other is an error. For rstanarm's calls, see
#'   [anti_stan_glm()].
#' @param coupling `"independent"` gives uncoupled chains, for comparison. Any
#'   other method makes the momenta of the `k` chains sum to zero.
#' @inheritParams anti_probit
#' @inheritParams anti_hmc
#' @inheritParams sampler-arguments
#' @return A data frame of [draws][anti_draws] as from [anti_hmc()]. Its
#'   variables are the coefficients, named as [glm()] names them, and then
#'   those of the family. It also has the classes `anti_glm` and `anti_fit`, and
#'   so [the usual methods][anti_fit].
#' @seealso [anti_glmer()] for group terms, [predict.anti_fit()],
#'   [anti_effects()], `vignette("regression")`
#' @importFrom stats gaussian
#' @export
#' @examples
#' fit <- anti_glm(breaks ~ wool + tension, "negbinomial", warpbreaks, seed = 1)
#' summary(fit)
#'
#' # A linear model, under a weak prior
#' anti_glm(mpg ~ wt + hp, data = mtcars, prior_sd = "auto", seed = 1)
#'
#' # Rates: claims for each policy holder
#' claims <- anti_glm(
#'   Claims ~ District + offset(log(Holders)), poisson, MASS::Insurance,
#'   seed = 1
#' )
#' exp(confint(claims))
anti_glm <- function(formula, family = gaussian(), data, weights, subset,
                     na.action, # nolint: object_name_linter.
                     offset, prior_mean = 0, prior_sd = Inf,
                     prior_precision = NULL, prior_dispersion = NULL, k = 8,
                     iter = NULL, tolerance = "auto", control_variates = TRUE,
                     warmup = 250, thin = 1, groups = 1, init = NULL,
                     coupling = "normal", seed = NULL,
                     threads = getOption("antithetic.threads", 1),
                     contrasts = NULL, acceptance = 0.95, step_size = NULL,
                     path_length = NULL, ..., control, prior = NULL,
                     prior_intercept = NULL, prior_aux = NULL,
                     prior_PD = FALSE, # nolint: object_name_linter.
                     ziformula = NULL, dispformula = NULL, prior_smooth = NULL,
                     knots = NULL) {
  call <- with_whole_names(match.call(), environment())
  call <- drop_optimiser_arguments(call, names(formals(anti_glm)))
  hmc <- hmc_control(acceptance, step_size, path_length, control_variates)
  input <- regression_input(
    "anti_glm", call, parent.frame(), formula, data, na.action, contrasts,
    knots = knots
  )
  model <- family_and_formulas(environment(), parent.frame(), input, FALSE)
  input$others <- model$others
  family <- model$family
  problem <- regression_problem(
    list(regression_spec(input, family, prior_arguments(environment()))),
    mget(run_arguments), momentum_coupling(coupling), init
  )
  explain_glmmtmb_differences(problem$spec)
  draws <- sample_regression(problem, hmc, least_batches(problem$spec))
  new_fit(draws, problem, "anti_glm")
}

# A call written for glm() or lme4 should run once its first word is changed.
# These arguments are never evaluated, so `lmerControl()` needs no lme4.
# `control` is a formal argument only so that R does not take it for an
# abbreviation of another.
drop_optimiser_arguments <- function(call, formals) {
  optimiser <- c(
    "control", "start", "etastart", "mustart", "init.theta", "method", "model",
    "x", "y", "singular.ok", "REML", "nAGQ", "verbose"
  )
  given <- names(call)[-1]
  unknown <- setdiff(given, c(formals, optimiser))
  if (length(unknown) > 0) {
    instead <- c(
      chains = "k", cores = "threads", adapt_delta = "acceptance",
      link = "family", random = "formula", dist = "family", priors = "prior"
    )
    instead <- intersect(instead[unknown], formals)
    refuse_arguments(
      unknown,
      if (length(instead) > 0) paste0(" See ", listing(ticked(instead)), ".")
    )
  }
  ignored <- given %in% optimiser
  if (any(ignored)) {
    message(
      "Ignoring ", listing(ticked(given[ignored])), ": this function samples ",
      "the posterior, and does not maximise a likelihood."
    )
  }
  call[c(TRUE, !ignored)]
}
