#' Perfect sampling, by coupling from the past
#'
#' Runs `k` processes of monotone coupling from the past on coupled uniforms
#' (Craiu and Meng 2005, section 2.2). Each gives a draw from exactly the
#' stationary law, and the `k` draws are negatively dependent.
#'
#' Paths start from both `bounds` at depths 1, 2, 4, ... in the past, reusing
#' the uniforms of the times already visited, until they meet by time 0. The
#' past is regenerated, not stored, so memory does not grow with depth. A
#' vectorised R model advances many pending draws in each call.
#'
#' Whatever would bias the sample is an error: randomness that cannot be
#' replayed, paths that cross or leave the bounds, and a draw that has not
#' coalesced by `max_depth`.
#'
#' An `update(state)` that calls R's generators can run from the past if every
#' draw is by inversion. The [stand-ins][coupled-code] for R's generators all
#' invert their uniforms here, which makes gamma and beta variates slower than
#' they are in [anti_mcmc()]. It is an error if the update draws in compiled
#' code, if the draws that it makes depend on the state (as in a rejection
#' loop), or if it remembers anything outside the state.
#'
#' @param model A monotone model with `bounds`: see [anti_model()],
#'   [model_mixture()] and [model_ising()].
#' @param iter The number of independent sets of `k` draws in a group.
#' @param max_depth How far into the past to look before giving up.
#' @inheritParams sampler-arguments
#' @return A data frame of [draws][anti_draws]. Its column `.depth` is the
#'   depth from which each draw's paths coalesced.
#' @export
#' @examples
#' # A random walk on 0, ..., 4 that stays put at the walls
#' walk <- anti_model(
#'   function(x, u) pmin(pmax(x + sign(u - 0.5), 0), 4),
#'   n_unif = 1, bounds = list(lower = 0, upper = 4), vectorized = TRUE
#' )
#' draws <- anti_cftp(walk, k = 4, iter = 500, seed = 1)
#' table(draws$x)
#' vrf(draws)
anti_cftp <- function(model, k = 8, iter = 1000, max_depth = 65536, groups = 1,
                      coupling = "ilhs", seed = NULL,
                      threads = getOption("antithetic.threads", 1)) {
  check_model(model)
  if (is.null(model$bounds)) {
    abort(
      "`model` needs `bounds`, the least and greatest state of a monotone ",
      "update, to run from the past."
    )
  }
  coupling <- as_coupling(coupling)
  max_depth <- check_whole(max_depth, "max_depth", 1, limits$iterations)
  settings <- run_settings(
    k, iter, 0, 1, groups, coupling, seed, threads,
    length(model$variables) + 1, model_width(model)
  )
  check_no_stale_attributes(model$shape, "from the past")
  in_r <- is.function(model$update)
  extremes <- do.call(cbind, model$bounds[c(1, 2, 2, 1, 1, 2)])
  if (in_r && !takes_state(model)) {
    if (probe_update(model, extremes, 0, settings$key)) refuse_r_generator()
  }

  result <- run_groups(
    cftp_engine(model, max_depth), settings, in_r, model_functions(model)
  )
  warn_of_sharing(result$shared)
  new_draws(
    result, model$variables, settings, coupling,
    paste(model$label, "from the past", sep = ", ")
  )
}

refuse_r_generator <- function() {
  abort(
    "`update` uses R's random number generator, so its past cannot be ",
    "replayed and the draws would be biased. Take all randomness from `u`."
  )
}

refuse_memory <- function(variables) {
  if (length(variables) == 0) return()
  abort(
    "`update` assigns and reads ",
    listing(ticked(vapply(variables, `[[`, "", "name"))), " outside the ",
    "state, so its past cannot be replayed. Keep everything in the state."
  )
}

cftp_engine <- function(model, max_depth) {
  force(max_depth)
  reading <- model_reader(model)
  draw <- function(spec, settings) {
    # A vectorised update gets as many sets as fit in memory, since each call of
    # R is slow. Any other gets as many as fit in the cache.
    room <- if (model$vectorized) 2^22 else 2^10
    batch <- max(1, room %/% (settings$k * max(8, model_width(model))))
    force(spec)
    reporting_place("The update", function(context) {
      cpp_cftp(
        spec, model$bounds$lower, model$bounds$upper, max_depth, batch,
        settings, context
      )
    }, n_unif_hint(model))
  }
  run <- function(settings) {
    if (!takes_state(model)) return(draw(model_spec(model), settings))
    with_state_spec(model, reading(), settings, function(spec) {
      if (is.null(spec$binding)) abort(without_generator)
      draw(spec, settings)
    })
  }
  engine <- function(settings) {
    if (takes_state(model)) refuse_memory(reading()$remembers)
    with_trial_steps(model, reading, model$init[1, ], settings, run(settings))
  }
  if (!is.function(model$update)) return(engine)
  on_use <- if (takes_state(model)) function() NULL else refuse_r_generator
  function(settings) run_r_group(settings, engine, on_use)
}
