#' Describe a sampler of your own
#'
#' Takes a function that makes one step of your sampler. [anti_mcmc()] or
#' [anti_cftp()] then runs `k` chains of it on coupled random numbers. If your
#' sampler is a loop, [anti_run()] takes it as it is. A model is for what that
#' cannot do: running to a tolerance, the sorted coupling, and perfect sampling.
#'
#' @section An update written the usual way:
#' `update(state)` gets the state in the shape of `init`, and returns the next
#' state in that shape. Whatever it draws from R's generator is
#' [coupled][coupled-code], in R or in compiled code. Each chain has the same
#' law as your own loop would give it.
#'
#' Keep everything that changes in the state. If the update assigns a variable
#' with `<<-` or `env$name <-` and also reads it, each chain gets a value of its
#' own, and yours is put back after the run. A variable that is only written,
#' such as a counter, is written by every chain.
#'
#' Trial steps before and after the run look for two mistakes. They cannot find
#' every case.
#'
#' * The update remembers something in another way, which all chains then share.
#'   The warning has the class `antithetic_shared_variable`.
#' * It reads a variable from outside and assigns a local copy, as the body of a
#'   loop does when it is pasted into a function. The warning has the class
#'   `antithetic_lost_variable`.
#'
#' @section An update that takes uniforms:
#' `update(x, u)` gets a numeric vector and `n_unif` independent uniforms, and
#' takes all its randomness from those: `qnorm(u[1])` in place of `rnorm(1)`.
#' This form can be vectorised over the chains.
#'
#' **Each variate needs a uniform of its own.** `qnorm(u[1], x / 2)` recycles
#' one uniform over all of `x`, which gives the wrong law; write
#' `qnorm(u[1:2], x / 2)` for two variables. Trial steps before the run warn of
#' this where they can see it, but cannot find every case. The warning has the
#' class `antithetic_reused_uniform`. Nor may this kind of update remember
#' anything outside `x`, since all the chains would share it.
#'
#' If the update has a third argument with no default, it is called as
#' `update(x, u, t)` and may change with time. Forward, `t` counts from 1 and
#' includes the warm-up. From the past, it runs up to 0.
#'
#' @section Models in C++:
#' Compile a class like this with [Rcpp::sourceCpp()], and pass the result of
#' `my_walk()` as `update`.
#'
#' ```cpp
#' // [[Rcpp::depends(antithetic)]]
#' #include <antithetic.h>
#'
#' struct Walk {
#'   std::size_t n_state() const { return 1; }
#'   std::size_t n_unif() const { return 1; }
#'   void update(double* x, const double* u) { x[0] = x[0] / 2 + u[0]; }
#' };
#'
#' // [[Rcpp::export]]
#' SEXP my_walk() { return antithetic::model(Walk{}); }
#' ```
#'
#' `update` overwrites the state, and may take the time as a third argument.
#' Each thread gets a copy of the object, so members can serve as scratch
#' space. It must not call R, not even `R::qgamma()`: keep data in
#' `std::vector`s and report trouble with a standard exception.
#' `<antithetic/quantiles.h>` has thread-safe `antithetic::qnorm(u, mean, sd)`,
#' `qgamma(u, shape, rate)` and `qbeta(u, a, b)`; add `BH` to `Rcpp::depends`
#' to use them. A compiled model cannot be saved or sent to another process.
#'
#' @param update A function `update(state)`, a function `update(x, u)`, or a
#'   compiled model. `update(x, u)` must return its variables in the order of
#'   `init`.
#' @param n_unif For `update(x, u)`, the number of uniforms in one step. The
#'   other kinds need none, and `anti_model(update, init)` works for
#'   `update(state)`.
#' @param init The starting state: a vector, whose names name the variables, or
#'   a matrix with one row for each chain. For `update(state)` it may also be a
#'   named list of numeric or logical vectors and arrays, whose variables are
#'   named like `mu`, `theta[1]` and `S[1,2]`, or an unnamed list with one such
#'   state for each chain. A state that is itself a matrix goes in a list, as
#'   `list(x = m)`. The default is the lower bound.
#' @param bounds For [anti_cftp()], `list(lower = , upper = )`: the least and
#'   the greatest state of a model that is monotone in every variable.
#' @param vectorized If `TRUE`, `x` and `u` are matrices with one row for each
#'   chain, which is much faster. The number of rows varies, and each row of the
#'   result must depend only on the same row of `x` and `u`.
#' @return An object of class `anti_model`.
#' @seealso [model_slice()] and the other built-in models;
#'   `vignette("own-sampler")`.
#' @export
#' @examples
#' # Gibbs sampling of a bivariate normal with correlation 0.6
#' usual <- function(state) {
#'   a <- rnorm(1, 0.6 * state$b, 0.8)
#'   list(a = a, b = rnorm(1, 0.6 * a, 0.8))
#' }
#' model <- anti_model(usual, init = list(a = 0, b = 0))
#' summary(anti_mcmc(model, seed = 1))
#'
#' # The same sampler on uniforms
#' gibbs <- function(x, u) {
#'   a <- qnorm(u[1], 0.6 * x[2], 0.8)
#'   c(a, qnorm(u[2], 0.6 * a, 0.8))
#' }
#' model <- anti_model(gibbs, n_unif = 2, init = c(a = 0, b = 0))
#' summary(anti_mcmc(model, seed = 1))
#'
#' # An update that changes with time: one coordinate at each step, in turn
#' scan <- function(x, u, t) {
#'   i <- t %% 2 + 1
#'   x[, i] <- qnorm(u[, 1], 0.6 * x[, 3 - i], 0.8)
#'   x
#' }
#' model <- anti_model(scan, 1, init = c(a = 0, b = 0), vectorized = TRUE)
#' vrf(anti_mcmc(model, seed = 1))
anti_model <- function(update, n_unif = NULL, init = NULL, bounds = NULL,
                       vectorized = FALSE) {
  vectorized <- check_flag(vectorized, "vectorized")
  shape <- NULL
  if (is_state_update(update, n_unif, init %||% bounds)) {
    check_state_arguments(n_unif, init, vectorized)
    init <- init %||% n_unif
    n_unif <- NULL
    shape <- state_shape(init %||% if (is.list(bounds)) bounds$lower)
    init <- flatten_states(init, shape)
  }
  if (!is.null(bounds)) bounds <- as_bounds(bounds, shape)
  if (is.null(init) && any(is.infinite(bounds$lower))) {
    abort("Give `init`: its default, `bounds$lower`, is not finite.")
  }
  states <- as_states(init %||% bounds$lower)
  variables <- variable_names(states)
  if (is.null(shape)) n_unif <- check_update(update, n_unif, length(variables))
  if (!is.null(bounds)) bounds <- align_bounds(bounds, variables)
  model <- list(
    update = update, n_unif = n_unif, init = states, variables = variables,
    bounds = bounds, vectorized = vectorized && is.function(update),
    key = variables[1], label = "a user's model"
  )
  model$shape <- shape
  structure(model, class = "anti_model")
}

takes_state <- function(model) !is.null(model$shape)

# Whether `update` is to be called with the state alone. One that could also
# take uniforms gets them if `n_unif` is a number and there is a `start` too.
is_state_update <- function(update, n_unif, start) {
  if (!is.function(update)) return(FALSE)
  arguments <- names(formals(args(update)))
  if (length(arguments) == 0) return(FALSE)
  if (any(required_arguments(update) > 1)) {
    if (lacks_uniforms(n_unif, start)) {
      abort(
        "Without `n_unif`, `update` must take the state alone, not (",
        listing(arguments), "). Give its other arguments defaults, or wrap it ",
        "in a function of one argument."
      )
    }
    return(FALSE)
  }
  takes_two <- length(arguments) > 1 || "..." %in% arguments
  !takes_two || !is.numeric(n_unif) || is.null(start)
}

# Whether a call has a list state, or has its state where `n_unif` would be.
lacks_uniforms <- function(n_unif, start) {
  if (is.null(n_unif)) {
    return(is_state_list(start) && !"lower" %in% names(start))
  }
  is.list(n_unif) ||
    is.null(start) && (length(n_unif) > 1 || !is.null(names(n_unif)))
}

check_state_arguments <- function(n_unif, init, vectorized) {
  if (!is.null(n_unif) && !is.null(init)) {
    abort(
      "`update` takes the state alone, so give `init` and no `n_unif`. An ",
      "update that takes uniforms has the arguments (x, u)."
    )
  }
  if (vectorized) {
    abort("`vectorized = TRUE` needs an update with the arguments (x, u).")
  }
}

# Returns the number of uniforms in a step.
check_update <- function(update, n_unif, n_state) {
  if (!is.function(update)) {
    return(check_compiled_model(update, n_unif, n_state))
  }
  check_update_arguments(update)
  check_whole(n_unif, "n_unif", 1, limits$working)
}

#' @export
print.anti_model <- function(x, ...) {
  warn_of_dots(..., .allowed = print_arguments)
  language <- if (is.function(x$update)) "R" else "C++"
  cat(
    "Model: ", x$label, ", in ", if (x$vectorized) "vectorised ", language,
    "\nVariables: ", listing(x$variables),
    "\n", if (takes_state(x)) "Draws from R's generators",
    if (!takes_state(x)) paste(counted(x$n_unif, "uniform"), "in each step"),
    if (!is.null(x$bounds)) "; bounded, so it can run from the past", "\n",
    sep = ""
  )
  invisible(x)
}

required_arguments <- function(f) {
  arguments <- formals(args(f))
  required <- vapply(arguments, function(x) is.symbol(x) && !nzchar(x), NA)
  which(required & names(arguments) != "...")
}

check_update_arguments <- function(update) {
  arguments <- names(formals(args(update)))
  too_few <- length(arguments) < 2 && !"..." %in% arguments
  if (too_few || any(required_arguments(update) > 3)) {
    abort(
      "`update` must take the arguments (state), (x, u) or (x, u, t), not (",
      listing(arguments), ")."
    )
  }
  timed <- 3 %in% required_arguments(update)
  if (timed && !grepl("^(t|time|i|it|iter|iteration|step)$", arguments[3])) {
    warn(
      "`update` will get the time as ", ticked(arguments[3]), ". Name it `t` ",
      "if you mean that, or else give it a default."
    )
  }
}

check_compiled_model <- function(update, n_unif, n_state) {
  sizes <- describe_compiled(update, "update", "model", n_state)
  check_whole(sizes$n_unif, "n_unif()", 1, limits$working)
  if (!is.null(n_unif) && check_whole(n_unif, "n_unif", 1) != sizes$n_unif) {
    refuse("n_unif", paste0("the compiled model's, ", sizes$n_unif), n_unif)
  }
  sizes$n_unif
}

as_bounds <- function(bounds, shape) {
  if (!is.list(bounds) || !setequal(names(bounds), c("lower", "upper"))) {
    refuse("bounds", "a list with elements `lower` and `upper`", bounds)
  }
  lapply(c(lower = "lower", upper = "upper"), function(side) {
    name <- paste0("bounds$", side)
    state <- flatten_states(bounds[[side]], shape, name)
    state <- as_states(state, name, "numbers", Negate(is.na))
    if (nrow(state) != 1) refuse(name, "one state", bounds[[side]])
    state
  })
}

align_bounds <- function(bounds, variables) {
  lower <- c(align_states(bounds$lower, variables, "bounds$lower"))
  upper <- c(align_states(bounds$upper, variables, "bounds$upper"))
  if (any(lower > upper) || all(lower == upper)) {
    abort("`bounds$lower` must lie below `bounds$upper`.")
  }
  list(lower = lower, upper = upper)
}

check_model <- function(model) {
  if (!inherits(model, "anti_model")) {
    refuse("model", "from `anti_model()` or a `model_*()` function", model)
  }
}

# What src/bridge/callbacks.h needs in order to run a model in this process.
model_spec <- function(model) {
  if (!is.null(model$recipe)) return(compile_recipe(model$recipe))
  if (!is.function(model$update)) {
    describe_compiled(model$update, "model", "model", length(model$variables))
    return(model$update)
  }
  callback_spec(
    model$init, model$vectorized,
    update = model$update, n_unif = model$n_unif,
    timed = 3 %in% required_arguments(model$update)
  )
}

# The user's functions that a model calls, whose global variables a worker will
# need. future does not look inside lists and environments for them.
model_functions <- function(model) {
  if (!takes_state(model)) return(list(model$update))
  lapply(functions_reached(model$update)$visits, `[[`, "f")
}

#' @export
functions_held.anti_model <- function(x) { # nolint: object_name_linter.
  model_functions(x)
}
