# The groups of a study's replicates. A `design` has the number `n` of
# replicates, and what is needed to find their groups from that.

# By default, about 32 groups are merged in pairs, since larger groups gain
# more. A plain vector from version 0.3.0 has those 32, so it still gets valid
# errors.
replicate_design <- function(n, k = NULL) {
  size <- k %||% min(max(n %/% 32, 2), limits$k)
  groups <- max(ceiling(n / size), 1)
  merged <- is.null(k) && groups >= 32 && 2 * size <= limits$k
  c(n = as.double(n), groups = groups, if (merged) c(merged = 1))
}

# Sizes differ by at most one before merging. Of an odd number of groups, the
# first stays single, since it is run with the least knowledge of the program.
group_sizes <- function(design) {
  n <- design[["n"]]
  groups <- design[["groups"]]
  sizes <- n %/% groups + (seq_len(groups) <= n %% groups)
  if (!"merged" %in% names(design)) return(sizes)
  c(rowsum(sizes, (seq_len(groups) + groups %% 2 + 1) %/% 2))
}
