# Fits a model again without some of its rows, to see how well it predicts them.

# Those rows get a weight of 0. So the terms, the levels and the priors stay as
# they are, and a level that loses all its rows is drawn from its group's law.
refit_without <- function(spec, rows) {
  for (field in intersect(c("weights", "successes", "failures"), names(spec))) {
    spec[[field]][rows] <- 0
  }
  spec <- spec_to_sample(spec)
  problem <- standard_problem(list(spec), seed = NULL)
  draws <- sample_regression(problem, hmc_control(0.95, NULL, NULL))
  new_fit(draws, problem, regression_class(spec))
}

# A fit's spec, as the sampler takes it.
spec_to_sample <- function(spec) {
  spec$terms <- fit_terms(spec)
  spec$model_matrix <- fitted_matrix(spec)
  spec$priors <- priors_of(spec)
  spec$keep_effects <- TRUE
  spec
}

# `sets` is a list of sets of rows. Returns each row's `elpd` under the fit that
# lacks its set, in the order of unlist(sets), and the `mcse` of that. With
# `keep`, it also returns those `fits`.
held_out_densities <- function(spec, sets, keep = FALSE) {
  check_fitted_to_rows(spec)
  warnings <- character()
  parts <- lapply(sets, function(rows) {
    refit <- withCallingHandlers(
      tryCatch(refit_without(spec, rows), antithetic_error = function(e) {
        abort(
          "The model cannot be fitted without ",
          rows_named(spec$frame, seq_along(spec$weights) %in% rows), ". ",
          conditionMessage(e)
        )
      }),
      antithetic_warning = function(w) {
        warnings <<- c(warnings, conditionMessage(w))
        invokeRestart("muffleWarning")
      }
    )
    model <- pointwise_model(refit, NULL)
    model$response <- spec
    c(log_mean_densities(model, rows), list(fit = if (keep) refit))
  })
  if (length(warnings) > 0) {
    warn(
      "The refits gave ", counted(length(warnings), "warning"), ". The first ",
      "was: ", warnings[1]
    )
  }
  joined <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  list(
    elpd = joined("elpd"), mcse = joined("mcse"),
    fits = lapply(parts, `[[`, "fit")
  )
}

# The log of each row's mean likelihood. Its error takes the draws as
# independent, as loo's does.
log_mean_densities <- function(model, rows = model$used) {
  n <- model$draws$n
  blocks <- lapply(row_blocks(rows, n), function(rows) {
    log_lik <- log_lik_matrix(model, rows)
    peaks <- apply(log_lik, 2, max)
    scaled <- exp(log_lik - rep(peaks, each = n))
    means <- colMeans(scaled)
    spread <- pmax(colMeans(scaled^2) / means^2 - 1, 0)
    cbind(peaks + log(means), sqrt(spread / n))
  })
  values <- unname(do.call(rbind, blocks))
  list(elpd = values[, 1], mcse = values[, 2])
}

check_fitted_to_rows <- function(spec) {
  if (spec$prior_only) {
    abort("A fit with `prior_PD = TRUE` has used no rows to leave out.")
  }
}
