#' Arguments that the samplers share
#'
#' @section Running to a tolerance:
#' With a `tolerance` and no `iter`, the sampler chooses the length of the run.
#' It starts with about 2,000 draws, and at least 250 in each chain. It then
#' continues the same chains until both of these hold:
#'
#' * The Monte Carlo errors of each variable's mean, sd, and 2.5% and 97.5%
#'   quantiles are at most `tolerance` times its sd. A quantile of a discrete
#'   variable need only be known to the nearest value.
#' * R-hat is at most 1.04, and the effective sample size would be at least 120
#'   without coupling. So [anti_summary()] will not warn.
#'
#' The effects of single levels in a mixed model need only pass a check of
#' R-hat. Halving the tolerance makes a run about four times as long.
#'
#' A run that cannot get there ends with a warning of class
#' `antithetic_tolerance`, which says what was reached, and returns its draws.
#' That happens at 100,000 kept draws in each chain, which
#' `options(antithetic.max_draws = )` changes, or at 100 million values in the
#' result. It also happens when the only errors left are those of sds or
#' quantiles, and the effective sample size without coupling has passed
#' `(15 / tolerance)^2`. Such a variable has very heavy tails, and may have no
#' sd.
#'
#' @section The automatic rule:
#' With `tolerance = "auto"`, the default for regressions and for Stan and TMB
#' models, a run stops when it has enough:
#'
#' 1. It goes on to a tolerance of 0.05 if that takes about a second's work. For
#'    a Stan or TMB model, whose speed is unknown, that is at most 20,000
#'    gradients.
#' 2. Otherwise it stops at the standard of Vehtari et al. (2021): every sampled
#'    parameter has an R-hat of at most 1.01, and bulk and tail effective sizes
#'    of at least 400. These sizes count neither the coupling nor the control
#'    variates. Generated quantities never hold up the run.
#' 3. If the standard is out of reach, it gives up after about twice the
#'    gradients that Stan's default run would take, or two seconds' work if
#'    that is more. It returns its draws, with a warning of class
#'    `antithetic_tolerance` that says what to try.
#'
#' The largest of many R-hats is large by chance. So with more than 10
#' parameters the limit rises a little: for 8 chains, to 1.012 for 100 and 1.014
#' for 1,000.
#'
#' The printout says which precision was reached. Work is counted and never
#' timed, so a seed gives the same run on a slow machine. A long run says how
#' far it has come after each batch, in a message of class
#' `antithetic_progress`.
#'
#' @references Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner,
#'   P.-C. (2021). Rank-normalization, folding, and localization: an improved
#'   R-hat for assessing convergence of MCMC. *Bayesian Analysis* 16, 667-718.
#' @param k The number of coupled chains in a group: at least 2, unless the
#'   coupling is `"independent"`.
#' @param iter The number of iterations of each chain after warm-up. `NULL` runs
#'   to the `tolerance`.
#' @param warmup The number of iterations to run first and discard; may be 0.
#' @param thin Keep every `thin`-th iteration.
#' @param groups The number of independent groups of `k` chains.
#' @param coupling A method's name or an [anti_coupling()].
#' @param seed With `NULL`, the run is seeded from R's generator, so
#'   [set.seed()] works. A whole number leaves R's generator untouched.
#' @param threads The number of threads, which never changes the draws. Code
#'   written in R always runs on one.
#' @param tolerance The largest Monte Carlo error to accept, in posterior
#'   standard deviations, such as 0.05. The chains go on until they reach it.
#'   `"auto"` aims for 0.05 when that is cheap, and otherwise for the usual
#'   standard of convergence: see [the rules][sampler-arguments]. If you give a
#'   number for `iter`, that is run instead.
#' @name sampler-arguments
NULL

# Checks the shared arguments, and builds the list that src/bridge/settings.h
# reads. `variables` is how many numbers a draw stores, and `width` the most
# that one chain needs in one step. In a run to a tolerance, `iter` becomes the
# length of the first batch, which has at `least` that many draws in all.
run_settings <- function(k, iter, warmup, thin, groups, coupling, seed, threads,
                         variables, width = variables, tolerance = NULL,
                         least = 0) {
  k <- check_k(k, coupling)
  thin <- check_whole(thin, "thin", 1)
  groups <- check_whole(groups, "groups", 1, limits$iterations)
  tolerance <- check_tolerance(tolerance, iter)
  chains <- k * groups
  iter <- iter %||% (thin * max(first_batch(chains), ceiling(least / chains)))
  check_whole(iter, "iter", 1)
  if (thin > iter) refuse("thin", paste0("at most `iter`, ", big(iter)), thin)
  if (!is.null(tolerance)) {
    check_whole(thin, "thin", 1, limits$iterations %/% (iter / thin))
  }
  values_per_draw <- k * groups * (variables + 3)
  check_result_size(
    floor(iter / thin) * values_per_draw,
    "Lower `iter`, `k` or `groups`, or keep fewer draws with `thin`."
  )
  check_limit(
    k * width, "working", "The number of values in one step", "Lower `k`."
  )
  settings <- engine_settings(
    k, coupling,
    iter = check_whole(iter, "iter", 1, limits$iterations),
    warmup = check_whole(warmup, "warmup", 0, limits$iterations),
    thin = thin, groups = groups,
    threads = check_whole(threads, "threads", 1, limits$threads), seed = seed
  )
  if (is.null(tolerance)) return(settings)
  auto <- identical(tolerance, "auto")
  c(
    settings,
    tolerance = if (auto) auto_tolerance else tolerance, auto = auto,
    cap = most_draws(values_per_draw, thin)
  )
}

# The tolerance to run to, or NULL if the length of the run is given.
check_tolerance <- function(tolerance, iter) {
  if (is.null(tolerance)) {
    if (is.null(iter)) abort("Give `iter` or `tolerance`: both are NULL.")
    return(NULL)
  }
  if (!identical(tolerance, "auto")) {
    tolerance <- check_number(
      tolerance, "tolerance", "a positive number or \"auto\"", is_positive
    )
  }
  if (is.null(iter)) tolerance
}
