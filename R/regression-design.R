# Whitens a regression's design, and checks that its coefficients have a proper
# posterior.

# The list that src/regression/design.h reads. With R'R = X'WX + the prior's
# precision, the whitened coefficients are R beta and their design is X R^-1.
# `root` is R, and `unwhiten` its inverse. `prior` is from normal_stand_in().
whitened_design <- function(x, model, family, prior) {
  root <- design_root(x, model$weights, prior)
  unwhiten <- if (ncol(x) > 0) backsolve(root, diag(ncol(x))) else root
  whitened <- matrix(0, nrow(x), 0)
  if (ncol(x) > 0) whitened <- cpp_product(x, unwhiten)
  check_flat_directions(x, whitened, root, model, family, prior)
  if (ncol(x) > 0 && nrow(prior$root) > 0) {
    check_not_aliased(root, colnames(x), 1e-13, "a smaller `prior_sd`")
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

design_root <- function(x, weights, prior) {
  if (ncol(x) == 0) return(matrix(0, 0, 0))
  root <- cpp_root(x, weights, prior$root)
  if (!all(is.finite(root))) {
    abort("The predictors are too large to work with: rescale them.")
  }
  if (nrow(prior$root) == 0 || any(diag(root) == 0)) {
    check_not_aliased(root, colnames(x))
  }
  root
}

# Only the directions in which the prior is flat can make the posterior
# improper. `whitened_by_data` says that no prior went into the `root`.
check_flat_directions <- function(x, whitened, root, model, family, prior,
                                  whitened_by_data = nrow(prior$root) == 0) {
  flat <- prior$flat
  if (ncol(flat) == 0) return()
  sides <- if (!is.null(family$separation)) family$separation(model)
  if (is.null(sides) || identical(sides$successes, sides$failures)) {
    # No row can be separated, so only aliasing is left to check.
    if (!whitened_by_data) {
      along <- cpp_root(
        cpp_product(x, flat), model$weights, flat[0, , drop = FALSE]
      )
      check_not_aliased(along, colnames(x)[leading_coefficients(flat)])
    }
    return()
  }
  same_whitening <- whitened_by_data &&
    identical(sides$successes + sides$failures, model$weights)
  found <- if (same_whitening) {
    separation(whitened, root, sides)
  } else {
    separation_along(x, sides, flat)
  }
  if (!is.null(found)) refuse_separated(x, model, sides, flat)
}
