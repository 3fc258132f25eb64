#' Couple a whole sampler
#'
#' Runs your sampler `k` times on coupled random numbers, with no change to its
#' code. Each run has exactly the law of the plain code, and their errors partly
#' cancel. Gibbs samplers gain most; random-walk Metropolis hardly gains.
#'
#' A script runs where you call `anti_run()`, so your functions see the
#' variables that it assigns. End it with the value to return. Simulate any data
#' beforehand, or each run will have its own.
#'
#' @section What counts as draws:
#' * A vector has one value for each iteration.
#' * A matrix or a data frame has a row for each iteration.
#' * A named list may hold vectors, matrices and arrays, with the iterations
#'   along any dimension. Their variables are named like `sigma`, `beta[2]` and
#'   `S[1,2]`. Parts that are not draws, such as an acceptance rate or the data,
#'   are set aside, and a message names them. If it sets the wrong ones aside,
#'   name the parts that you want in `variables`. If no part has its iterations
#'   in rows, a message says which dimension was taken. Give `along` to choose.
#' * An object of coda or posterior may hold several chains. Each then makes a
#'   group of its own.
#'
#' @inheritSection coupled-code What is coupled
#' @inheritSection coupled-code Seeds
#' @inheritSection coupled-code The workspace
#' @inheritSection coupled-code Parallel runs
#' @param expr A call, or a script in braces, that returns the draws of one run.
#' @param k The number of coupled runs in a group: at least 2, unless the
#'   coupling is `"independent"`.
#' @param groups The number of independent groups of `k` runs.
#' @param warmup The number of rows to drop from the start of each run. Coupling
#'   does not cancel the bias from a poor start, so drop the burn-in unless your
#'   code has done so.
#' @param variables The names of the variables to keep, or `NULL` for all. A
#'   name such as `beta` covers every element `beta[i]`.
#' @param ignore_set_seed If `TRUE`, a [set.seed()] inside `expr` starts a
#'   coupled stream that is that run's own. Otherwise it is obeyed.
#' @param along The dimension that counts the iterations in the matrices and
#'   arrays that `expr` returns, such as 2 if each iteration is a column. A
#'   named vector gives it for single parts of a list. `NULL` works it out.
#' @inheritParams sampler-arguments
#' @return A data frame of [draws][anti_draws], with a chain for each run. Its
#'   attribute `aside` has, for each run, a list of the vectors and arrays that
#'   were set aside.
#' @seealso [anti_replicate()] for a simulation study, [anti_model()] for one
#'   step of a sampler, and `vignette("own-sampler")`.
#' @export
#' @examples
#' # A Gibbs sampler for the mean and sd of the rainfall in 70 cities
#' gibbs <- function(y, sweeps) {
#'   draws <- matrix(0, sweeps, 2, dimnames = list(NULL, c("mu", "sigma")))
#'   sigma <- sd(y)
#'   for (i in seq_len(sweeps)) {
#'     mu <- rnorm(1, mean(y), sigma / sqrt(length(y)))
#'     sigma <- 1 / sqrt(rgamma(1, length(y) / 2, sum((y - mu)^2) / 2))
#'     draws[i, ] <- c(mu, sigma)
#'   }
#'   draws
#' }
#' summary(anti_run(gibbs(precip, 1000), warmup = 10, seed = 1))
anti_run <- function(expr, k = 8, groups = 1, warmup = 0, coupling = "ilhs",
                     seed = NULL, variables = NULL, ignore_set_seed = FALSE,
                     along = NULL) {
  if (missing(expr)) abort("`expr` is missing. Give a call or a script.")
  code <- substitute(expr)
  coupling <- as_coupling(coupling)
  k <- check_k(k, coupling)
  groups <- check_whole(groups, "groups", 1, limits$runs %/% k)
  warmup <- check_whole(warmup, "warmup", 0)
  if (!is.null(variables) && !(is.character(variables) && length(variables))) {
    refuse("variables", "NULL or names of variables", variables)
  }
  if (!is.null(along)) {
    check_numbers(along, "along", "NULL or numbers of dimensions", function(x) {
      is_whole(x) & x >= 1
    })
  }
  program <- new_program(code, parent.frame(), TRUE, ignore_set_seed)
  stem <- result_name(code)
  done <- run_program(new_study(
    program, run_design(rep(k, groups), 1, coupling, seed),
    first_run_check(stem, warmup, k * groups)
  ))
  runs <- read_runs(done$values, stem, variables, along)
  if (is.null(along)) warn_if_wide(runs)
  draws <- runs_as_draws(runs, k, groups, warmup, coupling)
  coupled <- if (coupling$method != "independent") draws
  tell_of_coupling(done$notes, "`expr`", "run", coupled)
  if (length(runs$others) == 0) return(draws)
  inform(
    "Set aside as not draws: ", listing(ticked(runs$others), 12), ". See ",
    "`attr(, \"aside\")`.",
    class = "antithetic_aside"
  )
  structure(draws, aside = runs$aside)
}

# A script that ends with `theta` names its variables after that.
result_name <- function(code) {
  while (is_call_to(code, "{") && length(code) > 1) code <- code[[length(code)]]
  name <- if (is.symbol(code)) sub("^[.]+", "", code) else ""
  if (nzchar(name)) name else "x"
}

# Checks the first run's value, so that mistakes are found before the other runs
# are made.
first_run_check <- function(stem, warmup, runs) {
  force(list(stem, warmup, runs))
  function(value, run) {
    chains <- chains_in(value, run, stem)
    numbers <- Filter(is_numbers, chains[[1]])
    check_warmup(warmup, max(unlist(lapply(numbers, extents_of))))
    check_result_size(
      sum(lengths(numbers)) * length(chains) * runs,
      "Return fewer draws from `expr`, or lower `k` or `groups`."
    )
  }
}

check_warmup <- function(warmup, n) {
  if (warmup >= n) {
    wanted <- paste("less than the", big(n), "iterations of a run")
    refuse("warmup", wanted, warmup)
  }
}

warn_if_wide <- function(runs) {
  n <- nrow(runs$chains[[1]])
  if (n < 100 && length(runs$variables) >= 10 * n) {
    warn(
      "The value of `expr` was read as ", counted(n, "iteration"), " of ",
      counted(length(runs$variables), "variable"), ". If it has a column for ",
      "each iteration, transpose it with `t()`, or give `along = 2`."
    )
  }
}

runs_as_draws <- function(runs, k, groups, warmup, coupling) {
  n <- nrow(runs$chains[[1]])
  check_warmup(warmup, n)
  # Chains of one run are independent, so each goes into another group.
  each <- length(runs$chains) / (k * groups)
  chains <- runs$chains[order(rep_len(seq_len(each), length(runs$chains)))]
  kept <- seq.int(warmup + 1, n)
  columns <- lapply(seq_along(runs$variables), function(v) {
    unlist(lapply(chains, function(chain) chain[kept, v]), use.names = FALSE)
  })
  settings <- list(
    iter = n - warmup, thin = 1, warmup = warmup, k = k, groups = groups * each
  )
  new_draws(
    list(variables = columns), runs$variables, settings, coupling,
    "a user's sampler"
  )
}
