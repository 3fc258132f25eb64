# Finds out whether a flat prior gives an improper posterior, and why.

# The default tolerance is glm()'s.
check_not_aliased <- function(root, names, tolerance = 1e-11,
                              cure = "a proper prior with `prior_sd`") {
  decomposition <- qr(root, tol = tolerance)
  if (decomposition$rank == ncol(root)) return()
  aliased <- decomposition$pivot[seq_len(ncol(root)) > decomposition$rank]
  abort(
    "The data cannot identify every coefficient. These columns are aliased ",
    "(empty, or combinations of others): ",
    listing(ticked(names[sort(aliased)]), 12), ". Drop them, or set ", cure, "."
  )
}

# The coefficient that each direction mostly stands for.
leading_coefficients <- function(directions) {
  max.col(t(abs(directions)), ties.method = "last")
}

# Only the directions in which the prior is flat can make it improper.
check_flat_part <- function(x, model, flat) {
  if (!is.null(separation_along(x, model, flat))) {
    refuse_separated(x, model, flat)
  }
}

# A separating combination of the `directions`, or NULL, with each weight given
# in units of its column's size.
separation_along <- function(x, model, directions) {
  x_along <- cpp_product(x, directions)
  root <- cpp_root(
    x_along, model$successes + model$failures, matrix(0, 0, ncol(x_along))
  )
  check_not_aliased(root, colnames(x)[leading_coefficients(directions)])
  unwhiten <- backsolve(root, diag(ncol(root)))
  found <- separation(cpp_product(x_along, unwhiten), root, model)
  if (!is.null(found)) c(unwhiten %*% found) * sqrt(colSums(root^2))
}

separation <- function(whitened, root, model) {
  # Whitening magnifies rounding errors by the condition number.
  scaled <- root / rep(apply(abs(root), 2, max), each = nrow(root))
  tolerance <- max(1e-10, 1e-15 / rcond(scaled, triangular = TRUE))
  found <- cpp_separation(whitened, model$successes, model$failures, tolerance)
  if (length(found) > 0) found
}

refuse_separated <- function(x, model, flat) {
  one_sided <- all(model$successes == 0) || all(model$failures == 0)
  cause <- if (one_sided) {
    paste0(
      "every response is the same, so ", separating_terms(x, model, flat),
      " separates them"
    )
  } else {
    paste(
      "the successes and failures are separated, wholly or in part, by",
      separating_terms(x, model, flat)
    )
  }
  abort(
    "The posterior is improper under a flat prior: ", cause, ". Set a proper ",
    "prior, such as `prior_sd = 2.5` for predictors on a unit scale.",
    rare_level_hint(model$frame)
  )
}

# Names sets of terms from which none can be spared, until the rest are sound.
separating_terms <- function(x, model, flat) {
  columns <- leading_coefficients(flat)
  term <- attr(x, "assign")[columns]
  labels <- c("(Intercept)", attr(attr(model$frame, "terms"), "term.labels"))
  test <- function(terms) {
    kept <- term %in% c(0, terms)
    if (any(kept)) separation_along(x, model, flat[, kept, drop = FALSE])
  }
  found <- character()
  left <- setdiff(term, 0)
  while (length(found) < 5 && !is.null(test(left))) {
    needed <- fewest_terms(left, function(terms) !is.null(test(terms)))
    if (length(needed) == 0) return(ticked(labels[1]))
    weights <- abs(test(needed))
    involved <- columns[term %in% c(0, needed)][weights > 1e-6 * max(weights)]
    involved <- setdiff(colnames(x)[involved], labels)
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

# Drops ever smaller runs of terms, last first, while `separates` still holds.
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
