#' Describe a sampler of your own
#'
#' A chain is a function of its state and some uniforms. Write that function,
#' and [anti_mcmc()] or [anti_cftp()] runs `k` copies of it on coupled uniforms.
#'
#' Take all randomness from `u`, by inversion: `qnorm(u[1])` in place of
#' `rnorm(1)`. The gain is guaranteed when the update and the estimand are
#' monotone in the state and in each uniform. The chains are exact either way.
#'
#' An update with a third argument that has no default is inhomogeneous: it is
#' called as `update(x, u, t)`. Forward, `t` counts from 1 and includes the
#' warm-up. From the past, it runs up to 0.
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
#' @param update A function `update(x, u)` that gets one chain's state and
#'   `n_unif` uniforms, and returns the next state with its variables in the
#'   same order. Or a compiled model.
#' @param n_unif The number of uniforms for one update. A compiled model knows
#'   its own.
#' @param init One starting state for all chains, or a matrix with one row a
#'   chain. Its names name the variables. It defaults to the lower bound.
#' @param bounds For [anti_cftp()], `list(lower = , upper = )`: the least and
#'   the greatest state of a model that is monotone in every variable.
#' @param vectorized If `TRUE`, `x` and `u` are matrices with one row a chain,
#'   which is much faster. Their number of rows varies, and each row of the
#'   result must depend on the same row of `x` and `u` alone.
#' @return An object of class `anti_model`.
#' @seealso [model_slice()] and the other built-in models;
#'   `vignette("own-sampler")`.
#' @export
#' @examples
#' # Gibbs sampling of a bivariate normal with correlation 0.6
#' gibbs <- function(x, u) {
#'   a <- qnorm(u[1], 0.6 * x[2], 0.8)
#'   c(a, qnorm(u[2], 0.6 * a, 0.8))
#' }
#' model <- anti_model(gibbs, n_unif = 2, init = c(a = 0, b = 0))
#' summary(anti_mcmc(model, seed = 1))
#'
#' # Inhomogeneous: update one coordinate at a time, in turn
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
  if (!is.null(bounds)) bounds <- as_bounds(bounds)
  if (is.null(init) && any(is.infinite(bounds$lower))) {
    abort("Give `init`: its default, `bounds$lower`, is not finite.")
  }
  states <- as_states(init %||% bounds$lower)
  variables <- variable_names(states)
  if (is.function(update)) {
    check_update_arguments(update)
    n_unif <- check_whole(n_unif, "n_unif", 1, limits$working)
  } else {
    n_unif <- check_compiled_model(update, n_unif, length(variables))
  }
  if (!is.null(bounds)) bounds <- align_bounds(bounds, variables)
  structure(
    list(
      update = update, n_unif = n_unif, init = states, variables = variables,
      bounds = bounds, vectorized = vectorized && is.function(update),
      key = variables[1], label = "a user's model"
    ),
    class = "anti_model"
  )
}

#' @export
print.anti_model <- function(x, ...) {
  language <- if (is.function(x$update)) "R" else "C++"
  cat(
    "Model: ", x$label, ", in ", if (x$vectorized) "vectorised ", language,
    "\nVariables: ", listing(x$variables),
    "\n", counted(x$n_unif, "uniform"), " an update",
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
      "`update` must take the arguments (x, u) or (x, u, t), not (",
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

as_bounds <- function(bounds) {
  if (!is.list(bounds) || !setequal(names(bounds), c("lower", "upper"))) {
    refuse("bounds", "a list with elements `lower` and `upper`", bounds)
  }
  lapply(c(lower = "lower", upper = "upper"), function(side) {
    name <- paste0("bounds$", side)
    state <- as_states(bounds[[side]], name, "numbers", Negate(is.na))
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
