#' Bayesian probit regression on coupled chains
#'
#' Samples the posterior of a probit regression by Albert and Chib's (1993)
#' data augmentation, on `k` coupled chains (Craiu and Meng 2005, section 2.5).
#' The latent variables are drawn by inversion from coupled uniforms, and the
#' coefficients from zero-sum normals.
#'
#' Posterior means gain most from the coupling. Standard deviations and tail
#' quantiles gain nothing from it. `vignette("benchmarks")` has the figures.
#'
#' Threads share out the groups or, from a few thousand rows, the rows of one
#' group. Time grows with the number of trials, also when they come as counts.
#'
#' @section The response:
#' As in `glm(family = binomial)`, it is one of:
#' * 0 and 1, or logical;
#' * a factor of two levels, whose second is the success;
#' * `cbind(successes, failures)`;
#' * a proportion, with the numbers of trials as `weights`.
#'
#' It may also be text with two values. Case and outer spaces are ignored, a
#' blank is missing, and the later value in the alphabet is the success.
#' Printing the fit names the success.
#'
#' @section Checks on the data:
#' Under a flat prior the posterior is improper if columns are aliased or if
#' some terms separate the successes from the failures. Both are errors that
#' name the cause. Separation is decided exactly, and a finite `prior_sd` cures
#' both.
#'
#' A text column that holds numbers or dates is an error, since it would become
#' a factor with a level for each value: write `factor(x)` in the formula if
#' you mean that. Levels that differ only in case or outer spaces, or that look
#' like missing values, draw a warning.
#'
#' @param formula,data,subset,na.action,offset,contrasts As in [glm()].
#' @param weights Whole numbers: how many trials each row stands for.
#' @param prior_mean,prior_sd Independent normal priors, on the scale of the
#'   data. Each has one value, or one for each coefficient (in order, or by
#'   name). An infinite sd is a flat prior.
#' @param prior_precision In place of `prior_sd`: the prior's precision matrix,
#'   or its diagonal.
#' @param augmentation `"standard"` is the paper's sampler. `"marginal"` also
#'   rescales the latent variables (van Dyk and Meng 2001), which mixes far
#'   better when the classes are nearly separated. With an offset or a non-zero
#'   prior mean that step has no closed form, and the standard sampler runs.
#' @param init The coefficients to start from, or a matrix with one row a chain.
#'   `NULL` starts the chains dispersed about the posterior mode.
#' @param coupling The coupling of the latent variables' uniforms: a method's
#'   name or an [anti_coupling()]. The default measures best here; `"ilhs"` is
#'   the paper's.
#' @inheritParams sampler-arguments
#' @return A data frame of [draws][anti_draws] whose variables are named as
#'   [glm()] names its coefficients. It also has the classes `anti_probit` and
#'   `anti_fit`, and so [the usual methods][anti_fit].
#' @seealso [anti_summary()], [predict.anti_fit()], [anti_effects()],
#'   [anti_logit()], `vignette("regression")`
#' @export
#' @examples
#' fit <- anti_probit(type ~ ., data = MASS::Pima.tr, seed = 1)
#' summary(fit)
#'
#' # Separated data need a proper prior
#' toy <- data.frame(x = c(-3:-1, 1:3), y = rep(0:1, each = 3))
#' try(anti_probit(y ~ x, toy))
#' coef(anti_probit(y ~ x, toy, prior_sd = 2.5, seed = 1))
anti_probit <- function(formula, data, weights, subset,
                        na.action, # nolint: object_name_linter.
                        offset, prior_mean = 0, prior_sd = Inf,
                        prior_precision = NULL,
                        augmentation = c("marginal", "standard"), k = 8,
                        iter = 1000, warmup = 250, thin = 1, groups = 1,
                        init = NULL, coupling = "reflected", seed = NULL,
                        threads = getOption("antithetic.threads", 1),
                        contrasts = NULL) {
  augmentation <- check_choice(
    augmentation, "augmentation", c("marginal", "standard")
  )
  coupling <- as_stateless_coupling(coupling)
  input <- regression_input(
    "anti_probit", match.call(), parent.frame(), formula, data, na.action,
    contrasts
  )
  problem <- regression_problem(
    input, binomial_family("probit"),
    prior = list(mean = prior_mean, sd = prior_sd, precision = prior_precision),
    run = list(
      k = k, iter = iter, warmup = warmup, thin = thin, groups = groups,
      seed = seed, threads = threads
    ),
    coupling = coupling, init = init, by_trial = TRUE
  )
  design <- problem$design
  rescale <- augmentation == "marginal" && problem$fit$trials > 1 &&
    length(design$offset) == 0 && all(design$prior_mean == 0)

  result <- run_groups(
    engine_of(cpp_probit, design, problem$starts, rescale), problem$settings
  )
  label <- paste0(
    "a probit regression, by ", if (rescale) "marginal" else "standard",
    " augmentation"
  )
  draws <- new_draws(
    result, problem$fit$coefficients, problem$settings, coupling, label
  )
  new_fit(draws, problem, "anti_probit")
}
