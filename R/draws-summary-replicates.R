# The summary of replicates, from the result of read_studies().

summarise_replicates <- function(studies, variables, drop_failed, probs,
                                 all_errors) {
  if (length(probs) > 0) probs <- unique(check_probabilities(probs, "probs"))
  spreads <- c("sd", quantile_names(probs))
  replicate_table(
    studies, estimate_replicates(studies, variables, drop_failed, probs),
    c(spreads, "ess", "vrf", if (all_errors) paste0("mcse_", spreads))
  )
}

estimate_replicates <- function(studies, variables, drop_failed, probs) {
  chosen <- studies$variables[chosen_variables(studies$variables, variables)]
  parts <- lapply(studies$cells, function(cell) {
    rows <- lapply(cell_values(studies, cell, chosen), function(x) {
      kept <- !is.na(x)
      failed <- sum(!kept) + cell$lost
      stats <- replicate_statistics(x[kept], cell_grouping(cell, kept), probs)
      if (failed > 0 && !drop_failed) stats[] <- NA
      c(stats, k = max(cell$sizes), failed = failed)
    })
    do.call(rbind, rows)
  })
  if (!drop_failed) tell_of_failures(studies, chosen)
  bound_cells(parts, "variable")
}

replicate_table <- function(studies, stats, columns) {
  stats$failed <- as.integer(stats$failed)
  failed <- if (any(stats$failed > 0)) "failed"
  shown <- c("variable", "mean", "mcse", columns, failed)
  keyed_table(studies$keys, stats, shown, "anti_summary")
}

# Whether each record failed, or lacks one of `variables`.
is_incomplete <- function(studies, variables) {
  Reduce(`|`, lapply(studies$columns[variables], is.na), studies$failed)
}

tell_of_failures <- function(studies, variables) {
  lost <- sum(vapply(studies$cells, `[[`, 0, "lost"))
  failed <- sum(is_incomplete(studies, variables)) + lost
  if (failed == 0) return()
  inform(
    big(failed), " of ", counted(length(studies$failed) + lost, "replicate"),
    " failed, so the estimates that they affect are NA. Set `na.rm = TRUE` in ",
    "`anti_summary()` to summarise the rest.",
    class = "antithetic_failed_replicates"
  )
}
