# Trial steps that show whether an update depends on anything but its state and
# its random numbers. They run the user's own function, on R's generator.

# Evaluates `run`, which runs one group, between trial steps from the numbers
# `start`. Only the first batch of the first group needs these trials. `reading`
# is from model_reader().
with_trial_steps <- function(model, reading, start, settings, run) {
  if (!is.function(model$update) || model$vectorized) return(run)
  if (settings$first_group > 0 || settings$elapsed > 0) {
    return(c(run, list(shared = character())))
  }
  home <- environment(model$update) %||% baseenv()
  if (!takes_state(model)) {
    names(start) <- colnames(model$init)
    step <- trial_stepper(model, settings$key)
    return(replaying_steps(home, step, start, list(), run))
  }
  start <- cpp_shape_state(start, model$shape)
  step <- trial_stepper(model, settings$key, reading()$conform)
  check_carried_variables(model$update, step, start)
  replaying_steps(home, step, start, reading()$remembers, run)
}

# Returns step(state, seed, update), which gives the next state or else NULL.
# The seeds follow from the run's `key`, since a step may be the first to
# evaluate an argument that simulates data.
trial_stepper <- function(model, key, conform = identity) {
  function(state, seed, update = model$update) {
    state <- unshared(state) # compiled code may write over it, or its result
    arguments <- function() {
      if (takes_state(model)) return(list(state))
      timed <- 3 %in% required_arguments(update)
      c(list(state, stats::runif(model$n_unif)), if (timed) 1)
    }
    quietly <- function(code) suppressMessages(suppressWarnings(code))
    result <- with_child_seed(key, 2^40 + seed, tryCatch(
      quietly(unshared(conform(do.call(update, arguments(), quote = TRUE)))),
      error = function(e) if (ends_the_run(e)) stop(e)
    ))
    if (takes_state(model) || length(result) != length(state)) return(result)
    stats::setNames(c(result), names(state))
  }
}

same_states <- function(a, b) isTRUE(all.equal(a, b, tolerance = 1e-8))

# Evaluates `run`, and adds `shared` to its result. Steps from `start` are taken
# before the run, and again after it in the opposite order. If one then differs,
# the update has a memory that all chains share, by whatever route. `shared`
# is then "", followed by the names of the variables that changed.
#
# Each chain has its own value of the variables that it `remembers`, so those
# are replayed with the state.
replaying_steps <- function(home, step, start, remembers, run) {
  record <- function(workspace) {
    trials <- list()
    for (seed in 1:20) {
      memory <- read_variables(remembers)
      trial <- list(seed = seed, from = start, memory = memory)
      start <- trial$to <- step(start, seed)
      if (is.null(start)) break
      trials <- c(list(trial), trials)
    }
    trials
  }
  trials <- with_workspace(home, record)$value
  force(run)

  differs <- function(trial) {
    write_variables(remembers, trial$memory)
    !same_states(step(trial$from, trial$seed), trial$to)
  }
  replay <- with_workspace(home, function(workspace) {
    cpp_touch(remembers) # they are written here without being looked up
    any(vapply(trials, differs, NA))
  })
  names <- function(variables) vapply(variables, `[[`, "", "name")
  changed <- c("", setdiff(names(replay$undone), names(remembers)))
  c(run, list(shared = if (replay$value) changed else character()))
}

warn_of_sharing <- function(shared) {
  if (length(shared) == 0) return()
  names <- unique(shared[nzchar(shared)])
  warn(
    "`update` gave two results for the same state and random numbers. It ",
    if (length(names) > 0) {
      paste("changes", listing(ticked(names)))
    } else {
      "uses a generator other than R's, which is harmless, or keeps something"
    },
    " outside the state. All the chains share that, and so have the wrong ",
    "law. Keep it in the state, or give your whole loop to `anti_run()`.",
    class = "antithetic_shared_variable"
  )
}

# In a loop, each pass sees what the last one assigned. In a function, each step
# sees the variable outside again. So try the update both ways.
check_carried_variables <- function(update, step, start) {
  home <- environment(update)
  assigned <- read_code(NULL, body(update))$assigned
  suspects <- Filter(function(name) {
    outside <- try_or(get0(name, home))
    !is.null(outside) && !is.function(outside)
  }, setdiff(assigned, c(names(formals(update)), NA)))
  if (length(suspects) == 0) return()

  walk <- function(carried) {
    restoring(home, carrying_steps(update, step, start, carried, suspects))
  }
  plain <- walk(character())
  # One that gets the same value in every step is only data, transformed.
  suspects <- Filter(function(name) {
    length(unique(lapply(plain$locals, `[[`, name))) > 1
  }, suspects)
  matters <- function(names) !same_states(walk(names)$states, plain$states)
  if (length(suspects) == 0 || !matters(suspects)) return()
  lost <- Filter(matters, suspects)
  if (length(lost) == 0) lost <- suspects
  warn(
    "`update` reads ", listing(ticked(lost)),
    " from outside the function, and then assigns a local copy that the next ",
    "step never sees. So the chains do not have the law of your loop. Take it ",
    "from the state and return it there, or give the whole loop to ",
    "`anti_run()`.",
    class = "antithetic_lost_variable"
  )
}

# Takes steps that hand on their local values of the names `carried`. Returns
# the `states`, and each step's `locals` among `watched`.
carrying_steps <- function(update, step, state, carried, watched) {
  outside <- new.env(parent = environment(update))
  box <- new.env(parent = emptyenv())
  body(update) <- noting_assignments(body(update), watched, box)
  environment(update) <- outside
  states <- locals <- list()
  for (seed in 1:12) {
    state <- step(state, seed, update)
    if (is.null(state)) break
    states[[seed]] <- state
    locals[[seed]] <- as.list(box)
    list2env(locals[[seed]][intersect(carried, names(box))], outside)
  }
  list(states = states, locals = locals)
}

# A copy of the code that also puts the new values of `names` in the `box`. They
# may be assigned in any frame, such as the one that with() makes.
noting_assignments <- function(code, names, box) {
  code <- map_arguments(code, function(x) noting_assignments(x, names, box))
  name <- if (is_call_to(code, c("<-", "="))) assigned_names(code[[2]])[1]
  if (!isTRUE(name %in% names)) return(code)
  note <- function(result, variable) {
    force(result)
    box[[name]] <- variable
    result
  }
  as.call(list(note, code, as.name(name)))
}

# A matrix as `init` has a row for each chain, but may be meant as one state.
check_matrix_init <- function(model, init, key) {
  unnamed <- is.matrix(init) && min(dim(init)) > 1 && is.null(colnames(init))
  if (!unnamed || is.list(model$shape)) return()
  works_on <- function(state) {
    home <- environment(model$update) %||% baseenv()
    result <- restoring(home, trial_stepper(model, key)(state, 1))
    same_extents(result, state) && !anyNA(result)
  }
  if (!works_on(init)) return()
  advice <- paste0(
    "`init` is ", describe(init), ", which is read as ", nrow(init),
    " starts, one in each row. If it is one state, give `init = list(x = )`, ",
    "and use `state$x` in `update`."
  )
  if (!works_on(init[1, ])) abort(advice)
  inform(advice, " Otherwise, name its columns.")
}
