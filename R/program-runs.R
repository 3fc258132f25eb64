# Runs a program many times, here or on workers, each time from the same
# workspace.

# A program is run as a function `f` of no arguments, whose environment is the
# caller's. With `in_place`, it runs in that environment itself, as a script
# would.
new_program <- function(body, caller, in_place, ignore_set_seed) {
  list(
    f = as.function(list(body), caller), body = body,
    home = if (in_place) caller,
    ignore_set_seed = check_flag(ignore_set_seed, "ignore_set_seed")
  )
}

# Outside the global environment, R would not compile a script's loops.
script_runner <- function(code, home) {
  if (any(c("for", "while", "repeat") %in% all.names(code))) {
    code <- compiler::compile(code, home, list(suppressAll = TRUE))
  }
  function() eval(code, home)
}

# Returns the `values` of the runs, and `notes` for tell_of_coupling(). Each
# worker calls check(value, run) on its first value.
run_program <- function(program, design, check) {
  stages <- seq_along(design$stages)
  runs <- design$stages[length(stages)]
  # The two runs that show a program's shape need the caller's own workspace.
  here <- runs == 1 | !has_plan() | design$leads & stages <= 2
  work <- with_progress(function(report) {
    tell <- if (!is.null(report)) function(done) report(done / runs)
    work <- list()
    if (any(here)) {
      local <- with_runner(program, design, check, tell, function(run) {
        run_stages(work, stages[here], program, design, run)
      })
      work <- c(local$value, list(changes = list(local$changes)))
    }
    if (all(here)) return(work)
    run_on_workers(work, stages[!here], program, design, check, tell)
  })
  runs <- joined_runs(work$parts)
  check_runs_differ(runs, program)
  tell_of_changes(work$changes)
  runs
}

run_on_workers <- function(work, stages, program, design, check, tell) {
  # A value may hold a seed, which works only if R knows our generator.
  with_generator(design$kinds, identity)
  needs <- with_child_seed(design$key, 0, needs_of_code(program$f))
  program$options <- needs$options
  changes <- work$changes
  work <- run_stages(work, stages, program, design, function(batches) {
    counts <- vapply(batches, `[[`, 0, "count")
    report <- if (!is.null(tell)) {
      function(share) tell(batches[[1]]$first - 1 + share * sum(counts))
    }
    shares <- share_parts(
      length(batches), worker_task(program, design, check, batches), FALSE,
      needs$functions, needs$globals, report
    )
    changes <<- c(changes, lapply(shares, `[[`, "changes"))
    do.call(c, lapply(shares, `[[`, "value"))
  })
  list(parts = work$parts, changes = changes)
}

# A function of its own, so that workers are sent nothing else. All batches
# have the same plan, which is sent once.
worker_task <- function(program, design, check, batches) {
  force(list(program, design, check))
  plan <- batches[[1]]$plan
  batches <- lapply(batches, replace, "plan", list(NULL))
  function(indices, report) {
    saved <- options(as.list(program$options))
    on.exit(options(saved[names(program$options)]))
    with_runner(program, design, check, report, function(run) {
      run(lapply(batches[indices], replace, "plan", list(plan)))
    })
  }
}

joined_runs <- function(parts) {
  list(
    values = do.call(c, lapply(parts, `[[`, "values")),
    notes = join_results(lapply(parts, `[[`, "notes"))
  )
}

# Calls action(run), where run(batches) gives a part of the result for each
# batch. Returns its `value`, and the `changes` to the workspace that were
# undone. tell(n) is called when the first n runs are known to be done.
with_runner <- function(program, design, check, tell, action) {
  home <- environment(program$f)
  if (!is.null(program$home)) program$f <- script_runner(program$body, home)
  in_workspace <- function(spec) {
    with_workspace(home, function(workspace) {
      value <- action(batch_runner(spec, workspace, design, check, tell))
      check_not_overwritten(workspace)
      value
    })
  }
  done <- with_child_seed(
    design$key, 0,
    with_coupling(program, design$method, design$kinds, in_workspace),
    usable_kinds(design$kinds)
  )
  list(value = done$value, changes = surprising_changes(done$undone, program))
}

batch_runner <- function(spec, workspace, design, check, tell) {
  attached <- search()
  first <- NULL
  run_one <- function(batch) {
    if (!is.null(tell)) tell(batch$first - 1)
    # Without our generator, the runs draw from R's.
    if (is.null(spec$binding)) {
      set.seed(cpp_child_seeds(design$key, batch$first))
    }
    part <- run_batch(spec, workspace, design, batch)
    if (!identical(search(), attached)) detach_added(attached)
    if (is.null(first)) {
      first <<- part
      check_not_watched(part$values[[1]], workspace)
      check(part$values[[1]], batch$first)
      check_not_overwritten(workspace)
    } else if (batch$first == 2 && first$notes$draws == 0) {
      check_runs_differ(joined_runs(list(first, part)), spec)
    }
    part
  }
  function(batches) lapply(batches, run_one)
}

run_batch <- function(spec, workspace, design, batch) {
  engine <- function(context) {
    cpp_run_program(spec, design, batch, workspace$pointer, context)
  }
  keeping_handlers_notes(
    workspace, reporting_known_place("`expr`", engine, has_own_class)
  )
}

are_all_same <- function(values) {
  if (length(values) == 1) return(TRUE)
  first <- without_environments(values[[1]])
  for (value in values[-1]) {
    if (!identical(without_environments(value), first)) return(FALSE)
  }
  TRUE
}

# Runs that end on one seed with one value have been made the same by it.
check_runs_differ <- function(runs, program) {
  seed <- unique(runs$notes$shared_seed)
  if (length(seed) > 1 || is.na(seed) || length(runs$values) < 2) return()
  if (!are_all_same(runs$values)) return()
  abort(
    "`expr` calls `set.seed()` with a fixed seed, which makes all runs the ",
    "same. ",
    if (program$ignore_set_seed) {
      "It saves the old seed first, so it is obeyed. Give it a new seed in "
    } else {
      paste0(
        "If it simulates data under that seed, simulate them beforehand. Then ",
        "set `ignore_set_seed = TRUE`, and use `seed` to repeat the result. ",
        "Or give it a new seed in "
      )
    },
    "each run, such as `sample.int(1e9, 1)`."
  )
}

# The bytes of a value, with no environment. A fit's formula has one for each
# run.
without_environments <- function(value) {
  serialize(value, NULL, refhook = function(env) "")
}
