# The result of anti_replicate(). Its `design` says how the replicates were
# grouped: see R/draws-groups.R.
#
# The default design follows from the number of replicates, so a vector or list
# with that design stays exactly as replicate() would give it. Any other result
# gets a class, to hold the design. So does an array, since vrf() has another
# meaning for a plain matrix. The last dimension counts the replicates, unless
# `along` names another.

as_replicates <- function(x, design, along = NULL) {
  usual <- is.null(dim(x)) && identical(design, replicate_design(length(x)))
  if (usual || is.null(x) || is.object(x) && !is.factor(x)) return(x)
  structure(
    x,
    design = design, along = along, class = c("anti_replicates", .class2(x))
  )
}

# A data frame with any of the index columns is meant as draws.
may_be_replicates <- function(x) {
  if (is.data.frame(x)) return(!any(index_columns %in% names(x)))
  plain <- is.factor(x) || !is.object(x) && (is.atomic(x) || is.list(x))
  inherits(x, "anti_replicates") ||
    plain && (length(x) > 1 || is_list_of_columns(x))
}

# The dimension that counts the replicates of an object of this class.
along_of <- function(x) attr(x, "along") %||% length(extents_of(x))

# Other code may have kept the class through a change that loses the groups.
is_whole_design <- function(x, along = along_of(x)) {
  isTRUE(extents_of(x)[along] == attr(x, "design")[["n"]])
}

plain_replicates <- function(x) {
  if (!inherits(x, "anti_replicates")) return(x)
  own <- if (is.factor(x)) oldClass(x)[-1]
  structure(x, design = NULL, along = NULL, class = own)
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
  arrays <- Filter(is.array, coupled)
  along <- unique(lapply(arrays, along_of))
  if (length(designs) != 1 || length(along) > 1) return(result)
  as_replicates(result, designs[[1]], unlist(lapply(arrays, attr, "along"))[1])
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
  part <- plain_replicates(x)[...]
  along <- if (is.array(part)) attr(x, "along")
  last <- along %||% length(extents_of(part))
  n <- attr(x, "design")[["n"]]
  if (!is_whole_design(x) || !isTRUE(extents_of(part)[last] == n)) return(part)
  # Index the replicates' numbers in the same way, to see where they end up.
  numbers <- replicate_index(x, along_of(x))
  shape <- intersect(c("dim", "dimnames", "names"), names(attributes(x)))
  attributes(numbers) <- attributes(x)[shape]
  in_order <- identical(as.vector(numbers[...]), replicate_index(part, last))
  if (in_order) as_replicates(part, attr(x, "design"), along) else part
}

# The number of the replicate that each element of `x` belongs to.
replicate_index <- function(x, along) {
  extents <- extents_of(x)
  faster <- prod(extents[seq_len(along - 1)])
  rep_len(rep(seq_len(extents[along]), each = faster), length(x))
}
