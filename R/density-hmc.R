#' Couple any differentiable posterior
#'
#' Runs `k` Hamiltonian Monte Carlo chains whose momenta are normal and add up
#' to zero. Each chain has its own Metropolis step, so each is exact. Pairs of
#' chains with opposite momenta are due to Piponi, Hoffman and Sountsov (2020).
#' Pairs make estimates of standard deviations worse, which larger groups
#' largely avoid.
#'
#' The closer the posterior is to a normal, the larger the gain. On a funnel or
#' with several modes there is none, and `vrf` or a warning says so.
#' [anti_stan()] and [anti_tmb()] know their models' arrays, and can undo most
#' funnels.
#'
#' @section Warm-up:
#' The gradient is first checked against finite differences. A search then finds
#' the mode, and the curvature there gives a first metric. The search warns if
#' it finds a second mode, but it can miss one.
#'
#' During warm-up each group learns three things, and all are fixed before
#' sampling starts.
#'
#' * The metric is fitted to the draws and their gradients together, by the
#'   criterion of Seyboldt, Carlson and Carpenter (2026).
#' * The mean length of a path follows the sd in the widest direction. Each
#'   path's length is drawn at random about it, so that no direction is merely
#'   reflected or brought back to its start.
#' * One step size serves all the chains. A rejection weakens the coupling for
#'   some iterations, so the target acceptance rate is high. The integrator is
#'   that of Blanes, Casas and Sanz-Serna (2014): a step takes two gradients,
#'   and is more accurate than two leapfrog steps.
#'
#' A path whose energy changes by more than 2 is run again with steps a third as
#' long, up to three times. So a chain can enter a place that is much narrower
#' than the rest. The move is accepted only if the way back would choose the
#' same steps, which keeps the chain exact. This is not done if you give
#' `step_size`, or if warm-up finds that it seldom helps, as at an edge.
#'
#' @section Bounds:
#' With `lower` or `upper`, write the density and its gradient on the
#' parameters' own scale. The chains move on the log of the distance from a
#' single bound, or on the logit between two. The Jacobian is added for you, and
#' the draws come back on the parameters' own scale.
#'
#' @section Rejections:
#' A proposal is rejected, and marked in `.divergent`, if its density or a
#' gradient on its path is not finite, or if its energy rises by more than
#' 1,000, even with the shortest steps. With `thin`, the mark covers the
#' iterations since the last kept draw.
#'
#' An error in your functions at a proposal rejects it too. One warning, of
#' class `antithetic_rejection`, gives the count and a message. The run stops
#' with an error if they fail at `init`, fail at a point where they worked
#' before, or return a result of the wrong shape.
#'
#' @section Densities in C++:
#' Write a class with `std::size_t n_state() const`,
#' `double log_density(const double* x)` and
#' `void gradient(const double* x, double* out)`. Export a function that returns
#' `antithetic::density(object)`, and pass its result as `log_density`. The
#' rules for C++ in [anti_model()] apply. An exception counts as an error.
#'
#' @param log_density A function of the parameters that returns the log density
#'   up to a constant, or a compiled density.
#' @param gradient A function that returns the gradient of the log density.
#'   Leave it out if `log_density` returns both, either as
#'   `list(value = , gradient = )` or, as [deriv()] does, as a value with the
#'   attribute `"gradient"`. A compiled density has its own.
#' @param init A point of finite density, whose names name the variables. The
#'   search for the mode starts there, and the chains start dispersed about the
#'   mode. If `init` is a matrix with one row for each chain, or if
#'   `warmup = 0`, the chains start from `init` itself.
#' @param vectorized If `TRUE`, the functions get a matrix with a row for each
#'   point, and there may be any number of rows. They return a value, or a row
#'   of the gradient, for each.
#' @param coupling `"independent"` leaves the momenta uncoupled. Any other
#'   method of [anti_coupling()], except `"sorted"`, makes them add up to zero.
#' @param acceptance The acceptance rate of first tries that warm-up aims for.
#' @param step_size,path_length Fixed values in place of the tuned ones, in
#'   units of the posterior's standard deviation. The step is adjusted so that a
#'   whole number of steps makes up the path.
#' @param control_variates If `TRUE`, the gradient at each draw is kept, and
#'   [anti_summary()] uses it to make the estimates more precise.
#' @param lower,upper Bounds on the parameters: one number for all, one for
#'   each, or a named vector for some. A name such as `theta` covers every
#'   element `theta[i]`. `init` must lie strictly inside the bounds.
#' @inheritParams sampler-arguments
#' @return A data frame of [draws][anti_draws], with a logical `.divergent`. Its
#'   attribute `"tuning"` has one row for each group: `step_size`,
#'   `path_length`, `acceptance`, and the number of `gradients` that one chain
#'   evaluated after warm-up.
#' @seealso [anti_logit()], `vignette("stan")`
#' @export
#' @examples
#' # Poisson regression with a flat prior
#' x <- cbind(1, cars$speed)
#' draws <- anti_hmc(
#'   log_density = function(b) sum(cars$dist * (x %*% b) - exp(x %*% b)),
#'   gradient = function(b) crossprod(x, cars$dist - exp(x %*% b)),
#'   init = c(intercept = 0, speed = 0), seed = 1
#' )
#' summary(draws)
#' attr(draws, "tuning")
#'
#' # A bounded parameter, with the value and the gradient from one function
#' gamma <- function(x) list(value = 2 * log(x) - x, gradient = 2 / x - 1)
#' summary(anti_hmc(gamma, init = c(x = 1), lower = 0, tolerance = 0.05))
anti_hmc <- function(log_density, gradient = NULL, init, k = 8, iter = 1000,
                     warmup = 250, thin = 1, groups = 1, vectorized = FALSE,
                     coupling = "normal", seed = NULL,
                     threads = getOption("antithetic.threads", 1),
                     acceptance = 0.95, step_size = NULL, path_length = NULL,
                     control_variates = FALSE, tolerance = NULL, lower = -Inf,
                     upper = Inf) {
  if (missing(iter) && !is.null(tolerance)) iter <- NULL
  states <- as_states(init)
  variables <- variable_names(states)
  d <- length(variables)
  check_limit(d, "coefficients", "The number of parameters", "Shorten `init`.")
  spec <- density_spec(log_density, gradient, states, vectorized)
  spec$bounds <- parameter_bounds(lower, upper, variables)
  control <- hmc_control(acceptance, step_size, path_length, control_variates)
  coupling <- momentum_coupling(coupling)
  settings <- run_settings(
    k, iter, warmup, thin, groups, coupling, seed, threads,
    d + 1 + 2 * d * control$scores, d + 1, tolerance
  )
  starts <- chain_starts(states, variables, settings)
  starts <- unconstrain(starts, spec$bounds, variables)
  metric <- with_child_seed(0, 0, explore_density(spec, starts))
  if (ncol(starts) == 1 && warmup > 0) starts <- NULL

  in_r <- spec$kind == "functions"
  cost <- if (in_r) 5000 + 50 * d else 100 + 20 * d
  draws <- run_hamiltonian(
    user_engine(spec, metric, starts), settings, control, variables, coupling,
    "a user's density", cost, stopping_rule(variables, cost = cost),
    singly = in_r, functions = list(log_density, gradient),
    report = function(columns) constrain(columns, spec$bounds)
  )
  if (is.null(settings$tolerance)) {
    screen_convergence(draws, variables, settings)
  }
  draws
}

user_engine <- function(spec, metric, starts) {
  force(list(spec, metric, starts))
  function(settings, control) {
    run <- function(settings) {
      sample_density(spec, metric, starts, control, settings)
    }
    if (spec$kind == "functions") return(run_r_group(settings, run))
    # A worker has the pointer, but not the code behind it.
    describe_compiled(
      spec$pointer, "log_density", "density", length(metric$centre)
    )
    run(settings)
  }
}

sample_density <- function(spec, metric, starts, control, settings) {
  reporting_place("The density", function(context) {
    catching_errors(function(errors) {
      cpp_hmc(spec, metric, starts, control, settings, context, errors)
    })
  })
}
