# Stacks the rows of all the parts of a model's likelihood, so that one normal
# approximation serves them all.

# A slot holds one linear predictor of every part. A part's predictors fill the
# first slots, and its rows are zero in any others. In `x`, `offset`, `start`
# and `start_weight`, the slots follow one another, and each has all `n_rows`
# rows.
#
# Each of the `likelihoods` is from likelihood_rows(). It gains `at`, the places
# of its rows within a slot. If there are several parts, it also gains
# `stacked`, the places of its rows in all the slots that it uses.
stacked_likelihoods <- function(problem) {
  joint <- problem$joint
  widths <- vapply(problem$designs, function(design) ncol(design$x), 0L)
  likelihoods <- flattened(lapply(seq_along(widths), function(r) {
    lapply(response_likelihoods(joint, r, problem$designs[[r]]), function(own) {
      own$p <- widths[r]
      own$x <- padded_columns(own$x, sum(widths[seq_len(r - 1)]), sum(widths))
      own
    })
  }))
  sizes <- lengths(lapply(likelihoods, `[[`, "y"))
  n <- sum(sizes)
  likelihoods <- Map(function(own, before) {
    at <- (before + 1):(before + length(own$y))
    slots <- n * (seq_along(own$predictors) - 1L)
    stacked <- if (n > length(at)) c(outer(at, slots, `+`))
    c(own, list(at = at, stacked = stacked))
  }, likelihoods, cumsum(sizes) - sizes)
  rows <- list(
    likelihoods = likelihoods, n_rows = n,
    n_slots = max(lengths(lapply(likelihoods, `[[`, "predictors"))),
    quadratic = all(vapply(likelihoods, `[[`, NA, "quadratic"))
  )
  fields <- stats::setNames(nm = c("x", "offset", "start", "start_weight"))
  c(rows, lapply(fields, function(name) {
    in_slots(rows, lapply(likelihoods, `[[`, name))
  }))
}

padded_columns <- function(x, before, width) {
  if (ncol(x) == width) return(x)
  whole <- matrix(0, nrow(x), width)
  whole[, before + seq_len(ncol(x))] <- x
  whole
}

# Stacks `each`, which has a vector or matrix for each likelihood, into one.
in_slots <- function(rows, each) {
  if (length(each) == 1) return(each[[1]])
  whole <- matrix(0, rows$n_rows * rows$n_slots, NCOL(each[[1]]))
  for (i in seq_along(each)) whole[rows$likelihoods[[i]]$stacked, ] <- each[[i]]
  if (is.matrix(each[[1]])) whole else c(whole)
}

# Takes one likelihood's rows back out of a stacked `x`. A single number stands
# for all rows.
own_slots <- function(own, x) {
  if (is.null(own$stacked) || length(x) == 1) x else x[own$stacked]
}

# As in_slots(), for the working weights of R/regression-curvature.R.
stacked_curvature <- function(rows, each) {
  if (length(each) == 1 || rows$n_slots == 1) return(in_slots(rows, each))
  whole <- array(0, c(rows$n_rows, rows$n_slots, rows$n_slots))
  for (i in seq_along(each)) {
    own <- rows$likelihoods[[i]]
    slots <- seq_along(own$predictors)
    whole[own$at, slots, slots] <- each[[i]]
  }
  whole
}

# The numbers of the likelihoods that have a dispersion, in the order of the
# dispersions.
dispersion_owners <- function(rows) {
  which(vapply(rows$likelihoods, `[[`, 0, "dispersion") > 0)
}

# The term numbered `t`, over the rows of all parts: its `index`, its columns
# `z`, and any dense `matrix`. Each column adds to one `slot` of one
# `likelihood`. Its sum of squares is over `count` rows, even if
# sufficient_rows() has replaced those by fewer.
stacked_term <- function(term, t, rows) {
  q <- length(term$sd)
  form <- list(
    index = rep(1L, rows$n_rows), z = matrix(0, rows$n_rows, q),
    slot = rep(1L, q), likelihood = rep(1L, q), count = rep(rows$n_rows, q),
    n_levels = length(term$levels), levels = term$levels,
    matrix = dense_matrix(term)
  )
  for (i in seq_along(rows$likelihoods)) {
    own <- rows$likelihoods[[i]]
    piece <- Find(function(piece) piece$term == t, own$pieces)
    if (is.null(piece)) next
    form$index[own$at] <- piece$index
    form$z[own$at, piece$columns] <- piece$x
    form$slot[piece$columns] <- match(piece$predictors, own$predictors)
    form$likelihood[piece$columns] <- i
    form$count[piece$columns] <- own$count
    if (!is.null(piece$basis)) {
      form$matrix <- dense_matrix(replace(term, "basis", piece["basis"]))
    }
  }
  form
}
