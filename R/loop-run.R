#' Couple the passes of a loop
#'
#' Put it around the loop of a simulation study. Each pass is then a replicate,
#' as in [anti_replicate()]: it keeps its law, and the average over the passes
#' has a smaller error. The loop runs once, as it is written. Its assignments
#' stay, and it returns what it would.
#'
#' In a grid of conditions, put it around the inner loop, whose passes are
#' replicates. Each of those loops is then a study of its own. Keep the results
#' in their order, and give them to [anti_summary()] or [anti_performance()].
#' `sd(x) / sqrt(n)` would overstate their error.
#'
#' @section Loops:
#' `expr` must hold one of these. It may be inside an assignment, a pipe or a
#' call such as `do.call(rbind, ...)`.
#'
#' * A `for` loop. It may use `next`, but `break` is an error. An `on.exit()` in
#'   its body acts at the end of the pass.
#' * [lapply()], [sapply()], [vapply()], [mapply()], [Map()] or [replicate()].
#' * `map()`, `map2()`, `pmap()`, `imap()` or `walk()` from purrr, with any type
#'   of result.
#' * `foreach()` with `%do%` or `%dopar%`. Its own back end is not used.
#'
#' Loops that call a function, and `%dopar%`, use the workers of a
#' `future::plan()` unless they assign variables outside themselves. For a loop
#' inside a package's function, see [anti_each()].
#'
#' @section What passes may share:
#' A pass that used an earlier pass's draws would lose its law. So every pass is
#' watched, also in its helper functions, environments and R6 objects. It may:
#'
#' * fill results, as in `x[i] <- y` or `results$p[i] <- p`, and read what it
#'   has put there itself;
#' * extend them with `c()`, `rbind()`, `cbind()`, `append()` or
#'   `dplyr::bind_rows()`, or at `length(x) + 1`;
#' * draw the columns of a data frame anew, and fit a model to those;
#' * add to totals and counts, as in `hits <- hits + (p < 0.05)`, and use a
#'   count to say where the next result goes;
#' * use a counter that takes the same step in every pass;
#' * print, plot or save any of these, with `cat()`, `message()`, `print()`,
#'   `saveRDS()`, `write.csv()` and their like;
#' * use what the first two passes have left, since those are not coupled.
#'
#' Any other use of what an earlier pass has left is an error that names the
#' variable. The results so far stay in their variables. A Markov chain belongs
#' in [anti_run()].
#'
#' Some things cannot be seen. Files, options, the private state of packages,
#' and whether a variable exists are not watched, so do not pass draws on
#' through them.
#'
#' Whatever the passes build together is assumed to be a summary of replicates.
#' A sum keeps its mean, but little else keeps its law. So `x <- x + rnorm(1)`
#' is allowed as a total, but does not have the law of a random walk. Likewise,
#' if each pass marks a random cell, the number of marked cells does not have
#' the law that independent passes would give it.
#'
#' @inheritSection coupled-code What is coupled
#' @inheritSection coupled-code Seeds
#' @param expr Code with one loop.
#' @param k The most passes in a group. The results of a `for` loop have no
#'   record of it, so [anti_summary()] overstates their error unless it is
#'   `NULL`.
#' @inheritParams anti_replicate
#' @return The value of `expr`.
#' @seealso [anti_finished()] and [anti_rerun()] after an error, and
#'   `vignette("simulation")`.
#' @export
#' @examples
#' set.seed(1)
#' p <- numeric(1000)
#' anti_loop(for (i in seq_along(p)) {
#'   p[i] <- t.test(rnorm(20), rnorm(20, 0.8))$p.value
#' })
#' anti_summary(p < 0.05, probs = NULL)
#'
#' medians <- anti_loop(sapply(1:1000, function(i) median(rexp(15))))
#' anti_summary(medians, probs = NULL)
#'
#' # A Markov chain is refused.
#' x <- numeric(100)
#' try(anti_loop(for (t in 2:100) x[t] <- 0.9 * x[t - 1] + rnorm(1)))
anti_loop <- function(expr, k = NULL, coupling = "leading", seed = NULL,
                      ignore_set_seed = FALSE) {
  if (missing(expr)) abort("`expr` is missing. Give a loop.")
  coupling <- as_coupling(coupling, "leading")
  if (!is.null(k)) k <- check_k(k, coupling)
  if (!is.null(seed)) random_key(seed)
  check_flag(ignore_set_seed, "ignore_set_seed")
  caller <- parent.frame()
  found <- with_loop_replaced(substitute(expr), caller, function(passes) {
    passes$ignore_set_seed <- ignore_set_seed
    values <- run_passes(passes, k, coupling, seed)
    if (!isTRUE(passes$is_valueless)) finished <<- values
    values
  })
  check_one_loop(found$loops)
  # Putting the values together can fail too.
  finished <- NULL
  on.exit(if (length(finished) > 0) keep_finished(finished, identity))
  result <- withVisible(eval(found$code, caller))
  finished <- NULL
  if (result$visible) result$value else invisible(result$value)
}

check_one_loop <- function(loops) {
  if (length(loops) > 1) {
    abort(
      "`expr` has ", length(loops), " loops: ", listing(ticked(loops)), ". ",
      "Put `anti_loop()` around the one whose passes are replicates."
    )
  }
  if (length(loops) == 0) {
    abort(
      "`expr` must hold a `for` loop, or a call of `lapply()`, `sapply()`, ",
      "`vapply()`, `mapply()`, purrr's `map()` or `foreach()`. If the loop is ",
      "in a function, put `anti_loop()` there, or see `anti_each()`. To run ",
      "in parallel, use `lapply()` under a `future::plan()`."
    )
  }
}

run_passes <- function(passes, k, coupling, seed) {
  n <- passes$count
  if (n == 0) return(list())
  groups <- replicate_design(n, k)
  sizes <- group_sizes(groups)
  design <- run_design(sizes, ceiling(n / 32), coupling, seed, singly = TRUE)
  study <- new_study(passes, design, c)
  is_for <- isTRUE(passes$is_valueless)
  if (is_for) study$rerun <- for_any_replicate(showing_variables(passes))
  guard <- passes$guard
  on.exit(guard$suspect <- guard$last_read <- NULL)
  runs <- remembering(
    study, if (!is_for) replicate_simplifier(FALSE, groups),
    refusing_idle_reads(guard, run_study(study, guard))
  )
  check_runs_differ(runs, passes)
  check_workers_assigned_nothing(study$changes)
  tell_of_coupling(
    runs$notes, "`expr`", "run",
    varied = n > 1 && (is_for || !are_all_same(runs$values))
  )
  if (n < 20 && has_loop(passes$body)) tell_of_outer_loop(n)
  structure(runs$values, design = if (!is.null(k)) groups)
}

check_workers_assigned_nothing <- function(changes) {
  names <- unique(unlist(lapply(changes, `[[`, "all")))
  if (length(names) == 0) return()
  warn(
    "The loop assigns ", listing(ticked(names)), " in some passes. Workers ",
    "ran those, so the assignments are lost, and later passes did not see ",
    "them. Return the values instead, or run without a future plan."
  )
}

tell_of_outer_loop <- function(n) {
  inform(
    "This loop has another inside it, and runs only ", counted(n, "time"), ". ",
    "If it goes over conditions, move `anti_loop()` to the inner loop, or ",
    "little is gained."
  )
}
