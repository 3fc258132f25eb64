# The result of anti_replicate(). Its `design` has the numbers `n` of replicates
# and of `groups`.
#
# The default design follows from `n`, so a vector or list that has it stays
# exactly as replicate() would give it. Any other gets a class, to hold the
# design. So does an array, since vrf() has another meaning for a plain matrix.

replicate_design <- function(n, k = NULL) {
  k <- k %||% min(max(n %/% 32, 2), limits$k)
  c(n = as.double(n), groups = max(ceiling(n / k), 1))
}

as_replicates <- function(x, design) {
  usual <- is.null(dim(x)) && identical(design, replicate_design(length(x)))
  if (usual || is.null(x) || is.object(x) && !is.factor(x)) return(x)
  structure(x, design = design, class = c("anti_replicates", .class2(x)))
}

may_be_replicates <- function(x) {
  inherits(x, "anti_replicates") || is.vector(x) && length(x) > 1
}

design_of <- function(x) attr(x, "design") %||% replicate_design(length(x))

# Other code may have kept the class through a change that loses the groups.
is_whole_design <- function(x) {
  utils::tail(extents_of(x), 1) == design_of(x)[["n"]]
}

plain_replicates <- function(x) {
  if (!inherits(x, "anti_replicates")) return(x)
  own <- if (is.factor(x)) oldClass(x)[-1]
  structure(x, design = NULL, class = own)
}

#' @export
print.anti_replicates <- function(x, ...) {
  warn_of_dots(..., .allowed = print_arguments)
  print(plain_replicates(x), ...)
  invisible(x)
}

#' @export
Ops.anti_replicates <- function(e1, e2) {
  sides <- if (missing(e2)) list(e1) else list(e1, e2)
  generic <- .Generic # nolint: object_usage_linter.
  result <- do.call(generic, lapply(sides, plain_replicates))
  coupled <- Filter(function(x) inherits(x, "anti_replicates"), sides)
  designs <- unique(lapply(coupled, attr, "design"))
  if (length(designs) == 1) as_replicates(result, designs[[1]]) else result
}

# S4 methods, such as Matrix's, look only at the first class of an object.
methods::setOldClass("anti_replicates")
methods::setIs(
  "anti_replicates", "matrix",
  coerce = function(from) {
    plain <- plain_replicates(from)
    if (is.null(dim(plain))) as.matrix(plain) else plain
  },
  replace = function(from, value) value
)

#' @export
t.anti_replicates <- function(x) t(plain_replicates(x))

#' @export
`[.anti_replicates` <- function(x, ...) {
  design <- attr(x, "design")
  whole <- is_whole_design(x)
  x <- plain_replicates(x)
  part <- x[...]
  n <- design[["n"]]
  if (!whole || utils::tail(extents_of(part), 1) != n) return(part)
  # Index the replicates' numbers in the same way, to see where they end up.
  numbers <- rep(seq_len(n), each = length(x) / n)
  shape <- intersect(c("dim", "dimnames", "names"), names(attributes(x)))
  attributes(numbers) <- attributes(x)[shape]
  in_order <- rep(seq_len(n), each = length(part) / n)
  kept <- identical(as.vector(numbers[...]), in_order)
  if (kept) as_replicates(part, design) else part
}

# A matrix with a row for each variable, and a column for each replicate.
replicate_matrix <- function(x) {
  if (!is_whole_design(x)) {
    abort("`x` no longer has one value for each replicate, in order.")
  }
  n <- design_of(x)[["n"]]
  x <- plain_replicates(x)
  if (is.list(x)) {
    if (!is.null(dim(x))) x <- asplit(x, length(dim(x)))
    x <- lapply(x, function(one) unlist(Filter(is_numbers, as.list(c(one)))))
    if (length(unique(lapply(x, names))) + length(unique(lengths(x))) > 2) {
      abort("The replicates in `x` must each hold the same numbers.")
    }
    x <- do.call(cbind, x)
  }
  if (!is_numbers(x)) refuse("x", "replicates that are numbers", x)
  shape <- extents_of(x)[-length(extents_of(x))]
  names <- if (length(shape) == 1) rownames(x)
  if (!are_labels(names)) names <- cell_names("x", shape, dimnames(x))
  matrix(as.double(x), ncol = n, dimnames = list(names, NULL))
}

# The statistics that estimate() gives for draws. The groups are independent, so
# the error of any mean follows from how their totals differ.
estimate_replicates <- function(x, probs = NULL, variables = NULL) {
  values <- replicate_matrix(x)
  chosen <- chosen_variables(rownames(values), variables)
  values <- values[chosen, , drop = FALSE]
  n <- ncol(values)
  groups <- design_of(x)[["groups"]]
  sizes <- n %/% groups + (seq_len(groups) <= n %% groups)
  if (groups < 10) {
    warn(
      "The replicates have only ", counted(groups, "group"), ", too few for ",
      "reliable errors. Raise `n`, or lower `k`.",
      class = "antithetic_short_run"
    )
  }
  rows <- lapply(seq_len(nrow(values)), function(v) {
    replicate_statistics(values[v, ], rep(seq_len(groups), sizes), probs)
  })
  stats <- as.list(as.data.frame(do.call(rbind, rows), optional = TRUE))
  c(stats, list(variable = rownames(values), k = rep(sizes[1], nrow(values))))
}

replicate_statistics <- function(x, group, probs) {
  n <- length(x)
  groups <- group[n]
  missing <- !all(is.finite(x))
  if (missing) x <- double(n)
  totals <- function(y) c(rowsum(y - mean(y), group, reorder = FALSE))
  error_of <- function(y) {
    error <- sqrt(sum(totals(y)^2) * groups / (groups - 1)) / n
    # Groups of counts may all have the same total, though their mean is not a
    # whole number. It is then known to about one count in all the replicates.
    if (all(is_whole(y)) && any(y != y[1])) max(error, 1.5 / n) else error
  }
  quantile_at <- function(p) {
    stats::quantile(x, pmin(pmax(p, 0), 1), names = FALSE)
  }
  quantiles <- quantile_at(as.double(probs))
  # The error of the distribution function, carried over to the quantile.
  quantile_errors <- vapply(seq_along(probs), function(i) {
    reach <- 2 * error_of(x <= quantiles[i])
    diff(quantile_at(probs[i] + c(-1, 1) * reach)) / 4
  }, 0)
  sd <- stats::sd(x)
  mcse <- error_of(x)
  squares <- totals(x)^2
  vrf <- n * mcse^2 / sd^2
  stats <- c(
    mean = mean(x), mcse = mcse, sd = sd, ess = (sd / mcse)^2, vrf = vrf,
    se = vrf * stats::sd(squares) / mean(squares) / sqrt(groups),
    mcse_sd = error_of((x - mean(x))^2) / (2 * sd),
    stats::setNames(quantiles, quantile_names(probs)),
    stats::setNames(quantile_errors, sprintf("mcse_%s", quantile_names(probs)))
  )
  replace(stats, missing | is.nan(stats), NA)
}

summarise_replicates <- function(x, probs, all_errors, variables) {
  if (length(probs) > 0) probs <- unique(check_probabilities(probs, "probs"))
  spreads <- c("sd", quantile_names(probs))
  table <- as_table(estimate_replicates(x, probs, variables)[c(
    "variable", "mean", "mcse", spreads, "ess", "vrf",
    if (all_errors) paste0("mcse_", spreads)
  )])
  structure(table, class = c("anti_summary", "data.frame"))
}
