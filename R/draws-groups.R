# The groups of a study's replicates. A `design` has the number `n` of
# replicates, and what is needed to find their groups from that.

# By default the replicates are divided into about 32 groups, which are then
# merged in pairs, since larger groups gain more. A plain vector from version
# 0.3.0 was run in the unmerged groups. Each merged group is a union of those,
# so such a vector still gets valid errors.
replicate_design <- function(n, k = NULL) {
  size <- k %||% min(max(n %/% 32, 2), limits$k)
  groups <- max(ceiling(n / size), 1)
  merged <- is.null(k) && groups >= 32 && 2 * size <= limits$k
  c(n = as.double(n), groups = groups, if (merged) c(merged = 1))
}

# A study that stops at a tolerance has no known length from which to size its
# groups. So the groups grow as it runs: it always has enough of them for an
# error, and they become large enough to gain.
growing_design <- function(n) c(n = as.double(n), growing = 1)

# The design of the first `n` replicates of another.
shortened_design <- function(design, n) {
  if (n == design[["n"]]) return(design)
  c(replace(design, "n", n), planned = design[["n"]])
}

group_sizes <- function(design) {
  n <- design[["n"]]
  ends <- if ("growing" %in% names(design)) {
    growing_ends(n)
  } else {
    cumsum(even_sizes(design, max(design["planned"], n, na.rm = TRUE)))
  }
  diff(c(0, unname(ends[ends < n]), n))
}

# Sizes differ by at most one before merging. Of an odd number of groups, the
# first stays single, since it is run with the least knowledge of the program.
even_sizes <- function(design, n) {
  groups <- design[["groups"]]
  sizes <- n %/% groups + (seq_len(groups) <= n %% groups)
  if (!"merged" %in% names(design)) return(sizes)
  c(rowsum(sizes, (seq_len(groups) + groups %% 2 + 1) %/% 2))
}

growing_ends <- function(n) {
  ends <- 16
  while ((done <- ends[length(ends)]) < n) {
    ends <- c(ends, done + min(max(done %/% 12, 16), limits$k))
  }
  ends
}
