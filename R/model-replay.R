# Trial steps that show whether an update depends on anything but its state and
# its random numbers. They run the user's own function, on R's generator.

# Evaluates `run`, which is one group's, between trial steps from the numbers
# `start`. The first group's first batch is enough. `coupled` is from coupler().
with_trial_steps <- function(model, coupled, start, settings, run) {
  if (!is.function(model$update) || model$vectorized) return(run)
  if (settings$first_group > 0 || settings$elapsed > 0) {
    return(c(run, list(shared = character())))
  }
  if (!takes_state(model)) {
    search <- search_update(model$update, function(f) NULL)
    names(start) <- colnames(model$init)
    return(replaying_steps(search, trial_stepper(model), start, list(), run))
  }
  coupled <- coupled()
  start <- cpp_shape_state(start, model$shape)
  step <- trial_stepper(model, coupled$spec$conform)
  check_carried_variables(coupled$search, step, start)
  replaying_steps(coupled$search, step, start, coupled$remembers, run)
}

# Returns step(state, seed, update), which gives the next state or else NULL.
trial_stepper <- function(model, conform = identity) {
  function(state, seed, update = model$update) {
    arguments <- function() {
      if (takes_state(model)) return(list(state))
      timed <- 3 %in% required_arguments(update)
      c(list(state, stats::runif(model$n_unif)), if (timed) 1)
    }
    quietly <- function(code) suppressMessages(suppressWarnings(code))
    result <- with_child_seed(0, seed, tryCatch(
      quietly(conform(do.call(update, arguments(), quote = TRUE))),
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
# then holds the names of the variables that changed, after an empty one.
#
# Each chain has its own value of the variables that it `remembers`, so those
# are replayed with the state.
replaying_steps <- function(search, step, start, remembers, run) {
  snapshot <- function() {
    snapshot_workspace(environment(search$update), used_names(search))
  }
  before <- snapshot()
  trials <- list()
  restoring(before, for (seed in 1:20) {
    trial <- list(seed = seed, from = start, memory = read_variables(remembers))
    start <- trial$to <- step(start, seed)
    if (is.null(start)) break
    trials <- c(list(trial), trials)
  })
  force(run)
  check_unchanged(search, "Keep whatever changes in the state.")

  after <- snapshot()
  restoring(after, for (trial in trials) {
    write_variables(remembers, trial$memory)
    if (!same_states(step(trial$from, trial$seed), trial$to)) {
      known <- vapply(remembers, `[[`, "", "name")
      return(c(run, list(shared = c("", setdiff(cpp_restore(before), known)))))
    }
  })
  c(run, list(shared = character()))
}

# The copies were made before the run, so what they copy must not have changed.
check_unchanged <- function(search, advice, stand_ins = list()) {
  for (item in search$found) {
    now <- look_up(item$reference, item$env, item$called)
    allowed <- c(list(item$value, NULL), stand_ins)
    if (!any(vapply(allowed, identical, NA, now))) {
      abort(
        ticked(item$name), " changed during the run, but the chains went on ",
        "using it as it was. ", advice
      )
    }
  }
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
check_carried_variables <- function(search, step, start) {
  update <- search$update
  home <- environment(update)
  assignments <- read_code(NULL, body(update))$assignments
  assigned <- unlist(lapply(assignments, function(call) {
    if (!is_call_to(call, "<<-")) assigned_names(call[[2]])[1]
  }))
  suspects <- Filter(function(name) {
    outside <- try_or(get0(name, home))
    !is.null(outside) && !is.function(outside)
  }, setdiff(assigned, c(names(formals(update)), NA)))
  if (length(suspects) == 0) return()

  before <- snapshot_workspace(home, used_names(search))
  walk <- function(carried) {
    restoring(before, carrying_steps(update, step, start, carried, suspects))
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
  body(update) <- bquote({
    assign("frame", environment(), envir = .(box))
    .(body(update))
  })
  environment(update) <- outside
  states <- locals <- list()
  for (seed in 1:12) {
    state <- step(state, seed, update)
    if (is.null(state)) break
    states[[seed]] <- state
    locals[[seed]] <- mget(intersect(watched, names(box$frame)), box$frame)
    list2env(locals[[seed]][intersect(carried, names(locals[[seed]]))], outside)
  }
  list(states = states, locals = locals)
}

# A matrix as `init` has a row for each chain, but may be meant as one state.
check_matrix_init <- function(model, init) {
  unnamed <- is.matrix(init) && min(dim(init)) > 1 && is.null(colnames(init))
  if (!unnamed || is.list(model$shape)) return()
  works_on <- function(state) {
    result <- trial_stepper(model)(state, 1)
    same_extents(result, state) && !anyNA(result)
  }
  before <- snapshot_workspace(environment(model$update), character())
  if (!restoring(before, works_on(init))) return()
  advice <- paste0(
    "`init` is ", describe(init), ", which is read as ", nrow(init),
    " starts, one in each row. If it is one state, give `init = list(x = )`, ",
    "and use `state$x` in `update`."
  )
  if (!restoring(before, works_on(init[1, ]))) abort(advice)
  inform(advice, " Otherwise, name its columns.")
}
