# Samples a model that another package has compiled. A model is a list of:
#
# * `label`: how the printout describes it.
# * `blocks`: for each unbounded coordinate, the name of its parameter.
# * `variables`: the names of everything that it can report. Those whose stem is
#   among the `blocks` are the sampled ones, unless `sampled` names others.
# * `link`: the calls for CallDensity (src/bridge/density_functions.h), and a
#   `pointer`, which is null once the link has left this process.
# * `relink()`: makes a new link, on a worker. Without it, all groups run in
#   this process.
# * `start(target)`: a point at which to start the search for the posterior.
# * `report(columns, keep)`: the variables numbered `keep`, from the draws of
#   the coordinates.
# * `data_size`: how many numbers its data hold.
# * Optionally `bounds`, a normal `prior`, `modeless = TRUE` if the mode is
#   known to lie far from most of the posterior, and `any_start = TRUE` if the
#   user did not choose the start, so that a better mode may replace its own.

#' Arguments for Stan and TMB models
#'
#' [anti_stan()] and [anti_tmb()] run the sampler of [anti_hmc()] on a compiled
#' model. This page describes what the two have in common.
#'
#' @section Starting:
#' A search from `init` finds a normal approximation to the posterior, and the
#' chains start spread about it. Three more searches start elsewhere. A Stan
#' model without `init` uses the best of the four.
#'
#' If a search ends at what looks like another mode, a short trial run starts
#' there, and you get a warning if it stays away from your draws. Four searches
#' can miss a mode, as Stan's four chains can. If you suspect one, run again
#' from a different `init`.
#'
#' @section Funnels:
#' In a hierarchical model the spread of the effects depends on a scale, which
#' makes a funnel. Warm-up looks for such dependence, and moves the chains to
#' coordinates without it. So it matters little whether you wrote the model
#' centred or not. The change is fixed before sampling and carries its Jacobian:
#' a poor fit can cost time, but cannot change the posterior.
#'
#' A scale that may be near 0 has a long tail in its logarithm, which calls for
#' long paths. Warm-up gives such a scale a coordinate with a normal's tails.
#'
#' A scale is found if it is a scalar or part of an array of at most 32
#' elements, and is among the first 48 such parameters. A scale for each effect,
#' as in a horseshoe prior with many predictors, is not.
#'
#' @section Large models:
#' A model with up to `max_dense` parameters gets a dense metric, which removes
#' the correlations between them. In a larger one, the smallest parameters and
#' arrays that together fit in `max_dense` share a dense metric, and the rest
#' get a diagonal one. Up to 48 directions among all the parameters are then
#' stretched, to remove the strongest correlations that are left. Control
#' variates use the gradient of the dense part.
#'
#' An array of more than 100 elements, such as random effects or replicated
#' data, must converge but need not reach the `tolerance`. If you give
#' `variables`, all that you name must reach it.
#'
#' @section Rejections:
#' An exception, a call of `reject()` or a density that is not finite rejects
#' the proposal, which is then tried again with shorter steps. If no path after
#' warm-up is lost that way, a message gives the number of errors. A lost path
#' marks its draw in `.divergent` and causes a warning. The
#' [control variates][control-variates] allow for a few.
#'
#' @section Parallel runs:
#' With `groups` above 1 and a `future::plan()`, the groups run on the workers,
#' and give the same draws as they would without a plan. Each worker loads the
#' compiled model, so it must run on the same kind of system.
#'
#' Some models stay in this R process. A worker could not get the data of a
#' `stanfit` without `data` or of an RTMB objective, and would have to compile a
#' cmdstanr model again.
#'
#' @param variables The names of the variables to keep, or `NULL` for all. A
#'   name such as `theta` covers every element `theta[i]`. Only the variables
#'   that are kept are checked for convergence.
#' @param max_dense The largest number of parameters in the dense part of the
#'   metric, from 0 to 2,000.
#' @param threads Has no effect, since only R's own thread may call the model.
#'   Use `groups` and a future plan.
#' @name model-arguments
NULL

# `run` holds the arguments that anti_stan() and anti_tmb() share, as given.
# `build(key)` returns the model.
sample_model <- function(build, run) {
  control <- hmc_control(
    run$acceptance, run$step_size, run$path_length, run$control_variates
  )
  coupling <- momentum_coupling(run$coupling)
  max_dense <- check_whole(run$max_dense, "max_dense", 0, limits$coefficients)
  key <- random_key(run$seed)
  model <- build(key)

  spec <- calls_spec(model, max_dense)
  d <- length(spec$order)
  keep <- chosen_variables(model$variables, run$variables)
  variables <- model$variables[keep]
  settings <- run_settings(
    run$k, run$iter, run$warmup, run$thin, run$groups, coupling, 0, run$threads,
    max(length(keep), d) + 1 + 2 * spec$n_scores * control$scores, d + 1,
    run$tolerance %||% if (!is.null(run$least)) "auto", run$least %||% 0
  )
  if (is.null(run$tolerance) && !is.null(run$least)) settings$tolerance <- Inf
  settings[c("key", "threads", "local")] <- list(key, 1, is.null(model$relink))
  metric <- with_fixed_seed(explore_model(model, spec))
  blocks <- model$blocks[spec$order]
  engine_for <- function(metric) {
    metric[c("parent_sizes", "rivals")] <- list(parent_sizes(blocks), NULL)
    model_engine(spec, metric, model$relink)
  }

  seen <- NULL
  report <- function(columns) {
    if (length(metric$rivals) > 0) seen <<- columns
    model$report(constrain(columns, spec$bounds)[order(spec$order)], keep)
  }
  cost <- 3000 + 50 * (model$data_size + d)
  draws <- noting_early_errors(run_hamiltonian(
    engine_for(metric), settings, control, variables, coupling, model$label,
    cost, model_rule(model, variables, run$variables, cost),
    report = report
  ))
  if (is.null(settings$tolerance)) {
    screen_convergence(draws, variables, settings)
  }
  warn_of_rival_modes(metric$rivals, seen, function(fit) {
    trial <- engine_settings(4, coupling, iter = 50, seed = 0, warmup = 200)
    engine <- engine_for(diagonal_metric(fit, spec))
    engine(trial, hmc_control(0.8, NULL, NULL))$variables
  }, blocks)
  draws
}

model_rule <- function(model, variables, chosen, cost) {
  details <- large_arrays(variables, chosen)
  sampled <- if (is.null(model$sampled)) {
    variables[sub(":.*", "", stem_of(variables)) %in% model$blocks]
  } else {
    intersect(variables, model$sampled)
  }
  stopping_rule(
    setdiff(variables, details),
    shown = details, sampled = if (length(sampled) > 0) sampled else variables,
    # A model can be slow with little data, as one that solves an ODE is. With
    # this floor, a cheap run takes at most a quarter of the gradients that
    # work_done() allows for Stan's default.
    cost = max(cost, 50000)
  )
}

# The spread of other coordinates may depend on the first few, which belong to
# scalars and short arrays (src/hmc/adaptation_funnels.h).
parent_sizes <- function(blocks) {
  sizes <- as.double(table(blocks)[blocks])
  utils::head(sizes[sizes <= 32], 48)
}

# The description that src/bridge/density.h reads. Warm-up wants the smallest
# arrays first, so our coordinate i is the model's coordinate `order[i]`.
calls_spec <- function(model, max_dense) {
  if (length(model$blocks) == 0) abort("The model has no parameters to sample.")
  sizes <- sort(table(factor(model$blocks, unique(model$blocks))))
  dense <- model$blocks %in% names(sizes)[cumsum(sizes) <= max_dense]
  order <- order(match(model$blocks, names(sizes)))
  spec <- c(
    list(kind = "calls", order = order, n_scores = sum(dense)), model$link
  )
  for (part in intersect(c("bounds", "prior"), names(model))) {
    spec[[part]] <- lapply(model[[part]], `[`, order)
  }
  spec
}

model_engine <- function(spec, metric, relink) {
  force(list(spec, metric, relink))
  function(settings, control) {
    if (!cpp_is_live(spec$pointer)) {
      link <- relink()
      spec[names(link)] <- link
    }
    sample_density(spec, metric, NULL, control, settings)
  }
}

# The elements of large arrays, unless the user chose them or there is nothing
# else to look at.
large_arrays <- function(variables, chosen) {
  if (!is.null(chosen)) return(character())
  stems <- stem_of(variables)
  large <- stems %in% names(which(table(stems) > 100))
  if (all(large)) character() else variables[large]
}

# Evaluates `call` at each draw `x` of the `columns`. Of its `width` results,
# those numbered `keep` become the new columns.
map_draws <- function(call, columns, width, keep, what) {
  mapped <- catching_errors(function(errors) {
    cpp_map_draws(call, columns, width, keep, errors)
  })
  if (mapped$failed > 0) {
    warn(
      what, " failed at ", big(mapped$failed), " of ",
      counted(length(columns[[1]]), "draw"), ", where the values are `NA`. ",
      "A variable with missing values has no estimates, and is not checked ",
      "for convergence. The last message was: ", quoted(trimws(mapped$message)),
      ".",
      class = "antithetic_missing_draws"
    )
  }
  mapped$variables
}

# Long steps often overflow. That does no harm in warm-up, or if the path is
# then run again with shorter ones.
noting_early_errors <- function(code) {
  withCallingHandlers(code, antithetic_rejection = function(w) {
    if (inherits(w, "antithetic_divergence")) return()
    inform(
      conditionMessage(w), " No path after warm-up was lost to one.",
      class = "antithetic_early_rejection"
    )
    invokeRestart("muffleWarning")
  })
}

shared_model_arguments <- c(
  "variables", "k", "iter", "warmup", "thin", "groups", "coupling", "seed",
  "threads", "tolerance", "control_variates", "acceptance", "step_size",
  "path_length", "max_dense"
)
