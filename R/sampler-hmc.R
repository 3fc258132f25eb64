#' Couple any differentiable posterior
#'
#' Runs `k` Hamiltonian Monte Carlo chains whose momenta are zero-sum normals.
#' Each chain has its own exact Metropolis step. Pairs with negated momenta are
#' due to Piponi, Hoffman and Sountsov (2020); with more chains, estimates of
#' standard deviations do not pay the price that pairs pay.
#'
#' The gain comes from the posterior's resemblance to a normal, so put the
#' parameters on unbounded scales. On a funnel or with several modes it
#' vanishes, and `vrf` or a warning says so.
#'
#' @section Warm-up:
#' The gradient is first checked against finite differences. A search then
#' finds the mode and the curvature there, which give a first metric, and warns
#' if it comes upon a second mode. It cannot find them all.
#'
#' During warm-up each group refines a dense metric, sets the path to 1.3 times
#' the widest direction's sd, and tunes one step size for all its chains. A
#' rejection breaks the coupling for a while, so the target acceptance is high,
#' and a step is that of Blanes, Casas and Sanz-Serna (2014), which takes two
#' gradients and errs less than two leapfrog steps. All is frozen before
#' sampling. Each path is stretched by a random factor from 0.8 to 1.2, which
#' keeps it from being periodic.
#'
#' A proposal is rejected, and marked in `.divergent`, if its density or a
#' gradient on its path is not finite, or if its energy is out by more than
#' 1,000. With `thin`, the mark covers the iterations since the last kept draw.
#'
#' @section Densities in C++:
#' Write a class with `std::size_t n_state() const`,
#' `double log_density(const double* x)` and
#' `void gradient(const double* x, double* out)`. Export a function that returns
#' `antithetic::density(object)`, and pass its result as `log_density`. The
#' rules for C++ in [anti_model()] apply.
#'
#' @param log_density A function of the parameters that returns the log density
#'   up to a constant, or a compiled density.
#' @param gradient A function that returns its gradient. A compiled density has
#'   its own.
#' @param init A point of finite density, whose names name the variables. The
#'   search for the mode starts there, and the chains start dispersed about the
#'   mode. If `init` is a matrix with one row a chain, or if `warmup = 0`, the
#'   chains start from `init` itself.
#' @param vectorized If `TRUE`, both functions get a matrix with any number of
#'   rows, one a point. They return a value, or a row, for each.
#' @param coupling `"independent"` leaves the momenta uncoupled. Any other
#'   method of [anti_coupling()] but `"sorted"` gives them a zero sum.
#' @param acceptance The acceptance rate that warm-up aims for.
#' @param step_size,path_length Fixed values in place of the tuned ones, in
#'   units of the posterior's standard deviation. The step is adjusted to divide
#'   the path.
#' @inheritParams sampler-arguments
#' @return A data frame of [draws][anti_draws], with a logical `.divergent`. Its
#'   attribute `"tuning"` has one row for each group: `step_size`,
#'   `path_length`, `acceptance`, and the `gradients` that one chain evaluated
#'   after warm-up.
#' @seealso [anti_logit()], `vignette("beyond")`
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
anti_hmc <- function(log_density, gradient = NULL, init, k = 8, iter = 1000,
                     warmup = 250, thin = 1, groups = 1, vectorized = FALSE,
                     coupling = "normal", seed = NULL,
                     threads = getOption("antithetic.threads", 1),
                     acceptance = 0.95, step_size = NULL, path_length = NULL) {
  states <- as_states(init)
  variables <- variable_names(states)
  check_limit(
    length(variables), "coefficients", "The number of parameters",
    "Shorten `init`."
  )
  spec <- density_spec(log_density, gradient, states, vectorized)
  control <- hmc_control(acceptance, step_size, path_length)
  coupling <- momentum_coupling(coupling)
  settings <- run_settings(
    k, iter, warmup, thin, groups, coupling, seed, threads,
    length(variables) + 1
  )
  starts <- chain_starts(states, variables, settings)
  laplace <- with_child_seed(0, 0, quietly(explore_density(spec, starts)))
  if (ncol(starts) == 1 && warmup > 0) starts <- NULL

  result <- run_groups(
    hmc_engine(spec, laplace, starts, control), settings, is.list(spec),
    list(log_density, gradient)
  )
  draws <- hmc_draws(result, variables, settings, coupling, "a user's density")
  screen_convergence(draws, variables, settings)
  draws
}

hmc_control <- function(acceptance, step_size, path_length) {
  optional <- function(x, name) {
    if (is.null(x)) NaN else check_number(x, name, "positive", is_positive)
  }
  control <- list(
    acceptance = check_share(acceptance, "acceptance"),
    step_size = optional(step_size, "step_size"),
    path_length = optional(path_length, "path_length")
  )
  if (isTRUE((path_length %||% 1) / step_size > 1e4)) {
    refuse("step_size", "at least 1 / 10,000 of the path", step_size)
  }
  control
}

momentum_coupling <- function(coupling) {
  independent <- as_stateless_coupling(coupling)$method == "independent"
  anti_coupling(if (independent) "independent" else "normal")
}

hmc_engine <- function(spec, laplace, starts, control) {
  force(list(laplace, starts, control))
  engine <- function(settings) {
    if (!is.list(spec)) {
      describe_compiled(spec, "log_density", "density", length(laplace$centre))
    }
    reporting_place("The density", function(context) {
      quietly(cpp_hmc(
        spec, laplace, starts, control, settings, context
      ))
    })
  }
  if (!is.list(spec)) return(engine)
  function(settings) run_r_group(settings, engine)
}

hmc_draws <- function(result, variables, settings, coupling, label) {
  draws <- new_draws(
    result, variables, settings, coupling, paste0(label, ", by HMC")
  )
  attr(draws, "tuning") <- as_table(result$tuning)
  if (any(draws$.divergent)) {
    warn(
      big(sum(draws$.divergent)), " of ", counted(nrow(draws), "draw"),
      " followed a divergent path: see `.divergent`. The chains may be ",
      "missing part of the posterior. Put bounded parameters on an unbounded ",
      "scale, reparameterise, or raise `acceptance`.",
      class = "antithetic_divergence"
    )
  }
  draws
}
