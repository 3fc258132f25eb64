#' Bayesian probit regression on coupled chains
#'
#' Samples the posterior of a probit regression by Albert and Chib's (1993)
#' data augmentation, on `k` coupled chains (Craiu and Meng 2005, section 2.5).
#' The latent variables are drawn by inversion from coupled uniforms, and the
#' coefficients from zero-sum normals.
#'
#' This is the paper's Gibbs sampler. Coupling makes its posterior means more
#' precise, but not its standard deviations or tail quantiles. For those, use
#' [anti_glm()] with `family = binomial("probit")`, which samples the same
#' posterior.
#'
#' The Gibbs sampler mixes slowly when events are rare or the classes are nearly
#' separated. If a chain needs more than about 30 iterations for each
#' independent draw, a message of class `antithetic_slow_mixing` says so.
#'
#' Threads work on different groups of chains. With a few thousand rows or more,
#' they also divide the rows of one group. The sampler draws a latent variable
#' for each trial, so counts take as long as the same data with a row for each
#' trial.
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
#' @section Improper posteriors:
#' Under a flat prior the posterior is improper if columns are aliased or if
#' some terms separate the successes from the failures. Both are errors that
#' name the cause, and `prior_sd = "auto"` cures both. The test for separation
#' solves the linear inequalities, so nearly separated data pass.
#'
#' @section Checks on the data:
#' A text column that holds numbers or dates is an error, since it would become
#' a factor with a level for each value: write `factor(x)` in the formula if
#' you mean that. Levels that differ only in case, spaces or stray marks, or
#' that look like missing values, give a warning. A column that the model does
#' not use, such as `id` in `y ~ . - id`, is not checked and not needed in new
#' data.
#'
#' Formula syntax from other packages, such as `s(x)` or `y | trials(n)`, is an
#' error that says what to write instead. For group terms such as `(1 | g)`, use
#' [anti_glmer()].
#'
#' @param formula,data,subset,na.action,offset,contrasts As in [glm()].
#' @param weights Whole numbers: how many trials each row stands for.
#' @param prior_mean,prior_sd Independent normal priors, on the scale of the
#'   data. Each has one value, or one for each coefficient (in order, or by
#'   name). An infinite sd is a flat prior. `prior_sd = "auto"` is a weak prior
#'   that is scaled to the data, as [anti_glm()] describes.
#' @param prior_precision In place of `prior_sd`: the prior's precision matrix,
#'   or its diagonal.
#' @param augmentation `"standard"` is the paper's sampler. `"marginal"` also
#'   rescales the latent variables (van Dyk and Meng 2001), which mixes far
#'   better when the classes are nearly separated. With an offset or a non-zero
#'   prior mean that step has no closed form, and the standard sampler runs.
#' @param init The coefficients to start from, or a matrix with one row for each
#'   chain. `NULL` starts the chains dispersed about the posterior mode.
#' @param coupling The coupling of the latent variables' uniforms: a method's
#'   name or an [anti_coupling()]. The paper uses `"ilhs"`, which is slower to
#'   reach a given error in a mean.
#' @inheritParams sampler-arguments
#' @return A data frame of [draws][anti_draws] whose variables are named as
#'   [glm()] names its coefficients. It also has the classes `anti_probit` and
#'   `anti_fit`, and so [the usual methods][anti_fit].
#' @seealso [anti_glm()], [anti_summary()], [predict.anti_fit()],
#'   [anti_effects()], `vignette("regression")`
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
                        contrasts = NULL, tolerance = NULL) {
  if (missing(iter) && !is.null(tolerance)) iter <- NULL
  augmentation <- check_choice(
    augmentation, "augmentation", c("marginal", "standard")
  )
  coupling <- as_coupling(coupling)
  input <- regression_input(
    "anti_probit", match.call(), parent.frame(), formula, data, na.action,
    contrasts
  )
  problem <- regression_problem(
    list(regression_spec(
      input, binomial_family("probit"), mget(numeric_prior_arguments),
      by_trial = TRUE
    )),
    mget(run_arguments), coupling, init
  )
  design <- problem$design
  starts <- if (!is.null(problem$init)) design$root %*% problem$init
  rescale <- augmentation == "marginal" && problem$spec$trials > 1 &&
    length(design$offset) == 0 && all(design$prior_mean == 0)

  label <- paste0(
    "a probit regression, by ", if (rescale) "marginal" else "standard",
    " augmentation"
  )
  draws <- run_sampler(
    probit_engine(design, starts, rescale), problem$settings,
    function(result, settings) {
      new_draws(result, problem$variables, settings, coupling, label)
    },
    stopping_rule(problem$variables)
  )
  advise_if_slow(draws, problem$variables, problem$settings)
  new_fit(draws, problem, "anti_probit")
}

# A function of its own, so that workers are sent nothing else. A group's
# `state` is its chains' last draws, one in each column.
probit_engine <- function(design, starts, rescale) {
  force(list(design, starts, rescale))
  function(settings) {
    chains <- seq_len(settings$k * settings$groups)
    if (settings$elapsed > 0) {
      # Starts are recycled from the first chain of the whole run, which may
      # come before this worker's first.
      columns <- (chains - 1 - settings$first_group * settings$k) %%
        length(chains) + 1
      last <- do.call(cbind, settings$state)
      starts <- design$root %*% last[, columns, drop = FALSE]
    }
    result <- cpp_probit(design, starts, rescale, settings)
    if (is.null(settings$tolerance)) return(result)
    ends <- matrix(chains * (settings$iter %/% settings$thin), settings$k)
    result$state <- lapply(seq_len(settings$groups), function(group) {
      do.call(rbind, lapply(result$variables, `[`, ends[, group]))
    })
    result
  }
}

# Rare events and nearly separated classes make the Gibbs sampler take small
# steps. The autocorrelation time of an AR(1) chain with such steps is a lower
# bound for that of a reversible chain.
advise_if_slow <- function(draws, variables, settings) {
  n <- nrow(draws) / (settings$k * settings$groups)
  if (n < 100) return(invisible())
  rows <- seq_len(min(nrow(draws), 1e4) - 1)
  rows <- rows[rows %% n != 0]
  times <- vapply(unclass(draws)[variables], function(x) {
    4 * stats::var(x[rows]) / mean((x[rows + 1L] - x[rows])^2) - 1
  }, 0)
  slowest <- which.max(times)
  if (!isTRUE(times[slowest] > max(2, 30 / settings$thin))) return(invisible())
  inform(
    "The Gibbs sampler mixes slowly on these data: a chain needs ",
    big(signif(times[slowest] * settings$thin, 1)), " or more iterations for ",
    "each independent draw of ", ticked(variables[slowest]), ". `anti_glm()` ",
    "with `family = binomial(\"probit\")` samples the same posterior, and is ",
    "usually much faster in such cases.",
    class = "antithetic_slow_mixing"
  )
}
