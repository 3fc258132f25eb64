# Why each coupling works only in some functions, as the end of an error's
# message. NA marks a coupling that works in all of them.
coupling_limits <- c(
  ilhs = NA, lhs = NA, reflected = NA, displacement = NA, normal = NA,
  independent = NA,
  sorted = paste(
    "assigns uniforms by the rank of each chain's state, so it works only in",
    "`anti_mcmc()`. A run from the past could not replay them"
  ),
  leading = paste(
    "needs many short runs, so it works only in simulation studies, such as",
    "those of `anti_replicate()`"
  )
)

coupling_methods <- names(coupling_limits)

#' Choose a coupling
#'
#' A coupling draws `k` uniforms that are each exactly U(0, 1) but negatively
#' dependent. Wherever a function takes `coupling`, give a method's name or the
#' result of `anti_coupling()`.
#'
#' Two properties tell the methods apart. If the uniforms are *negatively
#' associated* (NA), and both the update and the estimand are monotone, then
#' coupling cannot raise the variance: that is Theorem 1 of Craiu and Meng
#' (2005). *Extremely antithetic* (EA) uniforms have a constant sum, and so the
#' least possible correlation, `-1 / (k - 1)`.
#'
#' | Method | What it draws | NA | EA |
#' |---|---|---|---|
#' | `"ilhs"` | Latin hypercube, iterated | yes | in the limit of many steps |
#' | `"lhs"` | One point in each of `k` strata | yes | no |
#' | `"reflected"` | Strata mirrored about 1/2 | at `k = 2` | at even `k` |
#' | `"displacement"` | Permuted displacement | in pairs, for `k <= 3` | yes |
#' | `"normal"` | Normals with a zero sum | yes | on the normal scale |
#' | `"independent"` | No coupling, for comparison | yes | no |
#' | `"sorted"` | A lattice, assigned by rank | no guarantee | no |
#' | `"leading"` | A lattice for the sums that matter | no guarantee | no |
#'
#' The NA column lists only the cases that have been proven.
#'
#' @section Which to choose:
#' * `"ilhs"` suits most samplers: it is NA, and nearly EA.
#' * `"normal"` is best when the update is linear in normal variates.
#' * `"reflected"` is the fastest to draw, and gains most in [anti_probit()].
#'   Each chain still has the right distribution, but Theorem 1 does not promise
#'   a gain. Take an even `k` of at least 6.
#' * `"sorted"` (Array-RQMC; L'Ecuyer, Lecot and Tuffin 2008) ranks the chains
#'   by their states at each step, and hands out the points of a randomly
#'   shifted lattice in that order. Its gain keeps growing with `k`, while the
#'   gain of the others levels off near `k = 10`. Use it for states of few
#'   dimensions, with `k` of 16 or more. Theorem 1 does not cover it, and it
#'   works only in [anti_mcmc()].
#' * `"leading"` is for simulation studies, and works only in
#'   [anti_replicate()], [anti_loop()], [anti_each()] and [anti_vectorized()].
#'   It stratifies sums and products of many draws, which the other methods
#'   leave as they are. `vignette("couplings")` explains how.
#'
#' Hamiltonian samplers, such as [anti_glm()] and [anti_stan()], have only two
#' choices: `"independent"`, and `"normal"`, which any other method stands for.
#'
#' @param method The method's name.
#' @param steps For `"ilhs"`, the number of iterations, at most 64. The default
#'   is the smallest number for which `k^(-2 * steps) < 0.001`. That is 5 steps
#'   at `k = 2`, and 2 steps at `k = 8`.
#' @param key For `"sorted"`, the number by which the chains are ranked. Give
#'   the names of variables to rank by their sum, or give a function of the
#'   state that returns the number. For a vectorised model, the function returns
#'   one number for each row. The default is the first variable, or the sum of
#'   the spins in [model_ising()].
#' @return An object of class `anti_coupling`.
#' @seealso [anti_runif()], [coupling_cor()], `vignette("couplings")`
#' @export
#' @examples
#' anti_coupling("ilhs", steps = 5)
#' rowSums(anti_runif(3, k = 4, coupling = anti_coupling("ilhs", steps = 5)))
anti_coupling <- function(method = "ilhs", steps = NULL, key = NULL) {
  method <- check_method(method, "method")
  if (!is.null(steps)) {
    if (method != "ilhs") abort("`steps` applies only to the method \"ilhs\".")
    steps <- check_whole(steps, "steps", 1, 64)
  }
  if (!is.null(key)) {
    if (method != "sorted") abort("`key` applies only to \"sorted\".")
    if (!is.function(key) && !(is.character(key) && length(key) > 0)) {
      refuse("key", "names of variables or a function", key)
    }
  }
  structure(
    list(method = method, steps = steps, key = key),
    class = "anti_coupling"
  )
}

#' @export
format.anti_coupling <- function(x, ...) {
  warn_of_dots(..., .allowed = names(formals(format.default)))
  if (is.null(x$steps)) return(x$method)
  paste0(x$method, " (", counted(x$steps, "step"), ")")
}

#' @export
print.anti_coupling <- function(x, ...) {
  warn_of_dots(..., .allowed = print_arguments)
  cat("Coupling: ", format(x), "\n", sep = "")
  invisible(x)
}

# "l" stood for "lhs" in released versions, so it must keep that meaning
# although it also matches other methods.
check_method <- function(x, name) {
  if (identical(x, "l")) "lhs" else check_choice(x, name, coupling_methods)
}

# `also` names the limited methods that the caller can run.
as_coupling <- function(coupling, also = NULL) {
  coupling <- if (inherits(coupling, "anti_coupling")) {
    anti_coupling(coupling$method, coupling$steps, coupling$key)
  } else {
    anti_coupling(check_method(coupling, "coupling"))
  }
  limit <- coupling_limits[[coupling$method]]
  if (!is.na(limit) && !coupling$method %in% also) {
    abort("`coupling = \"", coupling$method, "\"` ", limit, ".")
  }
  coupling
}

coupling_steps <- function(coupling, k) {
  if (coupling$method != "ilhs") return(1)
  coupling$steps %||% (floor(1.5 / log10(k)) + 1)
}

check_k <- function(k, coupling) {
  check_whole(k, "k", if (coupling$method == "independent") 1 else 2, limits$k)
}

engine_settings <- function(k, coupling, iter, seed, warmup = 0, thin = 1,
                            groups = 1, threads = 1) {
  list(
    k = k, method = coupling$method,
    steps = coupling_steps(coupling, k), iter = iter, warmup = warmup,
    thin = thin, first_group = 0, groups = groups, threads = threads,
    elapsed = 0, state = NULL, simd = simd_path(), progress = NULL,
    key = random_key(seed)
  )
}
