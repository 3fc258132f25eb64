# Runs a program many times, here or on workers.

# A program is run as a function `f` of no arguments, whose environment is the
# caller's. With `in_place`, it runs in that environment itself, as a script
# would.
new_program <- function(body, caller, in_place, ignore_set_seed) {
  code <- as.function(list(body), caller)
  list(
    f = code, code = code, body = body, home = if (in_place) caller,
    ignore_set_seed = check_flag(ignore_set_seed, "ignore_set_seed")
  )
}

has_loop <- function(code) any(c("for", "while", "repeat") %in% all.names(code))

# Outside the global environment, R would not compile a script's loops.
compiled_if_loops <- function(code, home) {
  if (!has_loop(code)) return(code)
  compiler::compile(code, home, list(suppressAll = TRUE))
}

script_runner <- function(code, home) {
  code <- compiled_if_loops(code, home)
  function() eval(code, home)
}

# A study gathers the `parts` that its batches give, and the `plans` of its
# stages. Each worker calls check(value, run) on its first value. After each
# stage, may_stop(study) says whether that is enough.
new_study <- function(program, design, check, may_stop = NULL) {
  list2env(parent = emptyenv(), list(
    program = program, design = design, check = check, may_stop = may_stop,
    parts = list(), plans = list()
  ))
}

# Returns the `values` of the runs, and `notes` for tell_of_coupling(). With a
# `guard`, they are the passes of a loop, whose assignments stay.
run_study <- function(study, guard = NULL) {
  runs <- max(study$design$stages)
  with_progress(function(report) {
    tell <- if (!is.null(report)) function(done) report(done / runs)
    left <- run_here(study, guard, tell)
    if (length(left) > 0) run_on_workers(study, left, tell)
  })
  joined_runs(study$parts)
}

# Runs stages in this process, and returns those that are left for workers. The
# first runs show a program's shape, and whether a loop assigns anything, so
# they need the caller's own workspace.
run_here <- function(study, guard, tell) {
  stages <- seq_along(study$design$stages)
  may_share <- has_plan() && max(study$design$stages) > 1
  left <- if (may_share) stages[stages > study$design$singles]
  if (length(left) == length(stages)) return(left)
  changes <- with_runner(study, tell, guard, function(run, workspace) {
    run_stage <- function(stage, plan) {
      run(batches_of(study$design, stage, plan))
    }
    run_stages(study, setdiff(stages, left), run_stage)
    if (length(left) > 0 && must_stay_here(workspace)) {
      run_stages(study, left, run_stage)
      left <<- NULL
    }
  })
  study$changes <- list(changes)
  left
}

must_stay_here <- function(workspace) {
  stays <- !is.null(workspace$carried) && cpp_carries_any(workspace$carried)
  if (stays) {
    inform(
      "The loop assigns variables, which workers could not do. So it runs in ",
      "this process. To use the future plan, let a function return the results."
    )
  }
  stays
}

# The runs go out in rounds, so that an error or an interrupt loses little. The
# clock decides their length, which has no effect on the result.
run_on_workers <- function(study, stages, tell) {
  design <- study$design
  program <- study$program
  # A worker's value may hold a saved seed, which can be used here only if R has
  # found our generator.
  with_generator(design$kinds, identity)
  needs <- with_child_seed(design$key, 0, {
    # A loop's arguments may hold functions too.
    if (!is.null(program$arguments)) {
      assign(".arguments", program$arguments(), environment(program$code))
    }
    needs_of_code(program$code)
  })
  program$options <- needs$options
  workers <- min(future::nbrOfWorkers(), 100)
  now <- function() proc.time()[["elapsed"]]
  began <- now()
  runs_per_worker <- 1

  run_round <- function(batches, done, last) {
    report <- if (!is.null(tell)) function(x) tell(done + x * (last - done))
    task <- worker_task(program, design, study$check, batches)
    results <- share_parts(
      length(batches), task, FALSE, needs$functions, needs$globals, report
    )
    study$changes <- c(study$changes, lapply(results, `[[`, "changes"))
    study$parts <- c(study$parts, flattened(lapply(results, `[[`, "parts")))
  }
  run_stages(study, stages, function(stage, plan) {
    done <- c(0, design$stages)[stage]
    while (done < design$stages[stage]) {
      last <- min(done + runs_per_worker * workers, design$stages[stage])
      start <- now()
      batches <- batches_of(design, stage, plan, done, last, 4 * workers)
      run_round(batches, done, last)
      seconds <- max(10, (now() - began) / 20)
      pace <- (last - done) / workers / max(now() - start, 1e-3)
      runs_per_worker <<- ceiling(seconds * pace)
      done <- last
    }
  })
}

# The task is made in a function of its own, so that workers are sent nothing
# else. All batches have the same plan, which is sent once.
worker_task <- function(program, design, check, batches) {
  force(list(program, design, check))
  plan <- batches[[1]]$plan
  batches <- lapply(batches, replace, "plan", list(NULL))
  function(indices, report) {
    saved <- options(as.list(program$options))
    on.exit(options(saved[names(program$options)]))
    study <- new_study(program, design, check)
    changes <- with_runner(study, report, NULL, function(run, workspace) {
      run(lapply(batches[indices], replace, "plan", list(plan)))
    })
    list(parts = study$parts, changes = changes)
  }
}

values_of_parts <- function(parts) do.call(c, lapply(parts, `[[`, "values"))

joined_runs <- function(parts) {
  list(
    values = values_of_parts(parts),
    notes = join_results(lapply(parts, `[[`, "notes"))
  )
}

# Calls action(run, workspace), where run(batches) adds a part to the study for
# each batch. Returns the changes to the workspace that were undone. tell(n) is
# called when the first n runs are known to be done.
with_runner <- function(study, tell, guard, action) {
  program <- study$program
  design <- study$design
  home <- environment(program$code)
  if (!is.null(program$home) && !isTRUE(program$is_numbered)) {
    program$f <- script_runner(program$body, home)
  }
  in_workspace <- function(spec) {
    with_workspace(home, guard = guard, function(workspace) {
      cpp_touch(program$inputs)
      action(batch_runner(spec, workspace, study, tell), workspace)
      check_not_overwritten(workspace)
    })
  }
  done <- with_child_seed(
    design$key, 0,
    with_coupling(program, design$method, design$kinds, in_workspace),
    usable_kinds(design$kinds)
  )
  surprising_changes(done$undone, program)
}

batch_runner <- function(spec, workspace, study, tell) {
  design <- study$design
  attached <- search()
  first <- NULL
  run_one <- function(batch) {
    if (!is.null(tell)) tell(batch$first - 1)
    # Without our generator, the runs draw from R's.
    if (is.null(spec$binding)) {
      set.seed(cpp_child_seeds(design$key, batch$first))
    }
    on.exit(study$last_values <- workspace$finished)
    part <- run_batch(spec, workspace, design, batch)
    study$parts[[length(study$parts) + 1]] <- part
    if (!identical(search(), attached)) detach_added(attached)
    if (is.null(first)) {
      first <<- part
      check_not_watched(part$values[[1]], workspace)
      study$check(part$values[[1]], batch$first)
      check_not_overwritten(workspace)
    } else if (batch$first == 2 && first$notes$draws == 0) {
      check_runs_differ(joined_runs(list(first, part)), study$program)
    }
  }
  function(batches) for (batch in batches) run_one(batch)
}

run_batch <- function(spec, workspace, design, batch) {
  engine <- function(context) {
    cpp_run_program(spec, design, batch, workspace, context)
  }
  is_kept <- function(e) spec$keeps_errors || has_own_class(e)
  keeping_handlers_notes(
    workspace, reporting_known_place("`expr`", engine, is_kept)
  )
}

# For runs that each start from the same workspace.
run_program <- function(study) {
  runs <- run_study(study)
  check_runs_differ(runs, study$program)
  tell_of_changes(study$changes)
  runs
}

are_all_same <- function(values) {
  if (length(values) == 1) return(TRUE)
  first <- without_environments(values[[1]])
  for (value in values[-1]) {
    if (!identical(without_environments(value), first)) return(FALSE)
  }
  TRUE
}

# If all runs end on the same seed and give the same value, set.seed() has made
# them the same.
check_runs_differ <- function(runs, program) {
  seed <- unique(runs$notes$shared_seed)
  if (length(seed) > 1 || is.na(seed) || length(runs$values) < 2) return()
  if (isTRUE(program$is_valueless) || !are_all_same(runs$values)) return()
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

# The bytes of a value, leaving out its environments. A fit's formula has a new
# environment in each run, which would make equal fits differ.
without_environments <- function(value) {
  serialize(value, NULL, refhook = function(env) "")
}
