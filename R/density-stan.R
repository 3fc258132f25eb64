#' Sample a Stan model with coupled chains
#'
#' Runs the coupled Hamiltonian chains of [anti_hmc()] on a model from rstan,
#' cmdstanr or brms. The Stan program needs no change. By default the chains run
#' until they have [enough draws][sampler-arguments], and `summary()` uses
#' control variates. In the package's sources, `docs/benchmarks.md` compares it
#' with Stan's own sampler.
#'
#' CmdStan's program cannot give its gradient to R. So the first call on a
#' cmdstanr model compiles it again, which takes about a minute. The result is
#' kept until R ends.
#'
#' @section Variables:
#' The draws hold the parameters, transformed parameters and generated
#' quantities, on their constrained scale, under names such as `mu`, `theta[1]`
#' and `Sigma[1,2]`. The parts of a tuple `t` are `t:1`, `t:2` and so on. A
#' `brmsfit` gets the variables and names that brms would give it.
#'
#' Random generated quantities come from Stan's generator, and are not coupled.
#' `seed` fixes them, except for a `stanfit` without `data`, whose own generator
#' carries on. If the generated quantities raise an error, Stan returns nothing
#' for that draw. Its variables are then all `NA`, with a warning.
#'
#' @inheritSection model-arguments Starting
#' @inheritSection model-arguments Funnels
#' @inheritSection model-arguments Large models
#' @inheritSection model-arguments Rejections
#' @inheritSection model-arguments Parallel runs
#' @param model A model or fit from rstan (a `stanmodel` or `stanfit`) or
#'   cmdstanr, or a `brmsfit` from either backend. A fit needs no draws, so
#'   rstan and brms can make it with `chains = 0`.
#' @param data A named list of the model's data, or for cmdstanr also the path
#'   of a JSON file. Nothing is taken from your workspace. A `brmsfit` has its
#'   own data. Other fits have theirs only in the R process that made them: give
#'   `data` after you load a saved one.
#' @param init A named list with starting values for some or all of the
#'   parameters, on their constrained scale. By default the search starts at a
#'   random point near 0 on the unconstrained scale.
#' @inheritParams model-arguments
#' @inheritParams anti_hmc
#' @inherit anti_hmc return
#' @seealso [anti_tmb()], `vignette("stan")`
#' @export
#' @examples
#' \dontrun{
#' # Compiling takes about a minute.
#' model <- rstan::stan_model(model_code = "
#'   data { int N; vector[N] y; }
#'   parameters { real mu; real<lower=0> sigma; }
#'   model { y ~ normal(mu, sigma); }
#'   generated quantities { real y_new = normal_rng(mu, sigma); }
#' ")
#' draws <- anti_stan(model, list(N = 50, y = cars$dist), seed = 1)
#' summary(draws)
#' }
anti_stan <- function(model, data = list(), variables = NULL, init = NULL,
                      k = 8, iter = NULL, warmup = 250, thin = 1, groups = 1,
                      coupling = "normal", seed = NULL, threads = 1,
                      tolerance = "auto", control_variates = TRUE,
                      acceptance = 0.95, step_size = NULL, path_length = NULL,
                      max_dense = 200) {
  if (!inherits(model, c("stanmodel", "stanfit", "brmsfit")) &&
        !is_cmdstan(model)) {
    refuse("model", "a model or fit from rstan, cmdstanr or brms", model)
  }
  if (inherits(model, "brmsfit_multiple")) {
    abort(
      "`model` is from `brm_multiple()`, which keeps only the first of its ",
      "data sets. Make it with `combine = FALSE`, and give each fit to ",
      "`anti_stan()`. ?anti_draws shows how to pool the draws."
    )
  }
  if (!inherits(model, "brmsfit")) {
    model_of <- if (is_cmdstan(model)) cmdstan_model_of else rstan_model_of
    build <- function(key) model_of(model, data, init, key)
  } else if (length(data) == 0) {
    build <- function(key) brms_model_of(model, init, key)
  } else {
    abort("A brmsfit has its own `data`. To change them, use `update()` first.")
  }
  sample_model(build, mget(shared_model_arguments, environment()))
}

# A model as R/density-model.R describes it, from an `instance` of a program
# with its data. That has Stan's own names of the `coordinates` and `variables`,
# each variable's `dims`, the `link` and perhaps `relink()`, a `constrain_call`
# that gives all the variables at `x`, and `unconstrain(init, start)`.
stan_model <- function(instance, init, data_size) {
  blocks <- stan_stem(instance$coordinates)
  variables <- bracketed(instance$variables)
  list(
    label = "a Stan model", blocks = blocks, variables = variables,
    instance = instance, link = instance$link, relink = instance$relink,
    data_size = data_size, any_start = length(init) == 0,
    start = function(value) stan_start(instance, blocks, init, value),
    report = function(columns, keep) {
      map_draws(
        instance$constrain_call, columns, length(variables), keep,
        "The generated quantities"
      )
    }
  )
}

stan_stem <- function(names) sub("[.:].*", "", names)

# Stan writes `Sigma[1,2]` as `Sigma.1.2`. The second part of a tuple `t` is
# `t:2`, and that part's first element, `t:2[1]`, is `t:2.1`.
bracketed <- function(names) {
  chartr(".", ",", gsub("[.]([0-9.]+)", "[\\1]", names))
}

refuse_stan_data <- function(log, from_fit) {
  text <- gsub("\\s+", " ", paste(log, collapse = " "))
  text <- trimws(sub("^Error.*? : ", "", text, perl = TRUE))
  absent <- sub(".*does not exist.*variable name=(\\w+).*", "\\1", text)
  if (absent == text) abort("Stan could not set up `model` with `data`: ", text)
  abort(
    "`data` lacks ", ticked(absent), ", which the Stan program needs.",
    if (from_fit) {
      " A stanfit loses its data when it is saved, so give `data` again."
    }
  )
}

stan_start <- function(instance, blocks, init, value) {
  start <- random_start(length(blocks), value)
  if (length(init) == 0) return(start)

  unknown <- setdiff(names(init), c(names(instance$dims), blocks))
  if (length(unknown) > 0) {
    abort(
      "The names in `init` must be among ", listing(quoted(unique(blocks)), 12),
      ", not ", listing(quoted(unknown)), "."
    )
  }
  tryCatch(
    instance$unconstrain(init, start),
    error = function(e) abort("Stan refused `init`: ", conditionMessage(e))
  )
}
