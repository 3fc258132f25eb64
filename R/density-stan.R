#' Sample a Stan model with coupled chains
#'
#' Runs the coupled Hamiltonian chains of [anti_hmc()] on a model that rstan has
#' compiled. The Stan program needs no change. By default the chains run until
#' they reach the `tolerance`, and `summary()` uses control variates.
#'
#' The gain over Stan's own sampler is largest where the posterior is close to a
#' normal on the unconstrained scale. `vignette("beyond")` has measurements.
#'
#' @section Variables:
#' The draws hold the parameters, transformed parameters and generated
#' quantities, on their constrained scale, under names such as `mu`, `theta[1]`
#' and `Sigma[1,2]`. The parts of a tuple `t` are `t:1`, `t:2` and so on. A
#' `brmsfit` gets the variables and names that brms would give it.
#'
#' Random generated quantities come from Stan's generator, and are not coupled.
#' `seed` fixes them, except for a `stanfit` without `data`, whose own generator
#' carries on. If the generated quantities raise an error, rstan returns nothing
#' for that draw. Its variables are then all `NA`, with a warning.
#'
#' @inheritSection model-arguments Starting
#' @inheritSection model-arguments Large models
#' @inheritSection model-arguments Rejections
#' @inheritSection model-arguments Parallel runs
#' @param model A `stanmodel` from [rstan::stan_model()], a `stanfit`, or a
#'   `brmsfit` made with the rstan backend. A fit needs no draws, so you can
#'   make it with `chains = 0`.
#' @param data A named list of the model's data. Nothing is taken from your
#'   workspace. A `brmsfit` has its own data. So does a `stanfit`, but only in
#'   the R process that made it: give `data` after you load a saved one.
#' @param init A named list with starting values for some or all of the
#'   parameters, on their constrained scale. By default the search starts at a
#'   random point near 0 on the unconstrained scale.
#' @inheritParams model-arguments
#' @inheritParams anti_hmc
#' @inherit anti_hmc return
#' @seealso [anti_tmb()], `vignette("beyond")`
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
                      tolerance = 0.05, control_variates = TRUE,
                      acceptance = 0.95, step_size = NULL, path_length = NULL,
                      max_dense = 200) {
  if (!inherits(model, c("stanmodel", "stanfit", "brmsfit"))) {
    refuse("model", "a stanmodel, a stanfit or a brmsfit", model)
  }
  if (inherits(model, "brmsfit_multiple")) {
    abort(
      "`model` is from `brm_multiple()`, which keeps only the first of its ",
      "data sets. Make it with `combine = FALSE`, and give each fit to ",
      "`anti_stan()`. ?anti_draws shows how to pool the draws."
    )
  }
  need_package("rstan", "`anti_stan()`")
  if (!inherits(model, "brmsfit")) {
    build <- function(key) stan_model_of(model, data, init, key)
  } else if (length(data) == 0) {
    build <- function(key) brms_model_of(model, init, key)
  } else {
    abort("A brmsfit has its own `data`. To change them, use `update()` first.")
  }
  sample_model(build, mget(shared_model_arguments, environment()))
}

stan_model_of <- function(model, data, init, key) {
  data <- check_named_list(data, "data")
  init <- check_named_list(init, "init")
  from_fit <- inherits(model, "stanfit") && length(data) == 0
  program <- if (inherits(model, "stanfit")) model@stanmodel else model
  instantiate <- stan_instantiator(
    program, data, abs(cpp_child_seeds(key, 0)), from_fit
  )
  fit <- if (from_fit && has_instance(model)) model else instantiate()

  instance <- fit@.MISC$stan_fit_instance
  blocks <- sub("[.:].*", "", instance$unconstrained_param_names(FALSE, FALSE))
  variables <- bracketed(instance$constrained_param_names(TRUE, TRUE))
  list(
    label = "a Stan model", blocks = blocks, variables = variables, fit = fit,
    link = stan_link(fit), relink = if (!from_fit) stan_relinker(instantiate),
    data_size = length(unlist(data, use.names = FALSE)),
    start = function(value) stan_start(fit, blocks, init, value),
    report = function(columns, keep) {
      map_draws(
        direct_call(instance$constrain_pars, quote(x)), columns,
        length(variables), keep, "The generated quantities"
      )
    }
  )
}

check_named_list <- function(x, name) {
  if (is.environment(x)) x <- as.list(x)
  given <- unique(names(x)[nzchar(names(x))])
  if (!(is.null(x) || is.list(x)) || length(given) < length(x)) {
    refuse(name, "a list with a different name for each element", x)
  }
  as.list(x)
}

# Stan writes `Sigma[1,2]` as `Sigma.1.2`. The second part of a tuple `t` is
# `t:2`, and that part's first element, `t:2[1]`, is `t:2.1`.
bracketed <- function(names) {
  chartr(".", ",", gsub("[.]([0-9.]+)", "[\\1]", names))
}

has_instance <- function(fit) {
  instance <- fit@.MISC$stan_fit_instance
  !is.null(instance) && cpp_is_live(as.environment(instance)$.pointer)
}

# Returns a function that gives the data to the program, and returns a stanfit
# without draws. It holds nothing else, since it may be sent to workers.
stan_instantiator <- function(program, data, seed, from_fit) {
  force(list(program, seed, from_fit))
  code <- paste(program@model_cpp$model_cppcode, collapse = "\n")
  is_used <- function(name) grepl(quoted(name), code, fixed = TRUE)
  data <- data[vapply(names(data), is_used, NA)]
  function() {
    # rstan prints the errors that it meets, and returns an empty fit.
    log <- textConnection(NULL, "w")
    saved <- options(try.outFile = log, show.error.messages = TRUE)
    on.exit({
      options(saved)
      close(log)
    })
    # Given a list, rstan would look for missing data in every calling frame.
    fit <- suppressMessages(try(rstan::sampling(
      loaded_once(program), list2env(data, parent = emptyenv()),
      chains = 0, seed = seed, cores = 1
    )))
    if (inherits(fit, "stanfit") && has_instance(fit)) return(fit)
    refuse_stan_data(textConnectionValue(log), from_fit)
  }
}

# rstan loads the compiled code again for each copy of a program that a worker
# is sent, and R can load only so many libraries. So the first copy is reused.
loaded_once <- local({
  last <- NULL
  build_of <- function(x) list(x@model_cpp, x@dso@dso_filename)
  function(program) {
    if (length(program@dso@dso_filename) == 0) return(program)
    if (is.null(last) || !identical(build_of(last), build_of(program))) {
      last <<- program
    }
    last
  }
})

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

# One call returns the gradient, with the log density as its attribute. The link
# holds the `fit`, which owns the model: without it, R would free the model at
# its next garbage collection.
stan_link <- function(fit) {
  instance <- fit@.MISC$stan_fit_instance
  list(
    gradient_call = direct_call(instance$grad_log_prob, quote(x), TRUE),
    value_call = NULL, sign = 1, pointer = as.environment(instance)$.pointer,
    owner = fit
  )
}

stan_relinker <- function(instantiate) {
  force(instantiate)
  function() stan_link(instantiate())
}

# A method of an Rcpp module is an R function around one .External(). For a
# small model the R functions on the way cost more than the gradient, so this
# returns that inner call. If the method has another form, it is called itself.
direct_call <- function(method, ...) {
  inner <- as.list(body(method))
  inner <- as.list(inner[[length(inner)]])
  last <- length(inner)
  expected <- list(quote(.External), quote(.pointer), quote(...))
  if (last < 4 || !identical(inner[c(1, last - 1, last)], expected)) {
    return(as.call(list(method, ...)))
  }
  values <- lapply(inner[-last], eval, environment(method))
  as.call(c(values, list(...)))
}

# Stan starts between -2 and 2. With unscaled predictors that is very far out,
# so the start moves towards 0 until its density is not far below the best.
stan_start <- function(fit, blocks, init, value) {
  d <- length(blocks)
  uniform <- function(radii) {
    matrix(stats::runif(d * length(radii), -1, 1) * rep(radii, each = d), d)
  }
  points <- uniform(c(1, 0.3, 0.1, 0.01, 0.001, 0))
  if (!any(is.finite(value(points)))) points <- uniform(rep(2, 100))
  values <- value(points)
  start <- points[, which(values >= max(values) - 10 * d - 100)[1]]
  if (length(init) == 0) return(start)

  unknown <- setdiff(names(init), fit@model_pars)
  if (length(unknown) > 0) {
    abort(
      "The names in `init` must be among ", listing(quoted(unique(blocks)), 12),
      ", not ", listing(quoted(unknown)), "."
    )
  }
  tryCatch(
    {
      others <- if (!all(blocks %in% names(init))) {
        rstan::constrain_pars(fit, start)
      }
      rstan::unconstrain_pars(fit, replace(as.list(others), names(init), init))
    },
    error = function(e) abort("Stan refused `init`: ", conditionMessage(e))
  )
}
