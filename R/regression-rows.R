# A regression's rows in the form that its kernel reads (src/kernels).

# A response's likelihood is the product of these parts. Each has a `family` and
# a `spec` of its own, and the name of its `first` predictor.
likelihood_parts <- function(spec) {
  family <- family_of(spec)
  if (!is.null(family[["parts"]])) return(family$parts(spec))
  list(list(family = family, spec = spec, first = "mu"))
}

# The rows of each part of the likelihood of response `r`. A part with no rows
# is left out.
response_likelihoods <- function(joint, r, design) {
  spec <- joint$responses[[r]]
  in_design <- c(
    "mu", if (length(spec$thresholds) > 0) "thresholds", names(spec$others)
  )
  parts <- Filter(function(x) any(x$spec$weights > 0), likelihood_parts(spec))
  lapply(parts, function(part) {
    rows <- kernel_form(part$family, part$spec, part$first)
    # The number of its dispersion, or 0.
    rows$dispersion <- sum(match(part$spec$dispersion, joint$dispersion))
    likelihood_rows(
      rows, part, some_predictors(design, in_design, rows$predictors),
      predictor_pieces(model_terms(joint), r, rows$predictors)
    )
  })
}

some_predictors <- function(design, all, wanted) {
  if (identical(all, wanted)) return(design)
  places <- matrix(seq_len(nrow(design$x)), ncol = length(all))
  kept <- c(places[, match(wanted, all)])
  design$x <- design$x[kept, , drop = FALSE]
  design$offset <- design$offset[kept]
  design
}

# What the `terms` add to some `predictors` of response `r`. Each piece has the
# number of its `term`, and that term's `basis` if it has one.
predictor_pieces <- function(terms, r, predictors) {
  pieces <- lapply(seq_along(terms), function(t) {
    piece <- Find(function(piece) piece$response == r, terms[[t]]$pieces)
    kept <- piece$predictors %in% predictors
    if (!any(kept)) return(NULL)
    list(
      term = t, index = piece$index, x = piece$x[, kept, drop = FALSE],
      columns = piece$columns[kept], predictors = piece$predictors[kept],
      basis = terms[[t]][["basis"]]
    )
  })
  Filter(Negate(is.null), pieces)
}

# Row i is row `source[i]` of the design, with the response `y` and a positive
# `weight`. In `x`, `offset`, `start` and `start_weight`, the rows of each of
# the `predictors` follow the last one's. kernel_form() has the other fields.
likelihood_rows <- function(rows, part, design, pieces) {
  bases <- lapply(pieces, `[[`, "basis")
  # Without group terms, a Gaussian model has a shorter summary than its cells.
  width <- ncol(design$x) + 2 * sum(unlist(lapply(bases, ncol)))
  few_suffice <- rows$quadratic && all(lengths(bases) > 0) &&
    length(rows$y) > width + 1
  # A dispersion that varies needs each row's own part of the normaliser.
  if (!few_suffice && rows$dispersion_power == 0) {
    rows <- add_up_rows(rows, design, pieces)
  }
  rows <- with_guide_rows(rows, part)
  source <- stacked_rows(rows$source, rows, design)
  every_row <- identical(source, seq_len(nrow(design$x)))
  rows$x <- if (every_row) design$x else design$x[source, , drop = FALSE]
  rows$x <- with_guide_thresholds(rows, design, part$spec)
  rows$offset <- if (length(design$offset) > 0) design$offset[source] else 0
  rows$count <- length(rows$y)
  rows$pieces <- lapply(pieces, function(piece) {
    piece$index <- piece$index[rows$source]
    piece$x <- piece$x[rows$source, , drop = FALSE]
    piece
  })
  if (few_suffice) return(sufficient_rows(rows))
  with_other_starts(rows, part$spec, part$family)
}

# Where the `source` rows of each predictor lie in the design.
stacked_rows <- function(source, rows, design) {
  k <- length(rows$predictors)
  c(outer(source, nrow(design$x) %/% k * (seq_len(k) - 1L), `+`))
}

with_other_starts <- function(rows, spec, family) {
  for (parameter in family$parameters[rows$predictors[-1]]) {
    other <- if (parameter$kind == "thresholds") {
      gap_starts(spec, family, rows$category)
    } else {
      typical <- typical_predictor(parameter, family$location(spec))
      list(start = rep(typical, length(rows$y)), weight = rows$weight)
    }
    rows$start <- c(rep_len(rows$start, length(rows$start_weight)), other$start)
    rows$start_weight <- c(rows$start_weight, other$weight)
  }
  rows
}

# * `quadratic` says whether the log-likelihood is so in the linear predictor.
# * `unit` is the scale of the mean's predictor, if that has units.
# * `repeats` is how many observations each row stands for.
# * `dispersion_power` is as in `Responses` of src/kernels/regression.h. If it
#   is 0, `tally()` adds up the rows' `normaliser_values` and counts.
# * `dispersion_noise` is the `noise` of src/regression/variances.h.
# * `dispersion_share(eta, dispersion)` is the part of each row's variance that
#   is proportional to the dispersion.
# * The search for the mode starts from a least-squares fit to `start`, with the
#   weights `start_weight`.
# * `stand_ins()` adds up equal rows (R/regression-cells.R).
kernel_form <- function(family, spec, first = "mu") {
  source <- which(spec$weights > 0)
  y <- as.double(spec$y[source])
  weight <- as.double(spec$weights[source])
  varying <- parameters_of_kind(family, "scalar")
  varying <- varying[names(varying) %in% names(spec$others)]
  repeated <- isTRUE(family$weights_repeat_rows) || isTRUE(spec$repeats_rows)
  predictors <- c(
    first, names(parameters_of_kind(family, "thresholds")), names(spec$others)
  )
  common <- list(
    kernel = family$kernel, source = source, y = y, weight = weight, start = y,
    start_weight = weight, n = length(source), stand_ins = at_mean,
    repeats = if (repeated) weight else rep(1, length(y)),
    predictors = predictors,
    quadratic = isTRUE(family$normal_errors) && length(predictors) == 1,
    unit = if (isTRUE(family$has_units)) family$location(spec)$scale,
    dispersion_power = sum(2 / scale_powers[
      vapply(varying, `[[`, "", "transform")
    ]),
    dispersion_noise = 0, dispersion_share = function(eta, dispersion) 1,
    normaliser_values = double(), normaliser_counts = double(), tally = tally
  )
  own <- family$kernel_rows(common, spec)
  rows <- replace(common, names(own), own)
  if (rows$dispersion_power != 0) return(rows)
  totals <- rows$tally(rows$normaliser_values, rows$normaliser_counts)
  replace(rows, names(totals), totals)
}

# A Gaussian likelihood depends on the rows only through the cross-products of
# [X Z y], where Z has the columns of any smooths. So the few rows of their
# triangular root can stand in for them.
sufficient_rows <- function(rows) {
  blocks <- c(list(rows$x), lapply(rows$pieces, function(piece) {
    c(piece$x) * piece$basis[piece$index, , drop = FALSE]
  }))
  owner <- rep(seq_along(blocks), vapply(blocks, ncol, 0L))
  n <- length(owner) + 1
  root <- cpp_root(
    do.call(cbind, c(blocks, list(rows$y - rows$offset))), rows$weight,
    matrix(0, 0, n)
  )
  block <- function(i) root[, which(owner == i), drop = FALSE]
  rows$x <- block(1)
  for (i in seq_along(rows$pieces)) {
    rows$pieces[[i]][c("index", "x", "basis")] <-
      list(seq_len(n), matrix(1, n), block(i + 1))
  }
  rows$y <- rows$start <- root[, n]
  rows$weight <- rows$start_weight <- rep(1, n)
  rows$offset <- 0
  rows$source <- NULL
  rows
}
