# The number of draws in a fit from anti_brm().
#
# kfold() and combine_models() join the draws of several fits, and need the same
# number from each. But chains that mix slowly run for longer, so they are
# thinned to the length that was asked for. The slowest variables lose little by
# that, since their neighbouring draws are alike.

with_asked_length <- function(draws, run) {
  chains <- max(draws$.chain)
  n <- nrow(draws) %/% chains
  kept <- max(first_batch(chains), ceiling(run$least / chains))
  if (n <= kept || run$any_length) return(draws)
  starts <- (seq_len(chains) - 1) * n
  rows <- c(outer(ceiling(seq_len(kept) / kept * n), starts, `+`))
  thinned <- lapply(draws, `[`, rows)
  thinned$.iteration <- rep(seq_len(kept), chains)
  # As with `thin`, a draw is marked for any divergence since the one before.
  if (!is.null(draws[[".divergent"]])) {
    thinned$.divergent <- diff(c(0, cumsum(draws$.divergent)[rows])) > 0
  }
  details <- attributes(draws)
  details$row.names <- .set_row_names(length(rows))
  details$sampler$reached <- NULL
  details$scores <- thinned_scores(details$scores, rows, kept)
  `attributes<-`(thinned, details)
}

thinned_scores <- function(scores, rows, kept) {
  if (is.null(scores$position)) return(scores)
  for (part in c("position", "gradient")) {
    scores[[part]] <- lapply(scores[[part]], `[`, rows)
  }
  scores$cost <- scores$cost * scores$iterations / kept
  scores$iterations <- kept
  scores
}
