#' Run coupled chains forward
#'
#' Runs `k` copies of a model on coupled uniforms: the forward process of Craiu
#' and Meng (2005), section 2.4.
#'
#' If an `update(state)` gains nothing, one message says what is known of the
#' cause (see [coupled-code]). With a compiled model, each thread runs whole
#' groups, so more `threads` than `groups` do not help.
#'
#' @param model An [anti_model()], or a built-in one such as [model_slice()].
#' @param init One starting state, or one for each chain of a group or of all
#'   groups. Give several as the rows of a matrix, or as an unnamed list if
#'   each is a list. `NULL` takes the model's.
#' @inheritParams sampler-arguments
#' @return A data frame of [draws][anti_draws].
#' @seealso [anti_summary()], [vrf()], [anti_cftp()]
#' @export
#' @examples
#' draws <- anti_mcmc(model_slice(), k = 8, seed = 1)
#' summary(draws)
#'
#' # Run until the errors are at most 2% of the sd
#' summary(anti_mcmc(model_slice(), tolerance = 0.02, seed = 1))
#'
#' # Many chains, which get their uniforms in the order of their states
#' vrf(anti_mcmc(model_slice(), k = 64, coupling = "sorted", seed = 1))
anti_mcmc <- function(model, k = 8, iter = 1000, warmup = 250, thin = 1,
                      groups = 1, init = NULL, coupling = "ilhs", seed = NULL,
                      threads = getOption("antithetic.threads", 1),
                      tolerance = NULL) {
  check_model(model)
  coupling <- as_coupling(coupling, "sorted")
  if (missing(iter) && !is.null(tolerance)) iter <- NULL
  settings <- run_settings(
    k, iter, warmup, thin, groups, coupling, seed, threads,
    length(model$variables), model_width(model), tolerance
  )
  init <- flatten_states(init %||% model$init, model$shape)
  if (takes_state(model)) check_matrix_init(model, init, settings$key)
  starts <- chain_starts(
    init, model$variables, settings,
    if (takes_state(model)) " If one state is a matrix, give `list(x = )`."
  )
  check_inside(starts, model$bounds)
  if (takes_state(model) && any(starts != unlist(model$shape))) {
    check_no_stale_attributes(model$shape, "for chains that start elsewhere")
  }
  key <- sort_key(coupling$key %||% model$key, model)
  if (is.function(model$update) && !takes_state(model)) {
    states <- matrix(rep_len(starts, nrow(starts) * k), ncol = k)
    probe_update(model, states, 1, settings$key)
  }

  as_draws <- function(result, settings) {
    warn_of_sharing(result$shared)
    draws <- new_draws(result, model$variables, settings, coupling, model$label)
    if (length(result$shared) > 0) return(draws)
    report_uncoupled(model, result, if (coupling$method != "independent") draws)
    draws
  }
  in_r <- is.function(model$update) || is.list(key)
  run_sampler(
    forward_engine(model, starts, key, in_r), settings, as_draws,
    stopping_rule(model$variables), in_r,
    c(model_functions(model), coupling$key)
  )
}

report_uncoupled <- function(model, result, draws) {
  if (takes_state(model)) {
    return(tell_of_coupling(result$notes, "`update`", "step", draws, FALSE))
  }
  if (!any(result$used_r_generator)) return()
  warn(
    "`update` uses R's random number generator. The chains are valid, but ",
    "that part of them is not coupled: draw it from `u` by inversion."
  )
}

check_inside <- function(starts, bounds) {
  if (any(starts < bounds$lower | starts > bounds$upper)) {
    abort("`init` must lie within the model's `bounds`.")
  }
}

model_width <- function(model) max(length(model$variables), model$n_unif)

forward_engine <- function(model, starts, key, in_r) {
  force(list(model, starts, key))
  reading <- model_reader(model)
  forward <- function(settings) {
    if (takes_state(model)) {
      return(forward_states(model, reading(), starts, key, settings))
    }
    spec <- model_spec(model)
    reporting_place("The update", function(context) {
      cpp_forward(spec, starts, key, settings, context)
    }, n_unif_hint(model))
  }
  engine <- function(settings) {
    with_trial_steps(model, reading, starts[, 1], settings, forward(settings))
  }
  if (in_r) function(settings) run_r_group(settings, engine) else engine
}

# Runs one group of an update(state).
forward_states <- function(model, reading, starts, key, settings) {
  earlier <- settings$state[[1]]
  chains <- settings$first_group * settings$k + seq_len(settings$k)
  states <- earlier$states %||% lapply(chains, function(chain) {
    cpp_shape_state(starts[, (chain - 1) %% ncol(starts) + 1], model$shape)
  })
  run <- function(switch_to) {
    with_state_spec(model, reading, settings, function(spec) {
      spec["switch_to"] <- list(switch_to)
      reporting_known_place("The update", function(context) {
        cpp_forward_states(spec, states, key, settings, context)
      })
    })
  }
  result <- with_memories(reading$remembers, earlier$memories, settings$k, run)
  state <- list(states = result$states, memories = result$memories)
  list(variables = result$variables, notes = result$notes, state = list(state))
}

sort_key <- function(key, model) {
  if (is.function(key)) {
    if (takes_state(model)) key <- on_shaped_state(key, model$shape)
    return(callback_spec(model$init, model$vectorized, key = key))
  }
  position <- match(key, model$variables)
  if (anyNA(position)) {
    wanted <- paste("among the variables", listing(quoted(model$variables)))
    refuse("key", wanted, key[is.na(position)][1])
  }
  position - 1
}

on_shaped_state <- function(f, shape) {
  force(list(f, shape))
  function(x) f(cpp_shape_state(x, shape))
}
