#' @description
#' Runs the replicates of a simulation, or the chains of a sampler, on
#' negatively dependent random numbers. Each keeps its own distribution, while
#' their errors partly cancel. [anti_summary()] gives Monte Carlo errors that
#' allow for this coupling. The package also fits regressions and Stan models.
#' `vignette("antithetic")` starts you on each job:
#'
#' * **Your own simulation:** [anti_replicate()] in place of `replicate()`, or
#'   [anti_loop()] around a loop. [anti_performance()] then gives bias, coverage
#'   and power.
#' * **Your own sampler:** [anti_run()] around the call that runs it.
#' * **A regression:** [anti_glm()] and [anti_glmer()], or [anti_stan_glm()] and
#'   [anti_brm()] for calls written for rstanarm and brms.
#' * **A Stan or TMB model:** [anti_stan()] and [anti_tmb()].
#'
#' @section Options:
#' * `antithetic.threads`: the default for `threads`, 1 if unset.
#' * `antithetic.max_draws`: the most draws that each chain keeps in a run to a
#'   `tolerance`, 100,000 if unset.
#' * `antithetic.max_gb`: the largest matrix of predictions or log-likelihoods,
#'   in gigabytes, 2 if unset.
#' * `antithetic.simd`: `"portable"`, `"avx2"` or `"avx512"` forces that set of
#'   vector instructions. The default is the widest that the CPU has. ARM has
#'   only the portable set, which compiles to NEON.
#' * `antithetic.progress`: `TRUE` or `FALSE` shows or hides the progress of
#'   runs that last more than two seconds. By default it shows in interactive
#'   sessions, outside knitr. A script gets a message after each batch of a run
#'   that has lasted 30 seconds.
#'
#' @section Reproducibility:
#' A seed reproduces the draws within a version of the package, whatever the
#' number of threads or workers. Streams may change between versions. All
#' vector instruction sets use the same random numbers but round differently,
#' so different CPUs agree only up to rounding. If rounding changes a Metropolis
#' decision, the later draws agree only in distribution. The same holds for
#' another package's compiled sampler in [anti_run()], if it is compiled anew
#' with another compiler or other flags.
#'
#' Results hold no pointer to compiled code. Those saved by [saveRDS()] or
#' [write.csv()] open in every later version.
#'
#' @section Several machines:
#' Under a parallel `future::plan()`, `groups`, the runs of [anti_run()], and
#' the replicates of [anti_replicate()], [anti_loop()] and [vrf_study()] go to
#' the plan's workers, which need the package installed. A worker that dies is
#' an error.
#' Compiled models of your own exist only in the process that built them: give
#' those `threads` instead, or build them inside the `sampler` that you pass to
#' [vrf_study()].
#'
#' @section Limits:
#' Larger requests are refused before any work is done.
#'
#' | Quantity | Limit |
#' |---|---|
#' | `k` | 65,536 |
#' | Values in one result (only kept draws count) | 1,000,000,000 |
#' | `iter`, `warmup`, `groups`, each | 1,000,000,000 |
#' | `k` times the length of a state, or of its uniforms | 20,000,000 |
#' | Trials in [anti_probit()] | 100,000,000 |
#' | A count, or the trials of another regression | 10^15 |
#' | Sds and correlations of one group term | 2,000 |
#' | Effects in smooths and known covariances | 3,000 |
#' | Those effects times all the effects of a model | 20,000,000 |
#' | Rows (for probit, trials) times coefficients | 1,000,000,000 |
#' | Coefficients, or parameters of [anti_hmc()] | 2,000 |
#' | Runs of [anti_run()], or replicates of [anti_replicate()] | 100,000,000 |
#' | `threads` | 256 |
#'
#' @references
#' Craiu, R. V. and Meng, X.-L. (2005). Multiprocess parallel antithetic
#' coupling for backward and forward Markov chain Monte Carlo. *The Annals of
#' Statistics* 33, 661-697. \doi{10.1214/009053604000001075}
#' @useDynLib antithetic, .registration = TRUE
#' @importFrom Rcpp sourceCpp
"_PACKAGE"
