# A model or fit from rstan as a Stan model.

rstan_model_of <- function(model, data, init, key) {
  check_installed("rstan", "to use `anti_stan()`")
  data <- check_named_list(data, "data")
  init <- check_named_list(init, "init")
  from_fit <- inherits(model, "stanfit") && length(data) == 0
  program <- if (inherits(model, "stanfit")) model@stanmodel else model
  instantiate <- stan_instantiator(
    program, data, abs(cpp_child_seeds(key, 0)), from_fit
  )
  fit <- if (from_fit && has_instance(model)) model else instantiate()

  methods <- fit@.MISC$stan_fit_instance
  coordinates <- methods$unconstrained_param_names(FALSE, FALSE)
  instance <- list(
    coordinates = coordinates, dims = fit@par_dims, fit = fit,
    variables = methods$constrained_param_names(TRUE, TRUE),
    link = stan_link(fit), relink = if (!from_fit) stan_relinker(instantiate),
    constrain_call = direct_call(methods$constrain_pars, quote(x)),
    unconstrain = function(init, start) {
      others <- if (!all(stan_stem(coordinates) %in% names(init))) {
        rstan::constrain_pars(fit, start)
      }
      rstan::unconstrain_pars(fit, replace(as.list(others), names(init), init))
    }
  )
  stan_model(instance, init, length(unlist(data, use.names = FALSE)))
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
    # R would take longer to compile rstan's method than we take to sample a
    # small model.
    level <- compiler::enableJIT(0)
    on.exit({
      compiler::enableJIT(level)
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
