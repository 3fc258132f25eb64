# Whitens a regression's design, once its posterior is known to be proper.

# The list that src/regression/design.h reads, and the `root` that maps coefficients to it.
whitened_design <- function(x, model, prior) {
  p <- ncol(x)
  trials <- model$successes + model$failures
  root <- cpp_root(x, trials, prior$root)
  if (!all(is.finite(root))) {
    abort("The predictors are too large to work with: rescale them.")
  }
  all_flat <- nrow(prior$root) == 0
  if (all_flat) {
    check_not_aliased(root, colnames(x))
  } else {
    if (ncol(prior$flat) > 0) check_flat_part(x, model, prior$flat)
    check_not_aliased(root, colnames(x), 1e-13, "a smaller `prior_sd`")
  }
  unwhiten <- backsolve(root, diag(p))
  whitened <- cpp_product(x, unwhiten)
  if (all_flat && !is.null(separation(whitened, root, model))) {
    refuse_separated(x, model, prior$flat)
  }
  offset <- stats::model.offset(model$frame)
  list(
    x = whitened, successes = model$successes, failures = model$failures,
    offset = if (any(offset != 0)) as.double(offset) else double(),
    precision = crossprod(prior$root %*% unwhiten),
    prior_mean = root %*% prior$mean, unwhiten = unwhiten, root = root
  )
}
