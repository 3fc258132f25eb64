#' Bayesian logistic regression on coupled chains
#'
#' Samples the posterior of a logistic regression with the coupled Hamiltonian
#' chains of [anti_hmc()]. Formulas, data, priors and methods are those of
#' [anti_probit()].
#'
#' This is [anti_glm()] with `family = binomial()` and other defaults: it runs
#' for 1,000 iterations, and its estimates are plain averages of the draws.
#'
#' @inheritSection anti_probit The response
#' @inheritSection anti_probit Improper posteriors
#' @inheritSection anti_probit Checks on the data
#' @param weights Whole numbers: how many trials each row stands for.
#' @inheritParams anti_glm
#' @return A data frame of [draws][anti_draws] as from [anti_hmc()], with the
#'   classes `anti_logit` and `anti_fit`, and so [the usual methods][anti_fit].
#' @seealso [anti_glm()], [anti_probit()], `vignette("regression")`
#' @export
#' @examples
#' fit <- anti_logit(type ~ ., data = MASS::Pima.tr, seed = 1)
#' summary(fit)
#'
#' # Odds ratios, with their own Monte Carlo errors
#' anti_summary(within(fit, per_bmi <- exp(bmi)), variables = "per_bmi")
anti_logit <- function(formula, data, weights, subset,
                       na.action, # nolint: object_name_linter.
                       offset, prior_mean = 0, prior_sd = Inf,
                       prior_precision = NULL, k = 8, iter = 1000, warmup = 250,
                       thin = 1, groups = 1, init = NULL, coupling = "normal",
                       seed = NULL,
                       threads = getOption("antithetic.threads", 1),
                       contrasts = NULL, acceptance = 0.95, step_size = NULL,
                       path_length = NULL, control_variates = FALSE,
                       tolerance = NULL) {
  if (missing(iter) && !is.null(tolerance)) iter <- NULL
  control <- hmc_control(acceptance, step_size, path_length, control_variates)
  coupling <- momentum_coupling(coupling)
  input <- regression_input(
    "anti_logit", match.call(), parent.frame(), formula, data, na.action,
    contrasts
  )
  problem <- regression_problem(
    list(regression_spec(
      input, binomial_family("logit"), mget(numeric_prior_arguments)
    )),
    mget(run_arguments), coupling, init
  )
  draws <- sample_regression(problem, control)
  new_fit(draws, problem, "anti_logit")
}
