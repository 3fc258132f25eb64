#' Recover or repeat the replicates of a study
#'
#' After an error or an interrupt, `anti_finished()` gives the replicates that
#' were finished. `anti_rerun()` runs one replicate again, alone and with the
#' same draws, so that you can debug it.
#'
#' Both take the last study of [anti_replicate()], [anti_loop()] or
#' [anti_each()]. `anti_last()` gives that study, so that you can keep it while
#' others run. It holds no replicates once it has run to its end.
#'
#' A `for` loop keeps its results in your own variables, and the results of
#' `anti_each()` are kept by whatever calls it. Under a `future::plan()`, the
#' replicates that workers had not yet handed back are lost. That is about the
#' last 10 seconds' work, or the last twentieth of a longer study.
#'
#' `anti_rerun()` uses your functions and variables as they are now, and leaves
#' them so. In a grid of conditions, set the condition's variables first. You
#' may add `browser()` to a function, or use `debugonce()`. The draws stay the
#' same as long as the code that makes them does.
#'
#' @param replicate The number of a replicate, as an error's message gives it.
#' @param study The result of `anti_last()`.
#' @return `anti_finished()` gives a shorter result of `anti_replicate()`, or a
#'   list of a loop's values. [anti_summary()] takes both.
#'
#'   `anti_rerun()` gives the replicate's value. For a `for` loop, that is a
#'   list of the variables that its code assigns.
#' @export
#' @examples
#' slope <- function() {
#'   x <- rbinom(9, 1, 0.5)
#'   if (all(x == x[1])) stop("only one arm")
#'   cov(x, rnorm(9, x)) / var(x)
#' }
#' try(anti_replicate(2000, slope(), seed = 1))
#' done <- anti_finished()
#' try(anti_rerun(length(done) + 1))
anti_finished <- function(study = anti_last()) {
  check_study(study)
  if (is.null(study$as_result)) {
    abort(
      "This study holds no replicates. ",
      if (isTRUE(study$is_complete)) {
        "It ran to its end, and returned them."
      } else {
        "Those that finished are where your loop stored them."
      }
    )
  }
  values <- study$finished
  if (length(values) == 0) list() else study$as_result(values)
}

#' @rdname anti_finished
#' @export
anti_rerun <- function(replicate, study = anti_last()) {
  check_study(study)
  design <- study$design
  begun <- c(0, design$stages)[length(study$plans) + 1]
  replicate <- check_whole(replicate, "replicate", 1, begun)
  stage <- sum(design$stages < replicate) + 1
  plan <- study$plans[[stage]]
  last <- studies$last
  on.exit(studies$last <- last)
  program <- if (is.null(study$rerun)) study$program else study$rerun(replicate)
  alone <- new_study(program, design, c)
  with_runner(alone, NULL, NULL, function(run, workspace) {
    run(batches_of(design, stage, plan, replicate - 1, replicate))
  })
  alone$parts[[1]]$values[[1]]
}

#' @rdname anti_finished
#' @export
anti_last <- function() {
  studies$last %||% abort("No study has run since the package was loaded.")
}

studies <- new.env(parent = emptyenv())

# A study's `rerun`, if it has one, gives the program that repeats a replicate.
for_any_replicate <- function(program) {
  force(program)
  function(replicate) program
}

check_study <- function(study) {
  if (!inherits(study, "anti_last")) {
    refuse("study", "the result of `anti_last()`", study)
  }
}

#' @export
print.anti_last <- function(x, ...) {
  warn_of_dots(..., .allowed = print_arguments)
  cat("A study with ", counted(x$count, "finished replicate"), "\n", sep = "")
  invisible(x)
}

# Evaluates `code`, which runs the `study`. However that ends, the study becomes
# the one that anti_last() gives. as_result(values) puts finished values in the
# form that the user gets.
remembering <- function(study, as_result, code) {
  began <- proc.time()[["elapsed"]]
  is_complete <- FALSE
  on.exit({
    values <- c(values_of_parts(study$parts), study$last_values)
    remember(study, length(values), is_complete)
    if (!is_complete && !is.null(as_result)) {
      keep_finished(values, as_result)
      if (proc.time()[["elapsed"]] - began > 5) tell_of_finished(values)
    }
  })
  force(code)
  is_complete <- TRUE
  code
}

remember <- function(study, count, is_complete) {
  studies$last <- structure(class = "anti_last", list(
    program = study$program, rerun = study$rerun, design = study$design,
    plans = study$plans, count = count, is_complete = is_complete
  ))
}

keep_finished <- function(values, as_result) {
  studies$last[c("finished", "as_result")] <- list(values, as_result)
}

tell_of_finished <- function(values) {
  inform(
    "`anti_finished()` has the ", counted(length(values), "replicate"),
    " that finished. `anti_rerun()` runs any one again."
  )
}
