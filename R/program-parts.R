# Decides which parts of a sampler's value are draws, and where their iterations
# run. Each of the `runs` is a list of chains, and each chain a list of parts.

# Returns the `axes` of the parts that are draws, and the names of the `others`.
# A part that `variables` does not ask for is in neither.
sort_parts <- function(runs, variables, along) {
  chains <- unlist(runs, recursive = FALSE)
  first <- chains[[1]]
  sized <- Filter(function(name) {
    shapes <- lapply(chains, function(parts) extents_of(parts[[name]]))
    is_numbers(first[[name]]) && length(unique(shapes)) == 1 &&
      !is_r_seed(first[[name]])
  }, names(first))
  asked <- intersect(sized, c(variables, stem_of(variables)))
  wanted <- if (length(asked) > 0) asked else sized
  stated <- stated_axes(along, first[wanted])
  axes <- if (attr(first, "by_rows") && length(stated) == 0) {
    stats::setNames(rep(1, length(wanted)), wanted)
  } else {
    second <- runs[[min(2, length(runs))]][[1]]
    iteration_axes(first[wanted], second[wanted], stated)
  }
  if (length(stated) == 0) tell_of_axes(axes, first)
  n <- if (length(axes) > 0) extents_of(first[[names(axes)[1]]])[axes[1]] else 0
  if (length(asked) == 0) check_lengths(runs, setdiff(names(first), sized), n)
  if (n == 0) abort("No part of the value of `expr` differs between runs.")
  unasked <- setdiff(sized, wanted)
  list(axes = axes, others = setdiff(names(first), c(names(axes), unasked)))
}

# The dimension that `along` gives for each of the `parts` that it covers.
stated_axes <- function(along, parts) {
  if (is.null(along)) return(NULL)
  ranks <- lengths(lapply(parts, extents_of))
  if (is.null(names(along)) && length(along) == 1) {
    covered <- names(parts)[ranks >= max(along, min(max(ranks), 2))]
    along <- stats::setNames(rep(along, length(covered)), covered)
  }
  fits <- along <= ranks[names(along) %||% NA]
  if (length(along) == 0 || !isTRUE(all(fits))) {
    abort(
      "`along` must be one dimension of what `expr` returns, or name its ",
      "parts: ", listing(paste(ticked(names(parts)), "has", ranks)), "."
    )
  }
  along
}

# If no part was read by its rows, the choice of dimension rests on little more
# than its length, and may be wrong. So say what was chosen.
tell_of_axes <- function(axes, parts) {
  if (length(axes) == 0 || any(axes == 1)) return()
  part <- parts[[names(axes)[1]]]
  inform(
    ticked(names(axes)[1]), " is ", describe(part), ", and was read as ",
    counted(dim(part)[axes[1]], "iteration"), " along its dimension ", axes[1],
    ". Give `along` to say which dimension counts them.",
    class = "antithetic_along"
  )
}

# Some samplers return a copy of .Random.seed.
is_r_seed <- function(x) {
  is.integer(x) && length(x) == 626 && isTRUE(max(abs(x)) > 1e9)
}

# A part whose size differs between runs is set aside, unless it is longer than
# the `n` iterations that were found. It is then more likely to be the draws.
check_lengths <- function(runs, uneven, n) {
  for (name in uneven) {
    if (max(extents_of(runs[[1]][[1]][[name]])) <= n) next
    for (run in seq_along(runs)) {
      parts <- lapply(c(runs[[run]], runs[[1]][1]), `[[`, name)
      odd <- parts[!duplicated(lapply(parts, extents_of))]
      if (length(odd) == 1 || !is_numbers(odd[[2]])) next
      abort(
        "The runs differ in length: run ", run, " of `expr` gave ",
        ticked(name), " as ", describe(odd[[1]]), ", and run 1 as ",
        describe(odd[[2]]), ". Every run must have the same iterations and ",
        "variables."
      )
    }
  }
}

# For each part that is draws, the dimension that counts the iterations. `a` and
# `b` are the parts of two runs, and the user has `stated` some dimensions.
#
# Along any other dimension the runs agree, since they estimate the same things.
# Of the lengths that are left, prefer one that is long, that many parts share,
# and that is a number of rows.
iteration_axes <- function(a, b, stated) {
  one_run <- identical(a, b)
  axes <- do.call(rbind, lapply(names(a), function(name) {
    extents <- extents_of(a[[name]])
    axis <- seq_along(extents)
    agree <- vapply(axis, function(i) runs_agree(a[[name]], b[[name]], i), NA)
    data.frame(
      name, axis,
      extent = extents, fixed = !one_run && identical(a[[name]], b[[name]]),
      weight = sqrt(extents) / ifelse(axis == 1, 1, 3) / ifelse(agree, 1e3, 1)
    )
  }))
  if (length(stated) > 0) {
    given <- stated[axes$name]
    axes <- axes[is.na(given) | axes$axis == given, ]
    axes$weight[axes$name %in% names(stated)] <- 1e9
  }
  axes <- axes[axes$extent > 1 & !axes$fixed, ]
  if (NROW(axes) == 0) return(integer())
  scores <- rowsum(axes$weight, axes$extent)
  axes <- axes[axes$extent == as.double(rownames(scores)[which.max(scores)]), ]
  axes <- axes[order(match(axes$name, names(a)), -axes$weight), ]
  axes <- axes[!duplicated(axes$name), ]
  stats::setNames(axes$axis, axes$name)
}

# Differences remove the drift that all runs share as they leave their start.
runs_agree <- function(a, b, axis) {
  steps <- lapply(list(a, b), function(x) diff(rowMeans(axis_first(x, axis))))
  if (length(steps[[1]]) < 2) return(FALSE)
  agreement <- suppressWarnings(
    stats::cor(steps[[1]], steps[[2]], method = "spearman")
  )
  isTRUE(agreement > 0.5)
}
