# A new run of a model that keeps the sampler's own coordinates. The posterior
# is close to a standard normal in them, which suits bridge sampling and moment
# matching far better than the variables that a fit holds.

# `responses` are specs with their model matrices. Returns the sampler's `model`
# and the names of its `variables`, with a function to `sample` positions.
open_model <- function(responses) {
  problem <- standard_problem(responses, seed = 1)
  parts <- regression_parts(problem)
  modes <- search_modes(parts)
  model <- modes[[1]]$model
  dimension <- length(modes[[1]]$metric$centre)
  variables <- problem$variables

  modes[[1]]$model$layout$reported <- integer()
  problem$variables <- main_variables(problem$joint)
  problem$positions <- sprintf("position %d", seq_len(dimension))
  # Other packages take the chains as independent when they state an error.
  problem$coupling <- anti_coupling("independent")
  acceptance <- max(vapply(responses, default_acceptance, 0))
  list(
    responses = responses, joint = problem$joint, model = model,
    variables = variables, dimension = dimension,
    centre = modes[[1]]$metric$centre,
    # A matrix with a column for each of at least `n` draws, chain by chain.
    sample = function(n) {
      problem$settings <- run_settings(
        8, ceiling(n / 8), 250, 1, 1, problem$coupling, NULL,
        getOption("antithetic.threads", 1), 2 * dimension, dimension, NULL, 0
      )
      control <- hmc_control(acceptance, NULL, NULL, FALSE)
      draws <- sample_mode(problem, parts, modes, control)
      screen_convergence(draws, problem$variables, problem$settings)
      do.call(rbind, unname(unclass(draws)[problem$positions]))
    }
  )
}

# The sampler's log density at each column of `x`, as the `value`. With
# `variables`, it also returns those, as `draws` that draw_columns() can read.
density_at <- function(open, x, variables = FALSE) {
  model <- open$model
  if (!variables) model$layout$reported <- integer()
  handle <- cpp_open_posterior(model, simd_path())
  on.exit(cpp_close_posterior(handle))
  blocks <- lapply(row_blocks(seq_len(ncol(x)), nrow(x)), function(columns) {
    found <- cpp_evaluate_posterior(handle, x[, columns, drop = FALSE])
    found[c("value", if (variables) "variables")]
  })
  value <- unlist(lapply(blocks, `[[`, "value"))
  value[!is.finite(value)] <- -Inf
  if (!variables) return(list(value = value))
  reported <- do.call(cbind, lapply(blocks, `[[`, "variables"))
  list(value = value, draws = as_draws_list(reported, open$variables))
}

as_draws_list <- function(reported, names) {
  columns <- stats::setNames(columns_of(t(reported)), names)
  list(columns = columns, n = ncol(reported))
}

# Applies loo's moment matching to the rows of `result` whose Pareto k is high.
# `log_lik(draws, i)` gives the log-likelihood of loo's observation `i` for each
# draw.
matched_moments <- function(responses, result, log_lik, k_threshold, ...) {
  check_share(k_threshold, "k_threshold")
  high <- result$diagnostics$pareto_k > k_threshold
  if (!any(high, na.rm = TRUE)) return(result)
  open <- open_model(responses)
  n <- dim(result)[1]
  positions <- t(open$sample(n))[seq_len(n), , drop = FALSE]
  # loo asks for the density and the likelihood at the same points in turn.
  remembered <- function() {
    last <- NULL
    function(points) {
      if (!identical(points, last$points)) {
        last <<- c(density_at(open, t(points), TRUE), list(points = points))
      }
      last
    }
  }
  original <- remembered()
  moved <- remembered()
  loo::loo_moment_match(
    positions, result,
    post_draws = function(x, ...) x,
    unconstrain_pars = function(x, pars, ...) pars,
    log_lik_i = function(x, i, ...) log_lik(original(x)$draws, i),
    log_prob_upars = function(x, upars, ...) moved(upars)$value,
    log_lik_i_upars = function(x, upars, i, ...) log_lik(moved(upars)$draws, i),
    k_threshold = k_threshold, ...
  )
}

# `mark` is the fit's digest of its responses, or NULL if that is not to be
# checked.
check_scored_rows <- function(result, rows, mark) {
  if (!inherits(result, "psis_loo")) {
    refuse("loo", "the result of `loo()`", result)
  }
  same <- is.null(mark) || isTRUE(all.equal(mark, attr(result, "yhash")))
  if (!same || any(rows != nrow(result$pointwise))) {
    abort("`loo` is not for the responses of `x`.")
  }
}

matching_arguments <- c("max_iters", "split", "cov", "cores")
