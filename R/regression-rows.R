# A regression's rows in the form that its kernel reads (src/kernels).

# Row i is row `source[i]` of the design, with the response `y` and a positive
# `weight`. The other fields are described at kernel_form().
likelihood_rows <- function(problem) {
  design <- problem$design
  rows <- kernel_form(problem$family, problem$spec)
  groups <- problem$spec$groups
  # Without group terms, a Gaussian model has a shorter summary than its cells.
  plain_gaussian <- rows$quadratic && length(groups) == 0
  if (!plain_gaussian) rows <- add_up_rows(rows, design, groups)
  source <- rows$source
  every_row <- identical(source, seq_len(nrow(design$x)))
  rows$x <- if (every_row) design$x else design$x[source, , drop = FALSE]
  rows$offset <- if (length(design$offset) > 0) design$offset[source] else 0
  few_suffice <- plain_gaussian && length(source) > ncol(design$x) + 1
  if (few_suffice) sufficient_rows(rows) else rows
}

# * `quadratic` says whether the log-likelihood is so in the linear predictor.
# * `dispersion_noise` is the `noise` of src/regression/variances.h.
# * `dispersion_share(eta, dispersion)` is the part of each row's variance that
#   is proportional to the dispersion.
# * The search for the mode starts from a least-squares fit to `start`, with the
#   weights `start_weight`.
# * `stand_ins()` adds up equal rows (R/regression-cells.R).
kernel_form <- function(family, fit) {
  source <- which(fit$weights > 0)
  y <- as.double(fit$y[source])
  weight <- as.double(fit$weights[source])
  common <- list(
    kernel = family$kernel, source = source, y = y, weight = weight, start = y,
    start_weight = weight, n = length(source), stand_ins = at_mean,
    quadratic = isTRUE(family$normal_errors), dispersion_noise = 0,
    dispersion_share = function(eta, dispersion) 1,
    normaliser_values = double(), normaliser_counts = double()
  )
  own <- family$kernel_rows(common, fit)
  replace(common, names(own), own)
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
