# Runs a sampler once, or in batches until its errors are small enough. The
# rules are stated in ?"sampler-arguments".

# `engine(settings)` runs some groups, and `as_draws(result, settings)` turns
# what it returns into draws. `singly` and `functions` go to run_groups().
#
# `rule` is from stopping_rule(). `report(columns)` maps the engine's variables
# to those of the draws. It runs in this process, once for each batch.
run_sampler <- function(engine, settings, as_draws, rule, singly = FALSE,
                        functions = list(), report = identity) {
  run <- function(settings) {
    result <- run_groups(engine, settings, singly, functions)
    result$variables <- report(result$variables)
    result
  }
  tell_progress <- batch_reporter()
  if (isFALSE(settings$auto)) {
    longer <- min(rule$least * settings$iter, settings$cap * settings$thin)
    settings$iter <- max(settings$iter, longer)
  }
  result <- run(settings)
  if (is.null(settings$tolerance)) return(as_draws(result, settings))

  repeat {
    # The caller should hear only about the draws that it gets.
    check <- suppressMessages(suppressWarnings({
      draws <- as_draws(result, settings)
      if (settings$auto) {
        check_auto(draws, settings, rule, work_done(result, settings))
      } else {
        check_run(draws, settings, rule)
      }
    }))
    kept <- settings$iter / settings$thin
    most <- min(settings$cap, check$most)
    if (check$growth <= 1 || kept >= most) break
    more <- next_length(kept, check$growth, most) - kept
    tell_progress(settings$iter, check, (kept + more) * settings$thin)
    batch <- run(continuation(settings, result, more * settings$thin))
    result <- join_batches(result, batch, kept, more)
    settings$iter <- (kept + more) * settings$thin
  }
  if (settings$auto) {
    warn_of_unmet_standard(check, settings, rule$advice)
  } else {
    warn_of_shortfall(check, settings)
  }
  draws <- as_draws(result, settings)
  attr(draws, "sampler")$reached <- check$reached
  draws
}

# * `watched` names the variables whose errors count. The others need only
#   converge: those that are `shown` by summary() pass its full checks, and the
#   rest a cheap one.
# * `views` holds functions, named by variable, that put a variable on the scale
#   where its errors are judged.
# * With `tolerance = "auto"`, only the `sampled` variables count.
# * `cost` is about how many nanoseconds a chain's gradient or update takes.
# * The run is at `least` that many first batches long. With "auto", it is so
#   only if that is cheap.
# * `advice(variables)` says what to do if those are hard to sample, or with
#   NULL if paths diverge.
stopping_rule <- function(watched, shown = character(), views = list(),
                          sampled = watched, cost = 5000, least = 1,
                          advice = advise_on_density) {
  as.list(environment())
}

advise_on_density <- function(variables) {
  if (is.null(variables)) {
    return(paste(
      "Declare any bounds on the parameters, reparameterise the model, or",
      "raise `acceptance`."
    ))
  }
  paste(
    "Look for several modes, an improper posterior, or parameters that the",
    "data cannot tell apart. A tighter prior or another parameterisation may",
    "help."
  )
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
