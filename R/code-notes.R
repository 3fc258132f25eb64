# Says why runs gained nothing, from the notes that src/code/runner.h keeps.
# The notes of several batches are joined, part by part.

# `what` names the code in the message, and `unit` is "run", "step" or "call".
# `draws` are the chains that the code gave. A simulation has none, so it is
# told only of causes that are certain. Code that drew nothing from R's
# generator is reported only if its results `varied`.
tell_of_coupling <- function(notes, what, unit, draws = NULL, varied = TRUE) {
  text <- if (!all(notes$ready)) {
    without_generator
  } else if (any(notes$seeded > 0)) {
    c(
      what, " sets R's seed, or its kind, in ",
      counted(sum(notes$seeded), unit),
      ". What it draws after that is plain R, and is not coupled.",
      if (unit == "run") " `ignore_set_seed = TRUE` would couple it."
    )
  } else if (all(notes$draws == 0)) {
    if (varied) c(what, " drew nothing from R's generator, so ", own_generator)
  } else if (!is.null(draws) && gained_nothing(draws)) {
    c("Coupling gained nothing here. ", cause_of_no_gain(notes, unit, draws))
  }
  if (is.null(text)) return(invisible())
  inform(paste(text, collapse = ""), class = "antithetic_uncoupled")
}

without_generator <- paste(
  "Nothing can be coupled, since R could not take this package's generator.",
  "That happens while `RNGkind()` is \"user-supplied\"."
)

own_generator <- paste(
  "it is not coupled. Stan, JAGS, MCMCpack and dqrng are among those that",
  "have a generator of their own."
)

# Up to nine variables are enough to judge the gain. A short run is too noisy to
# judge, so it gives FALSE.
gained_nothing <- function(draws) {
  names <- names(draws)[!startsWith(names(draws), ".")]
  chosen <- unique(names[round(seq(1, length(names), length.out = 9))])
  chains <- read_plain_draws(draws, chosen)
  if (chains$n < 200 || chains$k < 2) return(FALSE)
  factors <- estimate(chains, ranks = FALSE)$vrf
  isTRUE(mean(factors > 0.8, na.rm = TRUE) > 0.5)
}

cause_of_no_gain <- function(notes, unit, draws) {
  if (sum(notes$draws) < nrow(draws) / 2) {
    return(c(
      "The sampler took too few numbers from R's generator for its draws. If ",
      "they are the seed of another generator, ", own_generator
    ))
  }
  uneven <- most_uneven(as_table(notes$tally), length(notes$draws))
  if (is.null(uneven)) {
    return(c(
      "The chains kept in step, so the cause is in the sampler. It may mix ",
      "slowly, or not rise with its random numbers, as a Metropolis step does ",
      "not."
    ))
  }
  name <- if (nzchar(uneven$name)) ticked(paste0(uneven$name, "()"))
  c(
    name %||% "A function", " drew from ", big(uneven$least), " to ",
    big(uneven$most), " ", uneven$kind, "s in a ", unit, ". If it rejects ",
    "proposals, that puts the chains out of step."
  )
}

# The function whose number of draws varies most between runs, or NULL. Uniforms
# are blamed last, since R's own gamma generator takes a varying number of them
# and still stays in step.
most_uneven <- function(rows, batches) {
  groups <- lapply(split(rows, paste(rows$name, rows$kind)), function(same) {
    least <- if (nrow(same) == batches) min(same$least) else 0
    list(
      name = same$name[1], kind = same$kind[1], least = least,
      most = max(same$most)
    )
  })
  groups <- Filter(function(group) group$least < group$most, groups)
  is_uniform <- vapply(groups, function(group) group$kind == "uniform", NA)
  gaps <- vapply(groups, function(group) group$most - group$least, 0)
  if (length(groups) > 0) groups[[order(is_uniform, -gaps)[1]]]
}
