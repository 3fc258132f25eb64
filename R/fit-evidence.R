# A model's marginal likelihood, by bridge sampling (Meng and Wong 1996) between
# its posterior and a normal, in the sampler's coordinates.

# More draws are taken until the log's error is this small, if they are cheap.
evidence_error <- 0.005

# The arguments that only steer bridgesampling's own algorithm.
bridge_steering <- c(
  "method", "cores", "use_neff", "use_ess", "maxiter", "silent", "verbose",
  "recompile"
)

# Returns a result in the form that the package bridgesampling uses. `constant`
# is added to the log marginal likelihood.
bridge_result <- function(responses, repetitions, constant = 0) {
  repetitions <- check_whole(repetitions, "repetitions", 1, 1000)
  if (responses[[1]]$prior_only) {
    abort("A fit of the prior alone has no marginal likelihood.")
  }
  open <- open_model(responses)
  constant <- constant + missing_constant(open)
  runs <- replicate(repetitions, precise_bridge(open, constant), FALSE)
  field <- function(name) vapply(runs, `[[`, 0, name)
  if (!isTRUE(max(field("mcse_logml")) < 0.1)) {
    warn(
      "The log marginal likelihood has a Monte Carlo error of ",
      signif(max(field("mcse_logml")), 2), ". Use `repetitions` to see its ",
      "spread."
    )
  }
  if (repetitions == 1) return(structure(runs[[1]], class = "bridge"))
  structure(list(
    logml = field("logml"), niter = field("niter"), method = "normal",
    repetitions = repetitions, mcse_logml = field("mcse_logml")
  ), class = "bridge_list")
}

precise_bridge <- function(open, constant) {
  most <- max(4000, min(2e5, 2e7 / open$dimension))
  n <- min(8000, most)
  run <- bridge_run(open, constant, n)
  wanted <- min(1.5 * n * (run$mcse_logml / evidence_error)^2, most)
  if (isTRUE(wanted > 1.5 * n)) bridge_run(open, constant, wanted) else run
}

# Two chains shape the normal, and the other six enter the estimate. As in
# bridgesampling, `q11` and `q12` are the log densities of the posterior and the
# normal at those draws, and `q21` and `q22` the same at draws from the normal.
bridge_run <- function(open, constant, n) {
  x <- open$sample(n)
  per_chain <- ncol(x) / 8
  shaping <- seq_len(2 * per_chain)
  leading <- open$dimension - open$model$layout$n_effects
  normal <- fitted_normal(x[, shaping, drop = FALSE], leading)
  x <- x[, -shaping, drop = FALSE]
  fresh <- normal$draw(ncol(x))
  q <- list(
    q11 = density_at(open, x)$value + constant, q12 = normal$log_density(x),
    q21 = density_at(open, fresh)$value + constant,
    q22 = normal$log_density(fresh)
  )
  estimate <- bridge_estimate(q$q11 - q$q12, q$q21 - q$q22, per_chain)
  c(estimate, method = "normal", q)
}

# A normal for the columns of `x`. Its `leading` coordinates are correlated. The
# rest are nearly standard, so their estimates are shrunk towards that.
fitted_normal <- function(x, leading) {
  dense <- seq_len(leading)
  centre <- rowMeans(x)
  scale <- sqrt(rowMeans((x - centre)^2))
  shrunk <- function(estimates, variance) {
    estimates * max(0, 1 - variance / mean(estimates^2), na.rm = TRUE)
  }
  rest <- seq_len(nrow(x)) > leading
  centre[rest] <- shrunk(centre[rest], 1 / ncol(x))
  scale[rest] <- exp(shrunk(log(scale[rest]), 0.5 / ncol(x)))
  # The correlations are shrunk too, since there are many of them in a model
  # with many coefficients.
  correlation <- stats::cor(t(x[dense, , drop = FALSE]))
  off <- row(correlation) != col(correlation)
  correlation[off] <- 0.999 * shrunk(correlation[off], 1 / ncol(x))
  root <- t(chol(correlation))
  list(
    draw = function(n) {
      z <- matrix(stats::rnorm(nrow(x) * n), ncol = n)
      z[dense, ] <- root %*% z[dense, , drop = FALSE]
      centre + scale * z
    },
    log_density = function(points) {
      z <- (points - centre) / scale
      z[dense, ] <- forwardsolve(root, z[dense, , drop = FALSE])
      colSums(stats::dnorm(z, log = TRUE)) - sum(log(c(scale, diag(root))))
    }
  )
}

# `of_posterior` and `of_normal` are the log ratios of the two densities, at
# equally many draws from each. The posterior's draws come in chains of length
# `per_chain`. The error is that of Fruhwirth-Schnatter (2004), with batch means
# for the chains.
bridge_estimate <- function(of_posterior, of_normal, per_chain) {
  logml <- stats::median(of_posterior)
  for (niter in 1:1000) {
    above <- stats::plogis(of_normal - logml)
    below <- stats::plogis(logml - of_posterior)
    step <- log(mean(above) / mean(below))
    logml <- logml + step
    if (!isTRUE(abs(step) > 1e-10)) break
  }
  batches <- tapply(below, ceiling(8 * seq_along(below) / per_chain), mean)
  relative <- function(x) stats::var(x) / length(x) / mean(x)^2
  list(
    logml = logml, niter = niter,
    mcse_logml = sqrt(relative(above) + relative(c(batches)))
  )
}

# The constant that the sampler's log density lacks. Its likelihood and its
# prior each leave one out, so they are compared with the full densities at one
# point. The correlations are 0 at that point, so that the Jacobian from their
# Cholesky factor is 1.
missing_constant <- function(open) {
  joint <- open$joint
  x <- c(open$centre)
  x[block_places(joint$parameters, "correlations")] <- 0
  handle <- cpp_open_posterior(
    replace(open$model, "reports_likelihood", TRUE), simd_path()
  )
  on.exit(cpp_close_posterior(handle))
  kernel <- cpp_evaluate_posterior(handle, cbind(x))
  draw <- as_draws_list(kernel$variables, c(open$variables, ".likelihood"))
  joint_log_lik(open$responses, draw) - draw$columns$.likelihood +
    joint_log_prior(joint, draw) + prior_log_jacobian(joint, draw) -
    kernel$prior + log_volume(open$model$fixed$to_user) -
    open$model$layout$n_effects * log(2 * pi) / 2
}

# The sampler's prior is a density of sds, and of coefficients on the scale of
# their links.
prior_log_jacobian <- function(joint, draw) {
  rows <- coefficient_rows(joint$priors)
  owners <- paste(vapply(rows, `[[`, 0, "response"), predictors_of(rows))
  of_combinations <- vapply(split(rows, owners), function(rows) {
    names <- row_coefficients(rows[[1]], joint)
    log_volume(combination_matrix(rows, names))
  }, 0)
  of_links <- vapply(rows_of_class(rows, "constant"), function(row) {
    parameter_link(row$link)$log_slope(row_subject(row, joint, draw))
  }, 0)
  of_powers <- vapply(rows_of_class(joint$priors, "dispersion"), function(row) {
    if (isTRUE(row$on_sd)) return(0)
    power <- powers_of_scales(joint$parameters)[scales_under(row, joint)]
    log(abs(power)) + (1 - 1 / power) * log(row_subject(row, joint, draw))
  }, 0)
  sum(of_combinations, of_links, of_powers)
}

# The names of the parameters whose priors are flat.
flat_parameters <- function(responses) {
  unlist(lapply(responses, function(spec) {
    is_flat <- function(row) row$law == "flat" || isTRUE(row$outside_program)
    vapply(Filter(is_flat, spec$priors), prior_subject, "", spec)
  }))
}
