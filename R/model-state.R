# What the engine needs in order to run an update(state).

# Returns a function that gives what is known from the model's code: the
# variables that it `remembers`, and how to `conform` its states. These are
# worked out at the first call, so that a worker finds its own copies of the
# variables. Later groups and batches reuse the answer.
model_reader <- function(model) {
  force(model)
  reading <- NULL
  function() reading <<- reading %||% read_model(model)
}

read_model <- function(model) {
  reached <- functions_reached(model$update)
  # Names can be inherited by accident, as in `rho * x[2]`. They are trusted to
  # give the order of a vector only if the code spells some of them out.
  words <- as.character(unlist(lapply(reached$visits, function(visit) {
    c(visit$code$strings, visit$code$tags)
  })))
  list(
    remembers = remembered_variables(reached),
    conform = function(state) conform_state(state, model$shape, words)
  )
}

# Calls run(spec), where `spec` is what src/bridge/state_update.h reads.
with_state_spec <- function(model, reading, settings, run) {
  code <- list(f = model$update, body = body(model$update))
  with_coupling(code, settings$method, RNGkind(), function(spec) {
    run(structure(class = "state_spec", c(spec, list(
      shape = model$shape, variables = model$variables, switch_to = NULL,
      n_state = length(model$variables), conform = reading$conform
    ))))
  })
}
