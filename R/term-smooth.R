# A smooth is a few unpenalised columns, which are ordinary coefficients, and a
# term for each of its penalties (Wood 2017, section 5.8).

# The term whose effects multiply the columns of `design`. Its basis keeps only
# the distinct rows.
smooth_term <- function(design, name, sd, predictor) {
  index <- cells_of(list(design), seq_len(nrow(design)))
  levels <- seq_len(ncol(design))
  list(
    name = name, levels = levels, columns = name, sd = sd,
    effects = cbind(sprintf("%s[%d]", name, levels)),
    predictor = if (predictor != "mu") predictor, index = index,
    x = matrix(1, length(index)),
    basis = matrix(design[!duplicated(index), ], ncol = length(levels))
  )
}

# Splits a `spline` from smooth_bases() into its unpenalised and penalised
# parts. `x` has the other columns of its predictor. The spline gains `free`,
# which turns mgcv's basis into the unpenalised columns, and those columns as
# `x`. It also gains `penalties`: a term for each penalty, with its own
# `transformation` of the basis. The names of those terms start with `stem`.
split_spline <- function(spline, x, used, stem) {
  basis <- spline$object$X
  spline$object$X <- NULL
  seen <- basis[used, , drop = FALSE]
  penalised <- Map(penalised_directions, spline$object$S, spline$object$rank)
  free <- free_directions(penalised, ncol(basis), spline$label)
  # A straight line may be in the model already, from another term.
  columns <- cbind(x[used, , drop = FALSE], seen %*% free)
  dependent <- aliased(columns, seq_len(ncol(columns)), 1e-7) - ncol(x)
  free <- free[, setdiff(seq_len(ncol(free)), dependent), drop = FALSE]
  spline$free <- to_unit_size(free, seen, by_column = TRUE)
  spline$x <- basis %*% spline$free
  colnames(spline$x) <- sprintf("%s.%d", spline$label, seq_len(ncol(free)))
  spline$penalties <- Map(function(directions, name) {
    transformation <- to_unit_size(directions, seen)
    c(list(transformation = transformation), smooth_term(
      basis %*% transformation, paste0("s_", name), paste0("sds_", name),
      spline$predictor
    ))
  }, penalised, sprintf("%s_%d", stem, seq_along(penalised)))
  spline
}

# Along these columns, the penalty is the sum of the squared coefficients.
penalised_directions <- function(penalty, rank) {
  parts <- eigen(penalty, symmetric = TRUE)
  kept <- seq_len(rank)
  t(t(parts$vectors[, kept, drop = FALSE]) / sqrt(parts$values[kept]))
}

# The directions that no penalty affects.
free_directions <- function(penalised, k, label) {
  taken <- qr(do.call(cbind, c(list(matrix(0, k, 0)), penalised)))
  if (taken$rank < ncol(taken$qr)) {
    abort(
      "The penalties of ", ticked(label), " overlap, so they cannot ",
      "each have an sd. Choose another `bs`."
    )
  }
  qr.Q(taken, complete = TRUE)[, seq_len(k) > taken$rank, drop = FALSE]
}

# Scales the `directions` so that coefficients of about 1 move the predictor by
# about 1, in the rows where the smooth is not zero. Their priors and sds are
# then in the predictor's units.
to_unit_size <- function(directions, basis, by_column = FALSE) {
  squares <- colSums((basis %*% directions)^2) / sum(rowSums(basis != 0) > 0)
  size <- sqrt(if (by_column) squares else sum(squares))
  t(t(directions) / pmax(size, 1e-100))
}

# Splits the `splines` in turn. `matrices` has the model matrix of each
# predictor. Returns the `matrices` with the unpenalised columns added, the
# penalties' terms as `smooths`, and the `splines`. In those, `penalties` gives
# the places of the spline's terms among the `smooths`.
with_splines <- function(matrices, splines, used) {
  labels <- vapply(splines, `[[`, "", "label")
  predictors <- vapply(splines, `[[`, "", "predictor")
  # One variable may have two smooths.
  for (own in split(seq_along(labels), predictors)) {
    labels[own] <- make.unique(labels[own], sep = "_")
  }
  stems <- paste0(predictor_prefix(predictors), plain_name(labels))
  stems <- make.unique(stems, sep = "_")
  smooths <- list()
  for (i in seq_along(splines)) {
    splines[[i]]$label <- labels[i]
    x <- matrices[[splines[[i]]$predictor]]
    spline <- split_spline(splines[[i]], x, used, stems[i])
    matrices[[spline$predictor]] <- with_free_columns(x, spline$x)
    places <- length(smooths) + seq_along(spline$penalties)
    smooths[places] <- spline$penalties
    splines[[i]] <- replace(spline, "penalties", list(places))
  }
  list(matrices = matrices, smooths = smooths, splines = splines)
}
