# The thresholds of an ordinal model, as coefficients beside the mean's.
# src/kernels/families/cumulative.h says what its two predictors are.

# A row in a middle category lies above one threshold and below the next. So it
# is checked as two rows of a binary regression: a success and a failure.
threshold_block <- function(block) {
  spec <- block$model
  m <- length(spec$thresholds)
  check_limit(
    2 * length(spec$y) * (ncol(block$x) + m), "values",
    "The number of values in the design", "Use fewer rows or categories."
  )
  middle <- which(spec$y > 1 & spec$y <= m)
  source <- c(seq_along(spec$y), middle)
  beside <- -diag(m)[c(pmax(spec$y - 1, 1), spec$y[middle]), , drop = FALSE]
  colnames(beside) <- spec$thresholds
  block$x <- structure(
    cbind(block$x[source, , drop = FALSE], beside),
    assign = c(attr(block$x, "assign"), integer(m))
  )
  weights <- spec$weights[source]
  successes <- weights * c(spec$y > 1, logical(length(middle)))
  block$model[c("weights", "successes", "failures")] <- list(
    weights, successes, weights - successes
  )
  block
}

# `gaps` gives the distances between the thresholds from the whitened
# coefficients.
with_gap_rows <- function(design, spec) {
  n <- length(spec$y)
  own <- length(spec$coefficients) + seq_along(spec$thresholds)
  design$gaps <- design$unwhiten[own[-1], , drop = FALSE] -
    design$unwhiten[own[-length(own)], , drop = FALSE]
  design$x <- rbind(
    design$x[seq_len(n), , drop = FALSE],
    rbind(0, design$gaps, 0)[spec$y, , drop = FALSE]
  )
  if (length(design$offset) > 0) design$offset <- c(design$offset, double(n))
  design
}

# If a category has no rows, nothing in the likelihood keeps its two thresholds
# apart. In the sampler's coordinates the Jacobian does, much as one row would.
# So the approximation gets one row in that category, and the sampler gives it
# no weight. Each of these `guides` is a copy of a row of the nearest
# `category`.
with_guide_rows <- function(rows, part) {
  spec <- part$spec
  if (length(spec$thresholds) == 0) return(rows)
  rows$category <- spec$y[rows$source]
  empty <- setdiff(seq_len(length(spec$thresholds) + 1), rows$category)
  if (length(empty) == 0) return(rows)
  nearest <- vapply(empty, function(k) which.min(abs(rows$category - k)), 0L)
  ones <- rep(1, length(empty))
  added <- c(
    part$family$kernel_rows(list(y = empty, weight = ones), spec),
    list(source = rows$source[nearest], weight = ones, category = empty)
  )
  rows$guides <- length(rows$y) + seq_along(empty)
  for (name in setdiff(names(added), "stand_ins")) {
    rows[[name]] <- c(rows[[name]], added[[name]])
  }
  rows
}

# The rows' `x`, with each guide moved to the thresholds of its own category.
with_guide_thresholds <- function(rows, design, spec) {
  guides <- rows[["guides"]]
  x <- rows$x
  if (is.null(guides)) return(x)
  threshold <- function(category) {
    design$unwhiten[length(spec$coefficients) + pmax(category - 1, 1), ]
  }
  x[guides, ] <- x[guides, ] + threshold(spec$y[rows$source[guides]]) -
    threshold(rows$category[guides])
  x[length(rows$y) + guides, ] <-
    rbind(0, design$gaps, 0)[rows$category[guides], ]
  x
}

# Where the search for the mode starts the gap of each row's `category`. The
# weights are large, so that nothing pulls the thresholds out of order.
gap_starts <- function(spec, family, category) {
  gaps <- diff(threshold_starts(spec, family$threshold_at))
  gap <- c(0, gaps, 0)[category]
  list(start = gap, weight = ifelse(gap > 0, 1e4 / gap^2, 0))
}

# Newton's method knows nothing of the order. Its answer is used only if it
# leaves each gap near where it was worked out.
keeps_gaps <- function(gaps, from, to) {
  is.null(gaps) || all(gaps %*% to > 0.7 * gaps %*% from)
}

# The `Gaps` of src/regression/gaps.h, for the coefficients gamma + basis v. The
# shortest moves disturb the rest of the approximation least.
engine_gaps <- function(gaps, basis, gamma) {
  if (length(gaps) == 0) {
    return(list(count = 0, slopes = double(), moves = double()))
  }
  slopes <- t(gaps %*% basis / c(gaps %*% gamma))
  list(
    count = ncol(slopes), slopes = slopes,
    moves = slopes %*% chol2inv(chol(crossprod(slopes)))
  )
}
