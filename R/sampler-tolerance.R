# Runs a sampler once, or in batches until its errors are small enough. The
# rules are stated in ?"sampler-arguments".

# `engine(settings)` runs some groups, and `as_draws(result, settings)` turns
# what it returns into draws. `singly` and `functions` go to run_groups().
#
# `watched` names the variables whose errors count. The others need only
# converge: those that are `shown` by summary() pass its full checks, and the
# rest a cheap one. `views` holds functions, named by variable, that put a
# variable on the scale where its errors are judged.
#
# `report(columns)` maps the engine's variables to those of the draws. It runs
# in this process, once for each batch that is kept.
#
# A Hamiltonian sampler gives its `control`, and its engine passes
# `settings$control` on to the driver.
run_sampler <- function(engine, settings, as_draws, watched, singly = FALSE,
                        functions = list(), views = list(), control = NULL,
                        shown = character(), report = identity) {
  if (!is.null(control)) settings$control <- replace(control, "shrink", 1)
  run <- function(settings) run_groups(engine, settings, singly, functions)
  reported <- function(result) {
    result$variables <- report(result$variables)
    result
  }
  result <- run(settings)
  if (is.null(settings$tolerance)) return(as_draws(reported(result), settings))

  for (attempt in 1:3) {
    if (!wants_smaller_step(result, control)) break
    again <- continuation(settings, result, settings$iter)
    again$control$shrink <- 0.6
    settings$warmup <- settings$warmup + settings$iter
    earlier <- result$rejections
    result <- run(again)
    result$rejections <- join_results(list(earlier, result$rejections))
  }

  result <- reported(result)
  repeat {
    # The caller should hear only about the draws that it gets.
    check <- suppressMessages(suppressWarnings(
      check_run(as_draws(result, settings), settings, watched, shown, views)
    ))
    kept <- settings$iter / settings$thin
    if (check$growth <= 1 || kept >= settings$cap) break
    more <- next_length(kept, check$growth, settings$cap) - kept
    batch <- run(continuation(settings, result, more * settings$thin))
    result <- join_batches(result, reported(batch), kept, more)
    settings$iter <- (kept + more) * settings$thin
  }
  warn_of_shortfall(check, settings)
  as_draws(result, settings)
}

# Lengths are in kept draws of each chain. Error bars from fewer draws than
# this are too noisy to stop on.
first_batch <- function(chains) max(250, ceiling(2000 / chains))

most_draws <- function(values_per_draw, thin) {
  most <- check_whole(
    getOption("antithetic.max_draws", 1e5), "options(antithetic.max_draws)", 1
  )
  floor(min(most, 1e8 / values_per_draw, limits$iterations / thin))
}

# Aims a little past the projected length, so that the next check usually
# passes. A projection from a short run is rough, so growth is limited.
next_length <- function(kept, growth, cap) {
  min(ceiling(kept * min(max(1.15 * growth, 1.3), 6)), cap)
}

wants_smaller_step <- function(result, control) {
  !is.null(control) && is.nan(control$step_size) && any(result$marks$.divergent)
}

# The settings that take the chains of `result` through `iter` more iterations.
continuation <- function(settings, result, iter) {
  stopifnot(length(result$state) == settings$groups)
  settings$elapsed <- settings$warmup + settings$iter
  settings$warmup <- 0
  settings$iter <- iter
  settings$state <- result$state
  settings
}

# Appends each chain of `new` to the same chain of `old`. They have `n_new` and
# `n_old` draws in each chain.
join_batches <- function(old, new, n_old, n_new) {
  chains <- length(old$variables[[1]]) / n_old
  rows <- c(rbind(
    matrix(seq_len(n_old * chains), n_old),
    matrix(as.integer(n_old * chains) + seq_len(n_new * chains), n_new)
  ))
  join <- function(old, new) Map(function(a, b) c(a, b)[rows], old, new)
  for (part in setdiff(names(new), "state")) {
    new[[part]] <- switch(part,
      variables = ,
      marks = join(old[[part]], new[[part]]),
      scores = join_scores(old$scores, new$scores, join),
      tuning = join_tuning(old$tuning, new$tuning, n_new / (n_old + n_new)),
      join_results(list(old[[part]], new[[part]]))
    )
  }
  new
}

join_scores <- function(old, new, join) {
  for (part in intersect(c("position", "gradient"), names(new))) {
    new[[part]] <- join(old[[part]], new[[part]])
  }
  new
}

# `share` is the new batch's share of the iterations.
join_tuning <- function(old, new, share) {
  new$acceptance <- (1 - share) * old$acceptance + share * new$acceptance
  new$gradients <- old$gradients + new$gradients
  new
}
