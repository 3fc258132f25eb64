#' Bayesian logistic regression on coupled chains
#'
#' Samples the posterior of a logistic regression with the coupled Hamiltonian
#' chains of [anti_hmc()]. Formulas, data, priors and methods are those of
#' [anti_probit()].
#'
#' @inheritSection anti_probit The response
#' @inheritSection anti_probit Checks on the data
#' @inheritParams anti_hmc
#' @inheritParams anti_probit
#' @param init The coefficients to start from, or a matrix with one row a chain.
#'   `NULL` starts the chains dispersed about the posterior mode.
#' @param threads The number of threads, which never changes the draws.
#' @return A data frame of [draws][anti_draws] as from [anti_hmc()], with the
#'   classes `anti_logit` and `anti_fit`, and so [the usual methods][anti_fit].
#' @export
#' @examples
#' fit <- anti_logit(type ~ ., data = MASS::Pima.tr, seed = 1)
#' summary(fit)
#'
#' # Odds ratios, with errors of their own
#' anti_summary(within(fit, per_bmi <- exp(bmi)), variables = "per_bmi")
anti_logit <- function(formula, data, weights, subset,
                       na.action, # nolint: object_name_linter.
                       offset, prior_mean = 0, prior_sd = Inf,
                       prior_precision = NULL, k = 8, iter = 1000, warmup = 250,
                       thin = 1, groups = 1, init = NULL, coupling = "normal",
                       seed = NULL,
                       threads = getOption("antithetic.threads", 1),
                       contrasts = NULL, acceptance = 0.95, step_size = NULL,
                       path_length = NULL) {
  control <- hmc_control(acceptance, step_size, path_length)
  coupling <- momentum_coupling(coupling)
  input <- regression_input(
    "anti_logit", match.call(), parent.frame(), formula, data, na.action,
    contrasts
  )
  problem <- regression_problem(
    input, binomial_family("logit"),
    prior = list(mean = prior_mean, sd = prior_sd, precision = prior_precision),
    run = list(
      k = k, iter = iter, warmup = warmup, thin = thin, groups = groups,
      seed = seed, threads = threads
    ),
    coupling = coupling, init = init
  )
  draws <- sample_regression(problem, control, FALSE)
  new_fit(draws, problem, "anti_logit")
}
