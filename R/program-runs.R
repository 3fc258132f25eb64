# Runs a program many times, here or on workers, each time from the same
# workspace.

# `runs` are dealt into `groups` whose sizes differ by at most one. R's own
# generator is seeded, and the workspace checked, once for each `batch` of runs.
run_design <- function(runs, groups, batch, coupling, seed) {
  k <- ceiling(runs / groups)
  list(
    runs = runs, groups = groups, batch = batch, k = k,
    method = coupling$method, steps = coupling_steps(coupling, max(k, 2)),
    key = random_key(seed), kinds = RNGkind()
  )
}

# Returns the value of each run. check(value, run) sees that of a worker's
# first.
run_program <- function(program, design, check = function(value, run) NULL) {
  search <- search_program(program)
  batches <- ceiling(design$runs / design$batch)
  sent <- batches > 1 && has_plan()
  globals <- if (sent) program_globals(search)
  program$options <- if (sent) program_options(search)
  parts <- map_parts(
    batches, batch_runner(program, if (!sent) search, design, check), FALSE,
    c(lapply(own_visits(search), `[[`, "f"), globals),
    globals = globals
  )
  parts <- unlist(parts, recursive = FALSE)
  for (i in seq_along(parts)[-1]) check_seeds_differ(parts[[i - 1]], parts[[i]])
  if (any(vapply(parts, `[[`, NA, "used_r_generator"))) {
    tell_uncoupled("`expr`", "runs", search)
  }
  do.call(c, lapply(parts, `[[`, "values"))
}

# A function of its own, so that workers are sent nothing else. They search the
# code for themselves, since they have their own copies of it.
batch_runner <- function(program, search, design, check) {
  force(list(program, search, design, check))
  function(batches, report) {
    if (length(program$options) > 0) {
      saved <- options(program$options)
      on.exit(options(saved))
    }
    search <- search %||% search_program(program)
    runner <- new_runner(program, search, design)
    parts <- vector("list", length(batches))
    holding_conditions(for (i in seq_along(batches)) {
      if (!is.null(report)) report((i - 1) / length(batches))
      outermost <- i %in% c(1, length(batches))
      parts[[i]] <- run_batch(runner, batches[i], outermost)
      if (i == 1) {
        check_not_restored(parts[[1]]$values[[1]], runner)
        check(parts[[1]]$values[[1]], parts[[1]]$first)
      }
      if (i == 2) check_seeds_differ(parts[[1]], parts[[2]])
      if (outermost) check_not_overwritten(runner)
    })
    parts
  }
}

new_runner <- function(program, search, design) {
  used <- used_names(search)
  snapshot <- with_fixed_seed(snapshot_workspace(environment(program$f), used))
  size <- sum(lengths(lapply(snapshot, `[[`, "names")))
  list2env(list(
    spec = couple_program(program, search), search = search, design = design,
    snapshot = snapshot, copies = copy_data(snapshot, used),
    careful = size <= 200 || any(c("<<-", "assign") %in% used)
  ), parent = emptyenv())
}

# To check a large workspace after every cheap run would take longer than the
# runs. So if the code shows no sign of changing it, it is checked after a
# batch. If it did change, the batch is run again with care, as are all later
# ones.
run_batch <- function(runner, batch, check_functions) {
  design <- runner$design
  first <- (batch - 1) * design$batch + 1
  count <- min(design$batch, design$runs - first + 1)
  attached <- search()
  on.exit(detach_data(attached))
  part <- with_child_seed(design$key, batch, kinds = design$kinds, restoring(
    runner$snapshot,
    {
      before <- r_seed()
      values <- reporting_place("`expr`", function(context) {
        between <- if (runner$careful) runner$snapshot else list()
        cpp_run_program(runner$spec, design, first, count, between, context)
      })
      if (!is.null(runner$search$refusal)) {
        runs <- paste(unique(c(first, first + count - 1)), collapse = " to ")
        abort("`expr` failed in run ", runs, ": ", runner$search$refusal)
      }
      if (check_functions || count == 1) {
        check_unchanged(
          runner$search, "Assign it before the run.", runner$spec$stand_ins
        )
      }
      list(
        values = values, first = first, last_seed = r_seed(),
        used_r_generator = !identical(before, r_seed()),
        changed = length(cpp_restore(runner$snapshot)) > 0
      )
    }
  ))
  if (runner$careful || count == 1 || !part$changed) return(part)
  runner$careful <- TRUE
  run_batch(runner, batch, check_functions)
}

# What attach() has put on the search path. Packages may stay.
detach_data <- function(before) {
  repeat {
    now <- search()
    added <- !now %in% before | duplicated(now) & length(now) > length(before)
    added <- now[added & !startsWith(now, "package:")]
    if (length(added) == 0) return()
    detach(added[1], character.only = TRUE)
  }
}

# The caller's handlers may keep notes in the workspace. So they hear of
# warnings and errors only when it has been restored for the last time.
holding_conditions <- function(code) {
  held <- list()
  hold <- function(condition) {
    held[[length(held) + 1]] <<- condition
    tryInvokeRestart("muffleWarning")
  }
  failure <- tryCatch(
    withCallingHandlers(code, warning = hold),
    error = identity
  )
  for (condition in held) warning(condition)
  if (inherits(failure, "error")) stop(failure)
}

# Each batch starts from its own seed, so only a set.seed() makes two end alike.
check_seeds_differ <- function(earlier, later) {
  if (is.null(later$last_seed)) return()
  if (!identical(earlier$last_seed, later$last_seed)) return()
  abort(
    "`expr` set R's seed, in run ", big(later$first), " as in run ",
    big(earlier$first), ", and did not put it back. That makes the runs the ",
    "same. It happens in code that cannot be changed from here, such as a ",
    "method or compiled code. Remove that `set.seed()`, or give it a new seed ",
    "in each run, such as `sample.int(1e9, 1)`."
  )
}

check_not_restored <- function(value, runner) {
  if (!is.object(value) || !is.environment(value)) return()
  is_value <- function(frame) identical(frame$env, as.environment(value))
  if (any(vapply(runner$snapshot, is_value, NA))) {
    abort(
      "`expr` returns an object of your workspace, which is put back as it ",
      "was after each run. Make or clone the object inside `expr`, or return ",
      "its values."
    )
  }
}

# data.table and compiled code can change an object in place, with no
# assignment. Only a copy can show that, or undo it.
copy_data <- function(snapshot, used) {
  unlist(recursive = FALSE, lapply(snapshot, function(frame) {
    data <- frame$values[intersect(names(frame$values), used)]
    data <- Filter(function(x) is.atomic(x) || is.list(x), data)
    Map(function(name, x) {
      copy <- if (inherits(x, "data.table")) data.table::copy else unshared
      list(env = frame$env, name = name, value = x, copy = copy(x))
    }, as.character(names(data)), data)
  }))
}

check_not_overwritten <- function(runner) {
  changed <- Filter(function(item) {
    !identical(item$value, item$copy) &&
      !identical(unshared(item$value), unshared(item$copy))
  }, runner$copies)
  if (length(changed) == 0) return()
  for (item in changed) assign(item$name, item$copy, item$env)
  abort(
    "`expr` changes ", listing(ticked(names(changed))), " in place, as ",
    "data.table and compiled code can, so each run would start from what the ",
    "last one left. The old values are back. Work on a copy inside `expr`."
  )
}
