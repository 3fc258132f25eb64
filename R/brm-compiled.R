# The route of anti_brm() for models that our kernels do not cover.

compiled_program <- function(brmsfit) {
  fit <- brmsfit$fit
  if (!inherits(fit, "stanfit")) return(NULL)
  attr(fit, "CmdStanModel") %||%
    if (length(fit@stanmodel@model_code) > 0) fit@stanmodel
}

# Gives the `shell` a fit that holds its compiled program. That of a `previous`
# fit serves if it has the same code. `cause` is why one is needed.
with_program <- function(shell, run, previous, cause) {
  same <- identical(stan_blocks(previous$model), stan_blocks(shell$model))
  program <- if (same) compiled_program(previous)
  if (is.null(program)) {
    if (!isTRUE(run$silent >= 2)) {
      inform(
        "Compiling the Stan program, because of ", cause, ". See ?anti_brm ",
        "for the models that need no compiler.",
        class = "antithetic_compiling"
      )
    }
    program <- compile_program(shell, run$backend)
  }
  shell$backend <- if (is_cmdstan(program)) "cmdstanr" else "rstan"
  shell$fit <- holding_program(empty_stanfit(), program)
  shell
}

holding_program <- function(fit, program) {
  if (is_cmdstan(program)) return(`attr<-`(fit, "CmdStanModel", program))
  fit@stanmodel <- program
  fit
}

compile_program <- function(shell, backend) {
  code <- as.character(shell$model)
  options <- shell$stan_args$stan_model_args
  if (backend == "rstan") {
    return(do.call(rstan::stan_model, c(list(model_code = code), options)))
  }
  check_installed("cmdstanr", "to use it as the `backend`")
  file <- cmdstanr::write_stan_file(code)
  do.call(cmdstanr::cmdstan_model, c(list(file), options))
}

# Returns what filled_brmsfit() takes.
sample_compiled <- function(shell, run) {
  model <- NULL
  build <- function(key) {
    model <<- with_log_density(brms_model_of(shell, first_init(run$init), key))
  }
  settings <- lapply(formals(anti_stan)[shared_model_arguments], eval)
  settings$acceptance <- max(settings$acceptance, run$acceptance)
  settings$seed <- run$seed
  settings[c("least", "tolerance")] <- list(run$least, run$tolerance)
  draws <- sample_model(build, settings)
  places <- sort(model$places)
  stems <- unique(stem_of(model$stan_variables[places]))
  list(
    draws = draws, acceptance = settings$acceptance,
    dims = c(model$instance$dims[stems], list(lp__ = integer())),
    columns = stats::setNames(
      unclass(draws)[c(names(places), "lp__")],
      c(model$stan_variables[places], "lp__")
    )
  )
}

# brms takes a list for each chain, or a function that makes one.
first_init <- function(init) {
  if (is.function(init)) {
    return(
      if ("chain_id" %in% names(formals(init))) init(chain_id = 1) else init()
    )
  }
  if (is.list(init) && length(init) > 0) init[[1]]
}

# The model with `lp__` as its last variable. All its variables must be kept.
with_log_density <- function(model) {
  report <- model$report
  density <- call("attr", model$link$gradient_call, "log_prob")
  model$report <- function(columns, keep) {
    c(
      report(columns, keep[-length(keep)]),
      map_draws(density, columns, 1, 1, "The log density")
    )
  }
  model$variables <- c(model$variables, "lp__")
  model
}
