# The variable `lp__` of a brms program, for draws from our kernels. It is as
# Stan would compute it, constants included. The kernels leave those out, so the
# likelihood of one draw is worked out in full.

# The density is of Stan's unbounded coordinates, so it includes their
# Jacobians.
stan_log_density <- function(model, draws) {
  joint <- model$joint
  column <- function(name) c(draw_columns(draws, name))
  total <- joint_log_prior(joint, draws)
  if (!joint$prior_only) {
    kernel <- column(".likelihood")
    first <- replace(draws, c("rows", "n"), list(1, 1))
    total <- total + kernel - kernel[1] + joint_log_lik(model$responses, first)
  }
  for (row in rows_of_class(joint$priors, c("constant", "dispersion", "sd"))) {
    x <- column(prior_subject(row, joint))
    total <- total + parameter_link(row[["link"]] %||% "log")$log_slope(x)
  }
  for (thresholds in lapply(joint$responses, `[[`, "thresholds")) {
    for (k in seq_along(thresholds)[-1]) {
      total <- total + log(column(thresholds[k]) - column(thresholds[k - 1]))
    }
  }
  for (term in model_terms(joint)) {
    squares <- Reduce(`+`, lapply(standard_effects(term, draws), function(z) {
      rowSums(z^2)
    }))
    total <- total - (squares + length(term$effects) * log(2 * pi)) / 2 +
      root_log_jacobian(correlation_roots(draws, term))
  }
  total
}

# Stan builds each row of the factor from partial correlations tanh(y).
root_log_jacobian <- function(root) {
  total <- 0
  for (a in seq_len(ncol(root))[-1]) {
    left <- 1
    for (b in seq_len(a - 2)) {
      left <- left - root[, a, b]^2
      total <- total + log(left) / 2
    }
    total <- total + 2 * log(root[, a, a])
  }
  total
}
