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

# `runs` are dealt into `groups` whose sizes differ by at most one. They are
# shared among workers, and their progress is shown, in batches of size `batch`.
run_design <- function(runs, groups, batch, coupling, seed) {
  k <- ceiling(runs / groups)
  list(
    runs = runs, groups = groups, batch = batch, k = k,
    method = coupling$method, steps = coupling_steps(coupling, max(k, 2)),
    key = random_key(seed), kinds = RNGkind()
  )
}

# Returns the `values` of the runs, and `notes` for tell_of_coupling(). Each
# worker calls check(value, run) on its first value.
run_program <- function(program, design, check) {
  batches <- ceiling(design$runs / design$batch)
  needs <- if (batches > 1 && has_plan()) {
    # A value may hold a seed, which works only if R knows our generator.
    with_generator(design$kinds, identity)
    with_child_seed(design$key, 0, needs_of_code(program$f))
  }
  program$options <- needs$options
  shares <- map_parts(
    batches, batch_runner(program, design, check), FALSE, needs$functions,
    globals = needs$globals
  )
  parts <- do.call(c, lapply(shares, `[[`, "parts"))
  runs <- joined_runs(parts)
  check_runs_differ(runs, program)
  tell_of_changes(lapply(shares, `[[`, "changes"))
  runs
}

joined_runs <- function(parts) {
  list(
    values = do.call(c, lapply(parts, `[[`, "values")),
    notes = join_results(lapply(parts, `[[`, "notes"))
  )
}

# A function of its own, so that workers are sent nothing else.
batch_runner <- function(program, design, check) {
  force(list(program, design, check))
  function(batches, report) {
    if (length(program$options) > 0) {
      saved <- options(program$options)
      on.exit(options(saved))
    }
    home <- environment(program$f)
    if (!is.null(program$home)) program$f <- script_runner(program$body, home)
    run <- function(spec) {
      with_workspace(home, function(workspace) {
        run_batches(spec, workspace, design, batches, report, check)
      })
    }
    done <- with_child_seed(
      design$key, 0, with_coupling(program, design$method, design$kinds, run),
      usable_kinds(design$kinds)
    )
    list(parts = done$value, changes = surprising_changes(done$undone, program))
  }
}

# The first two runs go singly, so that mistakes are found at once.
run_batches <- function(spec, workspace, design, batches, report, check) {
  starts <- (batches - 1) * design$batch + 1
  last <- min(max(batches) * design$batch, design$runs)
  firsts <- union(starts[1] + 0:2, starts)
  firsts <- firsts[firsts <= last]
  counts <- diff(c(firsts, last + 1))
  attached <- search()
  parts <- vector("list", length(firsts))
  for (i in seq_along(parts)) {
    if (!is.null(report)) report((firsts[i] - starts[1]) / sum(counts))
    # Without our generator, the runs draw from R's.
    if (is.null(spec$binding) && firsts[i] %in% starts) {
      set.seed(cpp_child_seeds(design$key, firsts[i]))
    }
    parts[[i]] <- run_batch(spec, workspace, design, firsts[i], counts[i])
    if (!identical(search(), attached)) detach_added(attached)
    if (i == 1) {
      check_not_watched(parts[[1]]$values[[1]], workspace)
      check(parts[[1]]$values[[1]], firsts[1])
    }
    if (i == 2 && parts[[1]]$notes$draws == 0) {
      check_runs_differ(joined_runs(parts[1:2]), spec)
    }
    if (i == 1 || i == length(parts)) check_not_overwritten(workspace)
  }
  parts
}

run_batch <- function(spec, workspace, design, first, count) {
  engine <- function(context) {
    cpp_run_program(spec, design, first, count, workspace$pointer, context)
  }
  keeping_handlers_notes(
    workspace, reporting_known_place("`expr`", engine, has_own_class)
  )
}

are_all_same <- function(values) {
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
