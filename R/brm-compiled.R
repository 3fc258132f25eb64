# The route of anti_brm() for models that our kernels do not cover.

# Gives the `shell` a stanfit without draws. If a `previous` fit has the same
# Stan code, its compiled program is kept in that stanfit.
with_program_of <- function(shell, previous) {
  same <- identical(stan_blocks(previous$model), stan_blocks(shell$model))
  program <- if (same) compiled_program(previous)
  shell$antithetic <- NULL
  holding_program(shell, program)
}

# Compiles the program, unless the `shell` holds it. `cause` is why one is
# needed.
with_program <- function(shell, run, cause) {
  if (!is.null(compiled_program(shell))) return(shell)
  if (run$silent < 2) {
    inform(
      "Compiling the Stan program, because of ", cause, ". See ?anti_brm ",
      "for the models that need no compiler.",
      class = "antithetic_compiling"
    )
  }
  holding_program(shell, compile_program(shell, run$backend))
}

# `program` may be NULL.
holding_program <- function(shell, program) {
  fit <- empty_stanfit()
  fit@stanmodel@model_code <- as.character(shell$model)
  if (is_cmdstan(program)) {
    fit <- `attr<-`(fit, "CmdStanModel", program)
  } else if (!is.null(program)) {
    fit@stanmodel <- program
  }
  shell$backend <- if (is_cmdstan(program)) "cmdstanr" else "rstan"
  replace(shell, "fit", list(fit))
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
    model <<- with_log_density(brms_model_of(shell, brms_init(shell), key))
  }
  settings <- lapply(formals(anti_stan)[shared_model_arguments], eval)
  settings$acceptance <- max(settings$acceptance, run$acceptance)
  settings$seed <- run$seed
  settings[c("least", "tolerance")] <- list(run$least, run$tolerance)
  draws <- with_asked_length(sample_model(build, settings), run)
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

# Stan ignores an initial value whose name is not a parameter, and update() can
# leave such a name behind. So it gives a warning and not an error.
brms_init <- function(shell) {
  init <- check_named_list(first_init(shell$stan_args[["init"]]), "init")
  words <- strsplit(as.character(stan_blocks(shell$model)$parameters), "\\W+")
  unknown <- setdiff(names(init), unlist(words))
  if (length(unknown) > 0) {
    warn(
      "Ignoring ", listing(ticked(unknown)), " in `init`: see `stancode()` ",
      "for the program's parameters."
    )
  }
  init[setdiff(names(init), unknown)]
}

# brms takes a list for each chain, a function that makes one, or its name. A
# number only bounds Stan's random starts, and we search for our own.
first_init <- function(init) {
  if (is.character(init) && !init[1] %in% c("random", "0")) {
    init <- get0(init[1], globalenv(), "function") %||%
      refuse("init", "\"random\", \"0\" or the name of a function", init)
  }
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
