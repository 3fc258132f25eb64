# A model or fit from cmdstanr as a Stan model. CmdStan's program is a separate
# process and gives no gradients, so cmdstanr compiles the model again for R.
#
# Its public methods need a fit, take no seed once that exists, and rebuild the
# variables' names at each call. So this uses the compiled functions behind
# them.

is_cmdstan <- function(x) inherits(x, c("CmdStanModel", "CmdStanFit"))

cmdstan_model_of <- function(object, data, init, key) {
  check_installed("cmdstanr", "to sample a model that it compiled")
  init <- check_named_list(init, "init")
  file <- cmdstan_data_file(object, data)
  methods <- cmdstan_methods(object)
  pointers <- tryCatch(
    methods$model_ptr(file, abs(cpp_child_seeds(key, 0))),
    error = function(e) refuse_stan_data(conditionMessage(e), FALSE)
  )
  pointer <- pointers$model_ptr
  constraining <- function(everything) {
    as.call(list(
      methods$constrain_variables, pointer, pointers$base_rng, quote(x),
      everything, everything
    ))
  }
  parameters <- methods$constrained_param_names(pointer, FALSE, FALSE)
  instance <- list(
    coordinates = methods$unconstrained_param_names(pointer, FALSE, FALSE),
    variables = methods$constrained_param_names(pointer, TRUE, TRUE),
    dims = methods$get_param_metadata(pointer),
    link = list(
      gradient_call = as.call(list(
        methods$grad_log_prob, pointer, quote(x), TRUE
      )),
      value_call = NULL, sign = 1, pointer = pointer
    ),
    constrain_call = constraining(TRUE),
    unconstrain = function(init, start) {
      values <- eval(constraining(FALSE), list(x = start))
      for (name in names(init)) {
        at <- stan_stem(parameters) == name
        values[at] <- check_length(unlist(init[[name]]), name, sum(at))
      }
      methods$unconstrain_variables(pointer, values)
    }
  )
  # A number in JSON takes about five bytes.
  stan_model(instance, init, if (nzchar(file)) file.size(file) / 5 else 0)
}

cmdstan_internal <- function(name) {
  get0(name, asNamespace("cmdstanr")) %||% abort(
    "This version of cmdstanr has no `", name, "()`, which `anti_stan()` ",
    "needs. Compile the model with rstan instead."
  )
}

# The path of a JSON file, or "" for no data.
cmdstan_data_file <- function(object, data) {
  is_fit <- inherits(object, "CmdStanFit")
  if (!is.character(data)) data <- check_named_list(data, "data")
  if (is_fit && length(data) == 0) {
    file <- object$data_file() %||% ""
    if (!nzchar(file) || file.exists(file)) return(file)
    abort("The fit's data file no longer exists, so give `data` again.")
  }
  variables <- if (is_fit) {
    object$runset$args$model_variables
  } else {
    uncompiled_copy(object)$variables()
  }
  tryCatch(
    cmdstan_internal("process_data")(data, variables) %||% "",
    error = function(e) abort("cmdstanr refused `data`: ", conditionMessage(e))
  )
}

# From the program's text, since a saved model's files may be gone.
uncompiled_copy <- function(object) {
  code <- suppressWarnings(object$code())
  if (length(code) == 0) {
    abort(
      "`model` does not hold its Stan program. Make it with ",
      "`cmdstan_model(stan_file)`."
    )
  }
  cmdstanr::cmdstan_model(
    cmdstanr::write_stan_file(code, dir = tempdir()),
    compile = FALSE,
    include_paths = if (inherits(object, "CmdStanModel")) object$include_paths()
  )
}

methods_of <- function(object) {
  object$.__enclos_env__$private$model_methods_env_
}

# The environment of the model's compiled functions. Compiling takes about a
# minute, so each program's are kept for as long as R runs.
cmdstan_methods <- local({
  known <- list()
  function(object) {
    own <- methods_of(object)
    if (is.function(own$model_ptr) && cpp_is_live(body(own$model_ptr)[[2]])) {
      return(own)
    }
    cpp <- own$hpp_code_
    if (length(cpp) == 0) {
      copy <- uncompiled_copy(object)
      suppressMessages(copy$compile(force_recompile = TRUE, dry_run = TRUE))
      cpp <- methods_of(copy)$hpp_code_
    }
    # The C++ names the temporary file that it came from.
    program <- gsub("model[-_][0-9a-f]+", "", cpp)
    for (entry in known) {
      if (identical(entry$program, program)) return(entry$methods)
    }
    inform(
      "Compiling the model's gradient for R, which takes about a minute.",
      class = "antithetic_compiling"
    )
    methods <- list2env(list(hpp_code_ = cpp), parent = globalenv())
    with_hidden_symbols(
      suppressMessages(cmdstan_internal("expose_model_methods")(methods))
    )
    known <<- c(known, list(list(program = program, methods = methods)))
    methods
  }
})

# Linux makes libraries share the static members of a template, such as Stan's
# stack of derivatives. rstan builds that stack differently, so R would crash
# once both were loaded.
with_hidden_symbols <- function(code) {
  makevars <- tempfile()
  own <- unlist(lapply(tools::makevars_user(), readLines, warn = FALSE))
  writeLines(c(own, "CPPFLAGS += -fvisibility=hidden"), makevars)
  saved <- Sys.getenv("R_MAKEVARS_USER", NA)
  on.exit(if (is.na(saved)) {
    Sys.unsetenv("R_MAKEVARS_USER")
  } else {
    Sys.setenv(R_MAKEVARS_USER = saved)
  })
  Sys.setenv(R_MAKEVARS_USER = makevars)
  code
}
