# Finds out whether a flat prior gives an improper posterior, and why.
#
# It does if the coefficients can move without bound in a direction along which
# no row's likelihood falls to 0. A family's `separation(model)` describes its
# rows: `successes` counts those whose likelihood vanishes as the linear
# predictor falls, and `failures` those whose likelihood vanishes as it rises.
# Its `cause(terms)` words the error. If some rows are in neither, `rows` says
# which the others are.

# For each flat direction of normal_stand_in(), its main coefficient.
leading_coefficients <- function(directions) as.integer(colnames(directions))

# NULL if every row's likelihood vanishes on both sides.
separable_rows <- function(model, family) {
  sides <- if (!is.null(family$separation)) family$separation(model)
  two_sided <- identical(sides$successes, sides$failures) && is.null(sides$rows)
  if (!two_sided) sides
}

# How the user's kind of call sets a proper prior.
proper_prior <- function(model) {
  model[["prior_hint"]] %||% "`prior_sd = \"auto\"`"
}

# The coefficients that rows of these `weights` leave free along `directions`.
aliased_along <- function(x, weights, directions) {
  none <- directions[0, , drop = FALSE]
  root <- cpp_root(cpp_product(x, directions), weights, none)
  aliased(root, colnames(x)[leading_coefficients(directions)])
}

check_informed <- function(x, weights, flat, rows, model) {
  free <- aliased_along(x, weights, flat)
  if (length(free) == 0) return()
  abort(
    "The posterior is improper under a flat prior: only ", rows, " can bound ",
    "a coefficient, and they say nothing of ", listing(ticked(free)), ". Set ",
    "a proper prior, such as ", proper_prior(model), "."
  )
}

# A separating combination of the `directions`, or NULL. Each of its weights is
# multiplied by its column's length, so that they can be compared.
separation_along <- function(x, sides, directions) {
  x_along <- cpp_product(x, directions)
  root <- cpp_root(
    x_along, sides$successes + sides$failures, matrix(0, 0, ncol(x_along))
  )
  unwhiten <- backsolve(root, diag(ncol(root)))
  found <- separation(cpp_product(x_along, unwhiten), root, sides)
  if (!is.null(found)) c(unwhiten %*% found) * sqrt(colSums(root^2))
}

separation <- function(whitened, root, sides) {
  # Whitening magnifies rounding errors by the condition number.
  scaled <- root / rep(apply(abs(root), 2, max), each = nrow(root))
  tolerance <- max(1e-10, 1e-15 / rcond(scaled, triangular = TRUE))
  found <- cpp_separation(whitened, sides$successes, sides$failures, tolerance)
  if (length(found) > 0) found
}

refuse_separated <- function(x, model, sides, flat) {
  abort(
    "The posterior is improper under a flat prior: ",
    sides$cause(separating_terms(x, model$terms, sides, flat)), ". Set a ",
    "proper prior, such as ", proper_prior(model), ".",
    rare_level_hint(model$frame)
  )
}

# Names a smallest set of terms that separates, then another among the terms
# that are left, and so on for up to five sets.
separating_terms <- function(x, terms, sides, flat) {
  thresholds <- colnames(x)[attr(x, "assign") == 0] # or the intercept
  columns <- leading_coefficients(flat)
  term <- attr(x, "assign")[columns]
  labels <- c("(Intercept)", attr(terms, "term.labels"))
  # The free columns of smooths come last, and each is a term.
  labels <- c(labels, colnames(x)[attr(x, "assign") >= length(labels)])
  test <- function(terms) {
    kept <- term %in% c(0, terms)
    if (any(kept)) separation_along(x, sides, flat[, kept, drop = FALSE])
  }
  found <- character()
  left <- setdiff(term, 0)
  while (length(found) < 5 && !is.null(test(left))) {
    needed <- fewest_terms(left, function(terms) !is.null(test(terms)))
    if (length(needed) == 0) return(ticked(labels[1]))
    weights <- abs(test(needed))
    involved <- columns[term %in% c(0, needed)][weights > 1e-6 * max(weights)]
    involved <- setdiff(colnames(x)[involved], c(labels, thresholds))
    found <- c(found, paste0(
      paste(ticked(labels[needed + 1]), collapse = " with "),
      if (length(involved) > 0) {
        paste0(" (through ", listing(ticked(involved)), ")")
      }
    ))
    left <- setdiff(left, needed)
  }
  paste(found, collapse = ", and by ")
}

# Drops every term that is not needed for `separates` to hold. To save tests, it
# tries long runs of terms before short ones.
fewest_terms <- function(terms, separates) {
  size <- length(terms)
  while (size >= 1) {
    for (run in rev(split(terms, ceiling(seq_along(terms) / size)))) {
      if (separates(setdiff(terms, run))) terms <- setdiff(terms, run)
    }
    size <- size %/% 2
  }
  terms
}
