#' Measure a coupling's gain by repetition
#'
#' Repeats an estimate many times under each coupling and each `k`, always from
#' the same number of draws, and compares it with independent chains.
#'
#' Coupled and independent runs alternate, and `cost` is the ratio of their
#' median times. The time is that of the whole call of `sampler`, without
#' `estimate`. In a very short run most of it is set-up, which hides the cost of
#' the coupling. A run that is too quick for the system's clock is repeated
#' until it can be timed. Under a `future::plan()` the replicates run on the
#' plan's workers.
#'
#' @param sampler A function `sampler(k, iter, coupling)` that returns draws. It
#'   must leave `seed` at `NULL`.
#' @param estimate A function of the draws that returns a named numeric vector:
#'   means, variances, ratios or anything else. The default gives each
#'   variable's mean.
#' @param k The numbers of chains to try.
#' @param coupling The couplings to try: names of methods, or a list of names
#'   and [anti_coupling()]s. If the list has names, they label the results.
#' @param draws The number of draws in one run, over all chains. The sampler is
#'   called with `iter = draws %/% k`.
#' @param replicates The number of runs for each coupling and each `k`.
#' @param truth The true values of some or all estimands, by name.
#' @inheritParams sampler-arguments
#' @return A data frame of class `anti_study`, with one row for each `estimand`,
#'   `coupling` and `k`:
#'   * `vrf`, the estimate's variance over that from independent chains (the
#'     size-fixed factor, eqs. 2.4 and 2.6 of Craiu and Meng 2005), and its
#'     standard error `se`;
#'   * `cost`, the time over that of independent chains;
#'   * `vrf_time`, their product (the time-fixed factor, eq. 2.5), and its
#'     standard error `se_time`;
#'   * `rel_bias`, `rel_sd` and `rel_rmse`, if you give `truth`. These are the
#'     estimate's absolute bias, SD and root mean squared error, each divided by
#'     that from independent chains. Their standard errors are `se_bias`,
#'     `se_sd` and `se_rmse`. Where both biases are near zero, their ratio is
#'     noise.
#'
#'   The factors of an estimand that never varies are `NA`.
#' @seealso [plot.anti_study()]; [vrf()] estimates the factor of a mean from a
#'   single run.
#' @export
#' @examples
#' study <- vrf_study(
#'   function(k, iter, coupling) {
#'     anti_mcmc(model_slice(), k, iter, warmup = 20, coupling = coupling)
#'   },
#'   function(d) c(mean = mean(d$x), variance = var(d$x)),
#'   k = c(2, 4, 8), coupling = c("lhs", "ilhs"), draws = 800, replicates = 50,
#'   seed = 1
#' )
#' study
#' plot(study)
vrf_study <- function(sampler, estimate = NULL, k = c(2, 4, 8),
                      coupling = "ilhs", draws = 5000, replicates = 200,
                      truth = NULL, seed = NULL) {
  check_function(sampler, "sampler")
  estimate <- check_function(estimate %||% variable_means, "estimate")
  k <- unique(check_ks(k))
  check_whole(max(k), "k", 2, limits$k)
  couplings <- study_couplings(coupling)
  draws <- check_whole(draws, "draws", max(k), limits$values)
  replicates <- check_whole(replicates, "replicates", 2, 1e6)
  if (!is.null(truth)) check_numbers(truth, "truth")

  # An arm is one coupling at one k. Coupling 0 is the independent baseline.
  arms <- expand.grid(coupling = 0:length(couplings), k = k)
  run <- replicate_runner(
    sampler, estimate, arms, c("independent", couplings), draws, truth,
    random_key(seed)
  )
  results <- map_parts(replicates, run, TRUE, list(sampler, estimate))
  estimands <- check_same_estimands(do.call(c, results))
  runs <- lapply(seq_len(nrow(arms)), function(arm) {
    do.call(rbind, lapply(results, `[[`, arm))
  })

  rows <- lapply(which(arms$coupling > 0), function(arm) {
    cbind(
      estimand = estimands, coupling = names(couplings)[arms$coupling[arm]],
      k = as.integer(arms$k[arm]),
      compare_runs(
        runs[[arm]], runs[[arm - arms$coupling[arm]]],
        align_truth(truth, estimands)
      )
    )
  })
  table <- do.call(rbind, rows)
  table <- table[order(
    match(table$estimand, estimands), match(table$coupling, names(couplings))
  ), ]
  structure(as_table(as.list(table)), class = c("anti_study", "data.frame"))
}

variable_means <- function(draws) vapply(read_draws(draws)$variables, mean, 0)

# The user's sampler decides which couplings it can run.
any_coupling <- function(coupling) as_coupling(coupling, coupling_methods)

study_couplings <- function(coupling) {
  if (inherits(coupling, "anti_coupling")) coupling <- list(coupling)
  if (length(coupling) == 0) refuse("coupling", "at least one method", coupling)
  labels <- vapply(coupling, function(x) format(any_coupling(x)), "")
  given <- nzchar(names(coupling))
  labels[given] <- names(coupling)[given]
  if (anyDuplicated(labels) > 0) {
    abort("`coupling` repeats ", quoted(labels[duplicated(labels)][1]), ".")
  }
  stats::setNames(as.list(coupling), labels)
}

# The function that runs one replicate. For each arm, it returns the run's time
# followed by the estimates.
replicate_runner <- function(sampler, estimate, arms, couplings, draws, truth,
                             key) {
  force(list(sampler, estimate, arms, couplings, draws, truth, key))
  function(replicate, report) {
    saved <- options(antithetic.progress = FALSE)
    on.exit(options(saved))
    tick <- clock_tick()
    lapply(seq_len(nrow(arms)), function(arm) {
      k <- arms$k[arm]
      coupling <- couplings[[arms$coupling[arm] + 1]]
      run <- function() without_advice(sampler(k, draws %/% k, coupling))
      with_child_seed(key, (replicate - 1) * nrow(arms) + arm, {
        timed <- time_run(run, tick)
        check_sampler_obeyed(timed$result, k, coupling)
        values <- as_estimates(estimate(timed$result))
        align_truth(truth, names(values))
        c(timed$seconds, values)
      })
    })
  }
}

# Studies use short runs and slow samplers on purpose.
without_advice <- function(code) {
  suppressMessages(
    suppressWarnings(code, classes = "antithetic_short_run"),
    classes = "antithetic_slow_mixing"
  )
}

# A sampler that ignores `k` or `coupling` would be compared with itself.
check_sampler_obeyed <- function(result, k, coupling) {
  used <- if (inherits(result, "anti_draws")) attr(result, "sampler")$coupling
  if (is.null(used)) return()
  coupled <- any_coupling(coupling)$method != "independent"
  if (coupled == (used == "independent")) {
    abort(
      "`sampler` must use its argument `coupling`. Given ",
      quoted(format(coupling)), ", it ran ", quoted(used), "."
    )
  }
  chains <- length(unique(result$.chain)) / length(unique(result$.group))
  if (coupled && chains != k) {
    abort(
      "`sampler` must use its argument `k`. Given ", k, ", it ran ",
      counted(chains, "chain"), "."
    )
  }
}

as_estimates <- function(values) {
  if (!is.numeric(values) || length(values) == 0) {
    abort("`estimate` must return numbers, not ", describe(values), ".")
  }
  labels <- names(values) %||% indexed("estimate", length(values), FALSE)
  check_variable_names(labels, "The names that `estimate` returns")
  if (!all(is.finite(values))) {
    i <- which(!is.finite(values))[1]
    abort("`estimate` returned ", values[[i]], " for ", ticked(labels[i]), ".")
  }
  stats::setNames(as.double(values), labels)
}

check_same_estimands <- function(results) {
  labels <- unique(lapply(results, function(result) names(result)[-1]))
  if (length(labels) > 1) {
    abort("`estimate` must return the same names every time.")
  }
  labels[[1]]
}

align_truth <- function(truth, estimands) {
  if (is.null(truth)) return(NULL)
  if (is.null(names(truth)) && length(truth) == length(estimands)) return(truth)
  if (is.null(names(truth)) || !all(names(truth) %in% estimands)) {
    abort(
      "The names in `truth` must be among those that `estimate` returns: ",
      listing(quoted(estimands)), "."
    )
  }
  unname(truth[estimands])
}
