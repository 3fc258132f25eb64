#' Calls written for rstanarm
#'
#' Put `anti_` before `stan_glm()`, `stan_glmer()`, `stan_lmer()` or their `.nb`
#' forms, and leave the rest of the call as it is. The arguments mean what they
#' do in rstanarm, and so do its default priors, so the posterior is the same.
#' rstanarm need not be installed.
#'
#' The families are `gaussian()`, `binomial()`, `poisson()`, `Gamma("log")` and
#' `neg_binomial_2()`. The priors are
#' `normal()`, `student_t()`, `cauchy()`, `laplace()`, `exponential()`,
#' `decov()`, `default_prior_coef()` and `default_prior_intercept()`, or `NULL`
#' for a flat one. `prior` may also be a list by name, as in [anti_priors].
#'
#' @section Default priors:
#' Let s be `sd(y)` for `gaussian()`, and 1 for other families.
#' * A slope is normal, with mean 0 and an sd of 2.5 s over that of its column.
#' * The intercept, with the columns centred, is normal with sd 2.5 s. Its mean
#'   is `mean(y)` for `gaussian()`, and otherwise 0.
#' * `sigma`, `shape` or `reciprocal_dispersion` is exponential with mean s.
#' * Each group term has `decov(1, 1, 1, 1)`.
#'
#' Under the probit link, the scale of every prior on a coefficient is
#' multiplied by 1.6, as in rstanarm. For `student_t()` or `cauchy()` on a
#' slope, rstanarm uses a series that approximates the law, with lighter far
#' tails. So do these functions if `df` is at least 1. They print it as
#' `series_t`.
#'
#' @section Where it differs from rstanarm:
#' * Estimates, as from `coef()` and `fitted()`, are posterior means, and `se()`
#'   gives posterior sds. rstanarm works with medians and MADs.
#' * In a mixed model, `coef()`, `fit$coefficients`, `se()` and `fit$ses` have
#'   the fixed coefficients alone. rstanarm's `coef()` is a list that adds
#'   `ranef()` to them, and its other three also have the effects of the levels.
#' * `sigma()` of a gamma model is its coefficient of variation, and not 1.
#' * A variable's name comes before [a part of the fit][anti_fit]. So if a
#'   predictor is called `x`, then `fit$x` is its draws: use `get_x()` and
#'   `get_y()`. `fit$stanfit`, `$stan_summary`, `$prior.info`, `$glmod` and a
#'   mixed model's `$x` are `NULL`, with a warning.
#' * The draws have rstanarm's names, such as `b[(Intercept) g:1]` and
#'   `Sigma[g:x,x]`, and also the sds and correlations of [anti_glmer()].
#' * A term with three or more correlated effects gets `decov()` as rstanarm
#'   documents it. rstanarm 2.32 builds the third and later rows of the
#'   covariance a little differently, which shows when there are few levels.
#' * A constant column, as from an empty cell of an interaction, stays and keeps
#'   its prior, with a warning. In a mixed model it is an error, as is any
#'   aliased column. rstanarm drops them.
#' * These are errors too: other families, links and priors; `weights` for a
#'   Gaussian or gamma model; a `prior_aux` whose location is not 0; and more
#'   than one `concentration` in `decov()`.
#'
#' @param formula,family,data,subset,na.action,offset,contrasts As in rstanarm.
#' @param weights Numbers that multiply the log-likelihoods of counts, or the
#'   trials of a binomial model.
#' @param prior,prior_intercept,prior_aux,prior_covariance The priors of the
#'   slopes, the centred intercept, the dispersion and the group terms.
#' @param prior_PD Whether to sample the prior alone.
#' @param QR Whether `prior` is on the coefficients of the orthogonalised
#'   columns, as it then is in rstanarm. It makes no difference to the speed.
#' @param sparse Whether `prior_intercept` is on the uncentred intercept, as it
#'   then is in rstanarm.
#' @param algorithm Any but `"sampling"` is ignored, with a message.
#' @param chains,iter,warmup,thin These set the least number of draws:
#'   `chains * (iter - warmup) / thin`, or 2,000 if that is more. They come from
#'   eight coupled chains, which run on if they do not yet meet
#'   [the standard][sampler-arguments].
#' @param tolerance A number or `"auto"`, as in [anti_glm()], to run on until
#'   the Monte Carlo errors are that small.
#' @param link Must be `"log"`.
#' @param model,x,y,... Arguments that only steer Stan or what rstanarm keeps,
#'   such as `refresh`, `cores`, `adapt_delta` and `control`, are accepted and
#'   change nothing. Any other is an error. The last three functions pass theirs
#'   on to the first two.
#' @inheritParams anti_glmer
#' @return A fit as from [anti_glm()] or [anti_glmer()], with [the usual
#'   methods][anti_fit]. As in rstanarm, it predicts for new levels without
#'   `allow.new.levels`.
#' @seealso [anti_priors], [anti_posterior], [anti_kfold],
#'   `vignette("priors")`
#' @export
#' @examples
#' anti_stan_glm(
#'   mpg ~ wt + am,
#'   data = mtcars, prior = student_t(4, 0, 5), refresh = 0, seed = 1
#' )
#'
#' anti_stan_lmer(distance ~ age + (1 | Subject), nlme::Orthodont, seed = 1)
# nolint start: object_name_linter.
anti_stan_glm <- function(formula, family = gaussian(), data, weights, subset,
                          na.action, offset, model, x, y, contrasts = NULL, ...,
                          prior, prior_intercept, prior_aux, prior_PD = FALSE,
                          algorithm = "sampling", QR = FALSE, sparse = FALSE,
                          chains = 4, iter = 2000, warmup = iter %/% 2,
                          thin = 1, seed = NULL, tolerance = NULL,
                          threads = getOption("antithetic.threads", 1)) {
  check_no_dots(..., .allowed = stan_arguments)
  input <- regression_input(
    "anti_stan_glm", match.call(), parent.frame(), formula, data, na.action,
    contrasts
  )
  fit_as_rstanarm(input, environment(), parent.frame(), "anti_glm")
}

#' @rdname anti_stan_glm
#' @export
anti_stan_glmer <- function(formula, data, family = gaussian(), subset, weights,
                            na.action, offset, contrasts = NULL, ..., prior,
                            prior_intercept, prior_aux, prior_covariance,
                            prior_PD = FALSE, algorithm = "sampling",
                            QR = FALSE, sparse = FALSE, chains = 4, iter = 2000,
                            warmup = iter %/% 2, thin = 1, seed = NULL,
                            tolerance = NULL, keep_effects = TRUE,
                            threads = getOption("antithetic.threads", 1)) {
  check_no_dots(..., .allowed = stan_arguments)
  input <- regression_input(
    "anti_stan_glmer", match.call(), parent.frame(), formula, data, na.action,
    contrasts, mixed_formula
  )
  fit_as_rstanarm(
    input, environment(), parent.frame(), "anti_glmer",
    check_flag(keep_effects, "keep_effects")
  )
}

#' @rdname anti_stan_glm
#' @export
anti_stan_lmer <- function(formula, data, ...) {
  eval(with_family(match.call(), anti_stan_glmer, "gaussian"), parent.frame())
}

#' @rdname anti_stan_glm
#' @export
anti_stan_glm.nb <- function(formula, data, ..., link = "log") {
  call <- with_family(match.call(), anti_stan_glm, "neg_binomial_2", link)
  eval(call, parent.frame())
}

#' @rdname anti_stan_glm
#' @export
anti_stan_glmer.nb <- function(formula, data, ..., link = "log") {
  call <- with_family(match.call(), anti_stan_glmer, "neg_binomial_2", link)
  eval(call, parent.frame())
}
# nolint end

stan_arguments <- c(
  "refresh", "cores", "adapt_delta", "control", "init", "init_r", "verbose",
  "show_messages", "open_progress", "save_warmup", "sample_file",
  "diagnostic_file", "chain_id", "mean_PPD", "REML", "draws", "keep_every",
  "importance_resampling", "tol_rel_obj", "output_samples"
)

is_rstanarm_call <- function(call) startsWith(call_name(call), "anti_stan_")

with_family <- function(call, sampler, family, link = NULL) {
  if ("family" %in% names(call)) {
    abort(
      "`family` is fixed by ", ticked(deparse1(call[[1]])), ". For another, ",
      "use `anti_stan_glm()` or `anti_stan_glmer()`."
    )
  }
  call[[1]] <- sampler
  call$link <- NULL
  call$family <- if (is.null(link)) family else call(family, link)
  call
}

# `frame` is that of the function that the user called, from `caller`.
fit_as_rstanarm <- function(input, frame, caller, class, keep_effects = TRUE) {
  least <- least_stan_draws(frame)
  sampling_algorithm(frame$algorithm, "optimizing")
  files <- intersect(c("sample_file", "diagnostic_file"), names(input$call))
  if (length(files) > 0) {
    explain_dialect(
      "Ignoring ", listing(ticked(files)), ": this function writes no file. ",
      "The fit is a data frame, which `write.csv()` can save."
    )
  }
  counts <- function(link = "log") list(family = "neg_binomial_2", link = link)
  family <- with_helpers("family", frame, list(neg_binomial_2 = counts), TRUE)
  problem <- standard_problem(
    list(regression_spec(
      input, rstanarm_family(as_family(family, caller)),
      rstanarm_arguments(frame), rstanarm_dialect(), keep_effects
    )),
    frame$seed, least, frame$tolerance, frame$threads
  )
  problem$spec$allows_new_levels <- TRUE
  spec <- problem$spec
  control <- hmc_control(default_acceptance(spec), NULL, NULL, TRUE)
  draws <- with_covariances(sample_regression(problem, control), spec)
  attr(draws, "sampler")$least <- least
  new_fit(draws, problem, class)
}

# `others` are those that only the user's package has.
sampling_algorithm <- function(algorithm, others) {
  known <- c("sampling", "meanfield", "fullrank", others)
  if (check_choice(algorithm, "algorithm", known) != "sampling") {
    inform("Ignoring `algorithm`: this function samples the exact posterior.")
  }
  "sampling"
}

least_stan_draws <- function(frame) {
  iter <- check_whole(frame$iter, "iter", 1, limits$iterations)
  kept <- iter - check_whole(frame$warmup, "warmup", 0, iter - 1)
  check_whole(frame$chains, "chains", 1, 1000) *
    ceiling(kept / check_whole(frame$thin, "thin", 1))
}

rstanarm_dialect <- function() {
  list(
    name_parameters = function(scalars) {
      as.character(Map(function(scalar, name) {
        scalar$in_rstanarm %||% name
      }, scalars, names(scalars)))
    },
    name_terms = rstanarm_terms, read_priors = rstanarm_priors
  )
}

rstanarm_terms <- function(terms, taken) {
  terms <- name_group_variables(terms, taken)
  for (t in seq_along(terms)) {
    term <- terms[[t]]
    levels <- chartr(" ", "_", term$levels)
    columns <- rep(term$columns, each = length(levels))
    names <- sprintf("b[%s %s:%s]", columns, term$name, levels)
    taken <- make.unique(c(taken, names), sep = "_")
    terms[[t]]$effects[] <- utils::tail(taken, length(names))
  }
  terms
}

# Adds the variances and covariances that rstanarm reports, before the index.
with_covariances <- function(draws, spec) {
  columns <- unclass(draws)
  added <- list()
  for (term in spec$groups) {
    q <- length(term$columns)
    pairs <- which(lower.tri(diag(q), TRUE), arr.ind = TRUE)
    for (k in seq_len(nrow(pairs))) {
      i <- pairs[k, 1]
      j <- pairs[k, 2]
      cor <- if (i == j) 1 else columns[[term$cor[(i - 1) * (i - 2) / 2 + j]]]
      name <- sprintf(
        "Sigma[%s:%s,%s]", term$name, term$columns[i], term$columns[j]
      )
      added[[name]] <- cor * columns[[term$sd[i]]] * columns[[term$sd[j]]]
    }
  }
  columns <- append(columns, added, match(".group", names(columns)) - 1)
  kept <- attributes(draws)
  kept$row.names <- .row_names_info(draws, 0L)
  `attributes<-`(columns, replace(kept, "names", list(names(columns))))
}
