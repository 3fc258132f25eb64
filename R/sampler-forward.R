#' Run coupled chains forward
#'
#' Runs `k` copies of a model on coupled uniforms: the forward process of Craiu
#' and Meng (2005), section 2.4.
#'
#' Randomness that an update takes from R's generator is valid but not coupled,
#' and draws one warning. Threads share out the `groups`.
#'
#' @param model An [anti_model()], or a built-in one such as [model_slice()].
#' @param init One starting state, or a matrix with one row for each chain of a
#'   group or of all groups. `NULL` takes the model's.
#' @inheritParams sampler-arguments
#' @return A data frame of [draws][anti_draws].
#' @seealso [anti_summary()], [vrf()], [anti_cftp()]
#' @export
#' @examples
#' draws <- anti_mcmc(model_slice(), k = 8, seed = 1)
#' summary(draws)
#'
#' # Many chains, dealt their uniforms by rank
#' vrf(anti_mcmc(model_slice(), k = 64, coupling = "sorted", seed = 1))
anti_mcmc <- function(model, k = 8, iter = 1000, warmup = 250, thin = 1,
                      groups = 1, init = NULL, coupling = "ilhs", seed = NULL,
                      threads = getOption("antithetic.threads", 1)) {
  check_model(model)
  coupling <- as_coupling(coupling)
  settings <- run_settings(
    k, iter, warmup, thin, groups, coupling, seed, threads,
    length(model$variables), model_width(model)
  )
  starts <- chain_starts(init %||% model$init, model$variables, settings)
  check_inside(starts, model$bounds)
  key <- sort_key(coupling$key %||% model$key, model)
  if (is.function(model$update)) {
    probe_update(model, matrix(rep_len(starts, nrow(starts) * k), ncol = k), 1)
  }

  in_r <- is.function(model$update) || is.list(key)
  result <- run_groups(
    forward_engine(model, starts, key, in_r), settings, in_r,
    list(model$update, coupling$key)
  )
  if (any(result$used_r_generator)) {
    warn(
      "`update` uses R's random number generator. The chains are valid, but ",
      "that part of them is not coupled: draw it from `u` by inversion."
    )
  }
  new_draws(result, model$variables, settings, coupling, model$label)
}

check_inside <- function(starts, bounds) {
  if (any(starts < bounds$lower | starts > bounds$upper)) {
    abort("`init` must lie within the model's `bounds`.")
  }
}

model_width <- function(model) max(length(model$variables), model$n_unif)

forward_engine <- function(model, starts, key, in_r) {
  force(list(model, starts, key))
  engine <- function(settings) {
    spec <- model_spec(model)
    reporting_place("The update", function(context) {
      cpp_forward(spec, starts, key, settings, context)
    })
  }
  if (in_r) function(settings) run_r_group(settings, engine) else engine
}

sort_key <- function(key, model) {
  if (is.function(key)) {
    return(callback_spec(model$init, model$vectorized, key = key))
  }
  position <- match(key, model$variables)
  if (anyNA(position)) {
    wanted <- paste("among the variables", listing(quoted(model$variables)))
    refuse("key", wanted, key[is.na(position)][1])
  }
  position - 1
}
