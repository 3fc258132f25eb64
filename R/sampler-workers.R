# Spreads groups or replicates over the workers of a future plan.

# A plan cannot have been set without loading future, which is slow to load.
has_plan <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
}

# Calls run(settings) on parts of the groups and joins the parts' results.
# With `singly`, each group is a part of its own. `functions` are the user's
# that `run` calls.
run_groups <- function(run, settings, singly = FALSE, functions = list()) {
  run_part <- group_runner(run, settings)
  parts <- map_parts(
    settings$groups, run_part, singly, functions, isTRUE(settings$local)
  )
  result <- join_results(lapply(parts, function(x) x[names(x) != "state"]))
  result$state <- do.call(c, lapply(parts, `[[`, "state"))
  result
}

# The parts are nested lists of one shape. Each vector in them is joined with
# its counterparts.
join_results <- function(parts) {
  if (length(parts) == 1) return(parts[[1]])
  if (!is.list(parts[[1]])) return(do.call(c, parts))
  do.call(Map, c(function(...) join_results(list(...)), parts))
}

# A function of its own, so that the closure sent to workers holds only `run`
# and `settings`.
group_runner <- function(run, settings) {
  force(run)
  force(settings)
  function(groups, report) {
    settings$first_group <- groups[1] - 1
    settings$groups <- length(groups)
    settings["state"] <- list(settings$state[groups])
    settings$simd <- simd_path()
    settings["progress"] <- list(report)
    run(settings)
  }
}

# Calls task(indices, report) on consecutive parts of 1:n, in order.
map_parts <- function(n, task, singly, functions, local = FALSE) {
  with_progress(function(report) {
    if (n == 1 || local || !has_plan()) {
      return(run_parts(seq_len(n), task, singly, report))
    }
    share_parts(n, task, singly, functions, list(), report)
  })
}

# Workers get the `globals`, and those that the user's `functions` need.
share_parts <- function(n, task, singly, functions, globals, report) {
  workers <- min(n, future::nbrOfWorkers(), 100)
  shares <- split(seq_len(n), ceiling(seq_len(n) * workers / n))
  needs <- needs_of(functions, as.list(globals))
  # After an error or an interrupt here, this file tells the workers to stop.
  stop_file <- tempfile("antithetic-stop-")
  on.exit(file.create(stop_file, showWarnings = FALSE))
  packages <- if (any(vapply(functions, is.function, NA))) packages_in_use()
  futures <- lapply(shares, function(share) {
    job <- list(
      run_share, share, task, singly, simd_path(), stop_file, packages
    )
    future::future(
      quote(eval(as.call(.antithetic_job))),
      substitute = FALSE, seed = NULL, packages = needs$packages,
      envir = globalenv(),
      globals = c(needs$globals, list(.antithetic_job = job))
    )
  })
  parts <- collect(unname(futures), report)
  on.exit()
  parts
}

# Takes each result as it arrives, so that a failure is seen at once.
collect <- function(futures, report) {
  parts <- vector("list", length(futures))
  waiting <- seq_along(futures)
  while (length(waiting) > 0) {
    if (!is.null(report)) report(1 - length(waiting) / length(futures))
    ready <- Filter(function(i) future::resolved(futures[[i]]), waiting)
    parts[ready] <- lapply(futures[ready], future::value)
    waiting <- setdiff(waiting, ready)
    if (length(ready) == 0) Sys.sleep(0.005)
  }
  do.call(c, parts)
}

run_parts <- function(indices, task, singly, report) {
  if (!singly) return(list(task(indices, report)))
  lapply(seq_along(indices), function(i) {
    if (is.null(report)) return(task(indices[i], NULL))
    report((i - 1) / length(indices))
    task(indices[i], function(part) report((i - 1 + part) / length(indices)))
  })
}

# Runs on a worker. It uses the caller's instruction set if it has it, so that
# rounding is the same. It looks for `stop_file` whenever it would report
# progress; a worker on another machine never sees the file, and runs on.
run_share <- function(indices, task, singly, simd, stop_file, packages) {
  if (!is.null(packages)) use_packages(packages)
  saved <- options(antithetic.simd = if (simd %in% cpp_simd_paths()) simd)
  on.exit(options(saved))
  heeding_warn_option(run_parts(indices, task, singly, function(fraction) {
    if (file.exists(stop_file)) abort("The run was stopped by its caller.")
  }))
}

# future muffles each warning in order to pass it on, so under
# `options(warn = 2)` none would become an error. The error is raised as the
# warning ends, where the code's own handlers are still in place.
heeding_warn_option <- function(code) {
  withCallingHandlers(code, warning = function(w) {
    if (getOption("warn") < 2 || is.null(findRestart("muffleWarning"))) return()
    text <- gettextf(
      "(converted from warning) %s", conditionMessage(w),
      domain = "R"
    )
    on_exit_from(sys.frame(-1), function() {
      stop(simpleError(text, conditionCall(w)))
    })
    invokeRestart("muffleWarning")
  })
}

# The order of the attached packages decides what a name means. Those that are
# only loaded may have methods.
packages_in_use <- function() {
  list(attached = .packages(), loaded = loadedNamespaces())
}

# A worker may have other packages attached, from earlier work. One that it
# cannot load may not be needed.
use_packages <- function(packages) {
  suppressWarnings(suppressMessages({
    for (package in setdiff(packages$loaded, loadedNamespaces())) {
      requireNamespace(package, quietly = TRUE)
    }
    wanted <- intersect(packages$attached, loadedNamespaces())
    while (!identical(.packages(), utils::tail(wanted, length(.packages())))) {
      detach(pos = grep("^package:", search())[1], force = TRUE)
    }
    for (package in rev(setdiff(wanted, .packages()))) attachNamespace(package)
  }))
}

# The global objects and the packages that some functions use. future does not
# look inside the models that they refer to, so those are searched in turn.
needs_of <- function(functions, known = list()) {
  needs <- list(globals = known, packages = "antithetic")
  for (f in Filter(is.function, functions)) {
    found <- future::getGlobalsAndPackages(
      quote(.antithetic_function),
      envir = list2env(list(.antithetic_function = f), parent = globalenv())
    )
    fresh <- unclass(found$globals)[setdiff(
      names(found$globals), c(names(needs$globals), ".antithetic_function")
    )]
    held <- unlist(lapply(fresh, function(x) functions_held(x)))
    inner <- needs_of(held, c(needs$globals, fresh))
    needs$globals <- inner$globals
    needs$packages <- unique(c(needs$packages, found$packages, inner$packages))
  }
  needs
}

# The user's functions that one of this package's objects holds.
functions_held <- function(x) UseMethod("functions_held")

#' @export
functions_held.default <- function(x) NULL
