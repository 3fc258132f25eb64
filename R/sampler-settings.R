#' Arguments that the samplers share
#'
#' @param k The number of coupled chains in a group: at least 2, unless the
#'   coupling is `"independent"`.
#' @param iter Iterations of each chain after warm-up.
#' @param warmup Iterations dropped first; may be 0.
#' @param thin Keep every `thin`-th iteration.
#' @param groups The number of independent groups of `k` chains.
#' @param coupling A method's name or an [anti_coupling()].
#' @param seed `NULL` takes a key from R's generator, so [set.seed()] works. A
#'   whole number leaves R's generator untouched.
#' @param threads The number of threads, which never changes the draws. Code
#'   written in R always runs on one.
#' @name sampler-arguments
#' @keywords internal
NULL

# Checks the shared arguments, and builds the list that src/bridge/settings.h reads.
# `width` is the most numbers that one chain needs in one step.
run_settings <- function(k, iter, warmup, thin, groups, coupling, seed, threads,
                         variables, width = variables) {
  k <- check_k(k, coupling)
  check_whole(iter, "iter", 1)
  check_whole(thin, "thin", 1)
  if (thin > iter) refuse("thin", paste0("at most `iter`, ", big(iter)), thin)
  groups <- check_whole(groups, "groups", 1, limits$iterations)
  check_result_size(
    floor(iter / thin) * k * groups * (variables + 3),
    "Lower `iter`, `k` or `groups`, or keep fewer draws with `thin`."
  )
  check_limit(
    k * width, "working", "The number of values in one step", "Lower `k`."
  )
  engine_settings(
    k, coupling,
    iter = check_whole(iter, "iter", 1, limits$iterations),
    warmup = check_whole(warmup, "warmup", 0, limits$iterations),
    thin = thin, groups = groups,
    threads = check_whole(threads, "threads", 1, limits$threads), seed = seed
  )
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

simd_path <- function() {
  paths <- cpp_simd_paths()
  path <- getOption("antithetic.simd")
  if (is.null(path)) return(paths[length(paths)])
  if (!isTRUE(path %in% paths)) {
    refuse(
      "options(antithetic.simd)",
      paste0("a path that this CPU has (", listing(quoted(paths)), ")"), path
    )
  }
  as.character(path)
}
