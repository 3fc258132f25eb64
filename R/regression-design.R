# Whitens a regression's design, and checks that its coefficients have a proper
# posterior.

# The list that src/regression/design.h reads. With R'R = X'WX + the prior's
# precision, the whitened coefficients are R beta and their design is X R^-1.
# `root` is R, and `unwhiten` its inverse. `prior` is from normal_stand_in().
whitened_design <- function(x, model, family, prior) {
  root <- design_root(x, model, prior)
  unwhiten <- if (ncol(x) > 0) backsolve(root, diag(ncol(x))) else root
  whitened <- matrix(0, nrow(x), 0)
  if (ncol(x) > 0) whitened <- cpp_product(x, unwhiten)
  check_flat_directions(x, whitened, root, model, family, prior)
  if (ncol(x) > 0 && nrow(prior$root) > 0) {
    refuse_if_aliased(
      aliased(root, colnames(x), 1e-13),
      model[["prior_hint"]] %||% "a smaller `prior_sd`"
    )
  }
  offset <- stats::model.offset(model$frame)
  prior_root <- prior$root %*% unwhiten
  list(
    x = whitened, successes = model$successes, failures = model$failures,
    offset = if (any(offset != 0)) as.double(offset) else double(),
    precision = crossprod(prior_root), prior_root = prior_root,
    prior_rows = prior$rows,
    prior_mean = root %*% prior$mean, unwhiten = unwhiten, root = root
  )
}

design_root <- function(x, model, prior) {
  if (ncol(x) == 0) return(matrix(0, 0, 0))
  root <- cpp_root(x, model$weights, prior$root)
  if (!all(is.finite(root))) {
    abort("The predictors are too large to work with: rescale them.")
  }
  if (nrow(prior$root) == 0 || any(diag(root) == 0)) {
    refuse_if_aliased(
      aliased(root, colnames(x)), proper_prior(model), model[["counted_rows"]]
    )
  }
  root
}

# Only the directions in which the prior is flat can make the posterior
# improper.
check_flat_directions <- function(x, whitened, root, model, family, prior) {
  flat <- prior$flat
  if (ncol(flat) == 0) return()
  whitened_by_data <- nrow(prior$root) == 0
  if (!whitened_by_data) {
    refuse_if_aliased(
      aliased_along(x, model$weights, flat), proper_prior(model),
      model[["counted_rows"]]
    )
  }
  sides <- separable_rows(model, family)
  if (is.null(sides)) return()
  weights <- sides$successes + sides$failures
  if (!is.null(sides$rows)) check_informed(x, weights, flat, sides$rows, model)
  found <- if (whitened_by_data && identical(weights, model$weights)) {
    separation(whitened, root, sides)
  } else {
    separation_along(x, sides, flat)
  }
  if (!is.null(found)) refuse_separated(x, model, sides, flat)
}
