#' Couple the calls of a function
#'
#' For a package that runs the loop itself, and takes a function of yours to
#' simulate the data. `anti_each()` returns a function like `f`, whose
#' successive calls are successive replicates. Each keeps its law, and the
#' average over a set of `n` has a smaller error.
#'
#' Give it as `generate` to `SimDesign::runSimulation()`, as `sim` to
#' `simr::powerSim()`, or as `ran.gen` to `boot::boot()`. Those packages' own
#' Monte Carlo errors will be too large. Give the results, in their order, to
#' [anti_summary()] instead.
#'
#' Only what `f` draws is coupled. The coupling never sees how the data were
#' analysed, so it cannot learn which draws matter, and may gain less than
#' [anti_replicate()].
#'
#' @section Sets:
#' A new set starts after `n` calls, and whenever the inputs of `f` change, as
#' they do for a new condition. The inputs are its arguments, which are always
#' evaluated, and the variables that it and your other functions name. A counter
#' that takes the same step at every call is no change.
#'
#' The first two calls of a set are not coupled. So if the inputs change at
#' every call, as in a Markov chain, the draws are plain ones, and one message
#' says so. If they change in the middle of a set, you get a warning.
#' `anti_each()` cannot see what you do with the results: do not build one
#' replicate from several calls, or feed one call's result into the analysis of
#' the next.
#'
#' If the function is copied to another process, the copy makes sets of its own,
#' and never repeats the draws of another copy. No seed can then repeat the
#' draws, and `n` is best set to the number of calls that each process makes.
#'
#' @inheritSection coupled-code What is coupled
#' @inheritSection coupled-code Seeds
#' @param f A function that makes one replicate, or its data.
#' @param n The number of calls in a set.
#' @param seed With `NULL`, each set is seeded from R's generator as it starts,
#'   so [set.seed()] repeats it if the last set was finished. A number fixes the
#'   whole sequence of sets.
#' @inheritParams anti_replicate
#' @return A function with the arguments of `f`.
#' @export
#' @examplesIf requireNamespace("boot", quietly = TRUE)
#' # The bias of an estimated rate, by a parametric bootstrap
#' hours <- boot::aircondit$hours
#' simulate <- function(data, rate) rexp(length(data), rate)
#' b <- boot::boot(
#'   hours, function(x) 1 / mean(x), 1000,
#'   sim = "parametric", mle = 1 / mean(hours),
#'   ran.gen = anti_each(simulate, 1000)
#' )
#' anti_summary(c(b$t) - b$t0, probs = NULL)
anti_each <- function(f, n, k = NULL, coupling = "leading", seed = NULL,
                      ignore_set_seed = FALSE) {
  check_function(f, "f")
  n <- check_whole(n, "n", 1, limits$runs)
  coupling <- as_coupling(coupling, "leading")
  groups <- replicate_design(n, if (!is.null(k)) check_k(k, coupling))
  each <- list2env(parent = emptyenv(), list(
    f = f, n = n, sizes = group_sizes(groups), coupling = coupling,
    key = if (!is.null(seed)) random_key(seed), sets = 0, done = 0,
    ignore_set_seed = check_flag(ignore_set_seed, "ignore_set_seed"),
    token = cpp_token(), process = Sys.getpid(), inputs = input_watch(f)
  ))
  each_function(each)
}

# The returned function names `f`, and holds it in its own environment. That
# lets a parallel framework find what `f` needs, and send it to the workers.
each_function <- function(each) {
  f <- each$f
  wrapper <- like(f, function(frame, arguments, caller) {
    call_each(each, frame, arguments)
  })
  environment(wrapper) <- list2env(list(.each = f), parent = globalenv())
  body(wrapper) <- call("{", quote(.each), body(wrapper))
  wrapper
}

call_each <- function(each, frame, arguments) {
  if (!cpp_is_original(each$token) || each$process != Sys.getpid()) {
    become_copy(each)
  }
  given <- eval(as.call(c(list, arguments)), frame)
  changed <- changed_inputs(each$inputs, given)
  if (length(changed) > 0) tell_of_new_inputs(each, changed)
  if (length(changed) > 0 || each$done %in% c(0, each$n)) start_set(each)
  study <- each$study
  design <- study$design
  run <- each$done <- each$done + 1
  stage <- sum(design$stages < run) + 1
  if (stage > length(study$plans)) {
    if (stage > 1) end_stage(study, stage - 1)
    start_stage(study, stage)
    each$batch <- batches_of(design, stage, study$plan, run - 1, run)[[1]]
  }
  batch <- replace(each$batch, "first", run)
  study$program$f <- each_call(frame, arguments)
  study$rerun <- counting_back(study$program, given, each$inputs$steps, run)
  remember(study, run - 1, FALSE)
  # A plan is made from the calls in their order, so even a call that fails must
  # have an entry.
  if (batch$observes) study$parts[[run]] <- list(values = list(NULL))
  part <- run_once(study$program, design, batch, sys.frames())
  if (batch$observes) study$parts[[run]]$records <- part$records
  studies$last$count <- run
  if (run == min(3, each$n) && !isTRUE(each$has_told)) {
    each$has_told <- TRUE
    tell_of_coupling(part$notes, "`f`", "call", varied = TRUE)
  }
  part$values[[1]]
}

each_call <- function(frame, arguments, ...) {
  as.function(list(as.call(c(quote(.each), arguments))), frame)
}

# For anti_rerun(). The calls of a set differ only in their counters, so any
# call's arguments follow from those `given` to the `last`.
counting_back <- function(program, given, steps, last) {
  force(list(program, last))
  counters <- which(unlist(steps[seq_along(given)]) != 0)
  if (length(counters) == 0) return(NULL)
  function(replicate) {
    calls <- as.integer(last - replicate)
    for (i in counters) given[[i]] <- given[[i]] - calls * steps[[i]]
    home <- parent.env(environment(program$f))
    wrapper <- like(home$.each, each_call)
    environment(wrapper) <- home
    program$f <- do.call(wrapper, given, quote = TRUE)
    program
  }
}

run_once <- function(program, design, batch, frames) {
  run <- function(spec) cpp_run_once(spec, design, batch, as.list(frames))
  with_child_seed(
    design$key, batch$first,
    with_coupling(program, design$method, design$kinds, run, masked = FALSE),
    usable_kinds(design$kinds)
  )
}

become_copy <- function(each) {
  each$token <- cpp_token()
  each$process <- Sys.getpid()
  each$key <- cpp_unrepeatable_key()
  each$is_copy <- TRUE
  each$done <- 0
}

start_set <- function(each) {
  each$sets <- each$sets + 1
  each$done <- 0
  key <- if (!is.null(each$key)) {
    with_child_seed(each$key, each$sets, random_key(NULL))
  }
  design <- run_design(each$sizes, 1, each$coupling, key, singly = TRUE)
  # There are no outcomes to learn from, so stop learning after the first group.
  design$learning <- utils::head(design$learning, 3)
  home <- list2env(list(f = each$f), parent = baseenv())
  program <- list(
    code = as.function(list(quote(f)), home),
    body = NULL, ignore_set_seed = each$ignore_set_seed
  )
  each$study <- new_study(program, design, c)
}
