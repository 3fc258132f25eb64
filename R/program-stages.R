# The order of a program's runs: groups, stages and batches.
#
# The runs of a group are coupled. With the leading directions, the groups come
# in stages, and each stage gets a plan from those before it (src/leading/). A
# batch is what a worker is given, and has no effect on the result.

# `sizes` are those of the groups, and `batch` is the most runs in a batch.
run_design <- function(sizes, batch, coupling, seed) {
  ends <- cumsum(as.double(sizes))
  leads <- coupling$method == "leading"
  stages <- c(if (leads) learning_points(ends), ends[length(ends)])
  list(
    ends = sort.int(union(ends, stages), method = "quick"),
    stages = stages, batch = batch, leads = leads,
    method = if (leads) "lhs" else coupling$method,
    k = max(sizes), steps = coupling_steps(coupling, max(sizes, 2)),
    key = random_key(seed), kinds = RNGkind()
  )
}

# The runs after which a new plan is made. The first run shows the program's
# loops and matrices, and the second its slots. After that, a plan waits for the
# nearest end of a group, since each part of a split group has its own error.
learning_points <- function(ends) {
  points <- vapply(c(64, 192, 448, 960), function(wanted) {
    nearest <- ends[which.min(abs(log(ends / wanted)))]
    if (nearest > 1.5 * wanted) wanted else nearest
  }, 0)
  points <- unique(c(1, 2, points))
  points[points < ends[length(ends)]]
}

# The first two runs go singly, so that mistakes are found at once. A stage is
# cut into enough batches to keep several workers busy.
batches_of <- function(design, stage, plan) {
  done <- c(0, design$stages)[stage]
  last <- design$stages[stage]
  size <- min(design$batch, max(ceiling((last - done) / 8), 2))
  cuts <- seq.int(max(done, min(2, last)), last, size)
  cuts <- unique(c(done, if (done == 0) 1, cuts, last))
  lapply(seq_along(cuts)[-1], function(i) {
    list(
      first = cuts[i - 1] + 1, count = cuts[i] - cuts[i - 1], plan = plan,
      observes = stage < length(design$stages) && !isTRUE(plan$is_final),
      find_matrix = if (stage == 1) frame_of_matrix
    )
  })
}

frame_of_matrix <- function() {
  for (i in rev(seq_len(sys.nframe()))) {
    if (identical(sys.function(i), base::matrix)) return(sys.frame(i))
  }
}

# Runs some `stages` by run(batches), and adds their results to the `parts` of
# the `work` so far.
run_stages <- function(work, stages, program, design, run) {
  for (stage in stages) {
    if (design$leads && !isTRUE(work$plan$is_final)) {
      work$plan <- next_plan(work)
    }
    work$parts <- c(work$parts, run(batches_of(design, stage, work$plan)))
    if (design$leads && stage == 1) {
      work$in_sight <- cpp_design_in_sight(program$body, environment(program$f))
    }
  }
  work
}

next_plan <- function(work) {
  joined <- function(name, parts) do.call(c, lapply(parts, `[[`, name))
  records <- lapply(work$parts, `[[`, "records")
  kinds <- c("observations", "counts", "matrices")
  cpp_next_plan(
    lapply(stats::setNames(nm = kinds), joined, records),
    as.list(joined("values", work$parts[-1])), as.list(work$in_sight),
    simd_path()
  )
}
