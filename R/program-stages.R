# The order of a program's runs: groups, stages and batches.
#
# The runs of a group are coupled. With the leading directions, the groups come
# in stages, and each stage gets a plan from those before it (src/leading/). A
# batch is what a worker is given, and has no effect on the result.

# `sizes` are those of the groups, and `batch` is the most runs in a batch. With
# `singly`, or with the leading directions, each of the first two runs is an
# uncoupled stage of its own. A study that `may_stop` has a stage for each
# group.
run_design <- function(sizes, batch, coupling, seed, singly = FALSE,
                       may_stop = FALSE) {
  ends <- cumsum(as.double(sizes))
  runs <- ends[length(ends)]
  leads <- coupling$method == "leading"
  learning <- if (leads) learning_points(ends)
  singles <- if (leads || singly) seq_len(min(2, runs))
  stages <- sort.int(unique(c(singles, learning, if (may_stop) ends, runs)))
  list(
    ends = sort.int(union(ends, stages), method = "quick"),
    stages = stages, learning = learning, singles = length(singles),
    batch = batch, leads = leads,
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

# The batches for the runs of a stage after `done`, up to `last`. The first two
# runs go singly, so that mistakes are found at once. There are enough batches
# to keep several workers busy.
batches_of <- function(design, stage, plan, done = c(0, design$stages)[stage],
                       last = design$stages[stage], parts = 8) {
  size <- min(design$batch, ceiling((last - done) / parts))
  cuts <- seq.int(max(done, min(2, last)), last, size)
  cuts <- unique(c(done, if (done == 0) 1, cuts, last))
  is_studied <- any(design$stages[stage] <= design$learning)
  lapply(seq_along(cuts)[-1], function(i) {
    list(
      first = cuts[i - 1] + 1, count = cuts[i] - cuts[i - 1], plan = plan,
      observes = is_studied && !isTRUE(plan$is_final),
      find_matrix = if (stage == 1) frame_of_matrix
    )
  })
}

frame_of_matrix <- function() {
  for (i in rev(seq_len(sys.nframe()))) {
    if (identical(sys.function(i), base::matrix)) return(sys.frame(i))
  }
}

# Makes some `stages` of a study. run(stage, plan) adds each one's results to
# the study's `parts`.
run_stages <- function(study, stages, run) {
  for (stage in stages) {
    if (isTRUE(study$is_enough)) return()
    run(stage, start_stage(study, stage))
    end_stage(study, stage)
  }
}

# Returns the stage's plan.
start_stage <- function(study, stage) {
  design <- study$design
  may_learn <- c(0, design$stages)[stage] %in% c(0, design$learning)
  if (design$leads && may_learn && !isTRUE(study$plan$is_final)) {
    study$plan <- next_plan(study)
  }
  study$plans[stage] <- list(study$plan)
  study$plan
}

end_stage <- function(study, stage) {
  if (study$design$leads && stage <= 2) look_for_design(study)
  if (!is.null(study$may_stop)) study$is_enough <- study$may_stop(study)
}

# Notes the vectors that the program reads, since they may be the design of its
# data. One that the second pass of a loop has changed cannot be. It is set to
# NULL rather than dropped, because the vectors are known by their positions.
look_for_design <- function(study) {
  code <- study$program$code
  now <- cpp_design_in_sight(body(code), environment(code))
  study$in_sight <- lapply(study$in_sight %||% now, function(x) {
    if (is_among(x, now)) x
  })
}

# A pass of a loop that returns nothing has its outcomes in its variables.
outcomes_of_part <- function(part) {
  if (length(part$outcomes) == 0) return(part$values)
  Map(`%||%`, part$values, part$outcomes)
}

next_plan <- function(study) {
  records <- lapply(study$parts, `[[`, "records")
  joined <- function(kind) do.call(c, lapply(records, `[[`, kind))
  kinds <- c("observations", "counts", "matrices")
  cpp_next_plan(
    lapply(stats::setNames(nm = kinds), joined),
    as.list(flattened(lapply(study$parts[-1], outcomes_of_part))),
    as.list(study$in_sight), simd_path()
  )
}
