# A regression's rows in the form that its kernel reads (src/kernels).

# Row i is row `source[i]` of the design, with the response `y` and a positive
# `weight`. In `x`, `offset`, `start` and `start_weight`, the rows of each of
# the `predictors` follow the last one's. kernel_form() has the other fields.
likelihood_rows <- function(problem) {
  design <- problem$design
  spec <- problem$spec
  rows <- kernel_form(problem$family, spec)
  # Without group terms, a Gaussian model has a shorter summary than its cells.
  plain_gaussian <- rows$quadratic && length(spec$groups) == 0
  # A dispersion that varies needs each row's own part of the normaliser.
  if (!plain_gaussian && rows$dispersion_power == 0) {
    rows <- add_up_rows(rows, design, spec$groups)
  }
  source <- stacked_rows(rows$source, rows, design)
  every_row <- identical(source, seq_len(nrow(design$x)))
  rows$x <- if (every_row) design$x else design$x[source, , drop = FALSE]
  rows$offset <- if (length(design$offset) > 0) design$offset[source] else 0
  few_suffice <- plain_gaussian && length(source) > ncol(design$x) + 1
  if (few_suffice) return(sufficient_rows(rows))
  with_other_starts(rows, spec, problem$family)
}

# Where the `source` rows of each predictor lie in the design.
stacked_rows <- function(source, rows, design) {
  k <- length(rows$predictors)
  c(outer(source, nrow(design$x) %/% k * (seq_len(k) - 1L), `+`))
}

with_other_starts <- function(rows, spec, family) {
  for (parameter in family$parameters[rows$predictors[-1]]) {
    other <- if (parameter$kind == "thresholds") {
      gap_starts(spec, family, rows$source)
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
kernel_form <- function(family, spec) {
  source <- which(spec$weights > 0)
  y <- as.double(spec$y[source])
  weight <- as.double(spec$weights[source])
  varying <- parameters_of_kind(family, "scalar")
  varying <- varying[names(varying) %in% names(spec$others)]
  repeated <- isTRUE(family$weights_repeat_rows) || isTRUE(spec$repeats_rows)
  predictors <- c(
    "mu", names(parameters_of_kind(family, "thresholds")), names(spec$others)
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
# [X y], so the p + 1 rows of their triangular root can stand in for them.
sufficient_rows <- function(rows) {
  p <- ncol(rows$x)
  root <- cpp_root(
    cbind(rows$x, rows$y - rows$offset), rows$weight, matrix(0, 0, p + 1)
  )
  rows$x <- root[, seq_len(p), drop = FALSE]
  rows$y <- rows$start <- root[, p + 1]
  rows$weight <- rows$start_weight <- rep(1, p + 1)
  rows$offset <- 0
  rows$source <- NULL
  rows
}
