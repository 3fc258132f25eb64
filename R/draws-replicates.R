# The result of anti_replicate(). Its `design` has the numbers `n` of replicates
# and of `groups`.
#
# The default design follows from `n`, so a vector or list that has it stays
# exactly as replicate() would give it. Any other gets a class, to hold the
# design. So does an array, since vrf() has another meaning for a plain matrix.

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
