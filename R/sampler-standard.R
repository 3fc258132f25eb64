# The rule behind `tolerance = "auto"`, as ?"sampler-arguments" states it. Work
# is counted and never timed, so that a seed gives the same run anywhere.

# The limits of Vehtari et al. (2021).
standard <- list(rhat = 1.01, ess = 400)

auto_tolerance <- 0.05

# About a second, in the nanoseconds that a sampler's `cost` counts.
cheap_work <- 1e9

# Like check_run(). It adds what the run has `reached`, and `most`, the most
# draws that a chain may keep. `work` is from work_done(). With an infinite
# tolerance, only the standard counts.
check_auto <- function(draws, settings, rule, work) {
  kept <- settings$iter / settings$thin
  watched <- intersect(rule$watched, rule$sampled)
  if (length(watched) == 0) watched <- rule$sampled
  # Estimating a variable's errors takes about 2 microseconds a draw.
  checking <- 2000 * length(watched) * nrow(draws)
  affordable <- (cheap_work - rule$cost * work$warmup) /
    (rule$cost * work$sampling + checking)
  least <- min(rule$least * first_batch(nrow(draws) / kept), settings$cap)
  if (kept < least && least / kept <= affordable / 2) {
    return(list(growth = least / kept, most = least))
  }

  check <- check_standard(draws, rule$sampled, settings)
  if (is.finite(settings$tolerance) && affordable >= max(check$growth, 1)) {
    errors <- check_errors(draws, settings$tolerance, watched, rule$views)
    if (all(errors$errors <= settings$tolerance)) {
      check$reached$tolerance <- settings$tolerance
    }
    if (1.15 * errors$growth <= affordable) {
      check$growth <- max(check$growth, errors$growth)
    }
  }

  budget <- 2 * max(work$nuts, cheap_work / rule$cost)
  allowed <- (budget - work$warmup) / work$sampling
  hopeless <- allowed < 3 && check$growth > 4 * allowed
  check$most <- if (hopeless || allowed < 1.1) kept else floor(allowed * kept)
  check
}

# Numbers of gradients over all chains: those of `warmup` and of `sampling`, and
# a low guess at those of Stan's default run, which has 8,000 iterations. For a
# sampler without gradients, an update counts as one.
work_done <- function(result, settings) {
  iterations <- settings$iter * settings$groups
  sampling <- sum(result$tuning$gradients %||% iterations)
  list(
    warmup = settings$k * (sum(result$work$gradients %||% sampling) - sampling),
    sampling = settings$k * sampling,
    nuts = 8000 * max(10, result$work$nuts, sampling / iterations / 2)
  )
}

check_standard <- function(draws, variables, settings) {
  n <- settings$iter / settings$thin
  found <- convergence(unclass(draws)[variables], n, settings$threads)
  limit <- rhat_limit(
    standard$rhat, length(variables), settings$k * settings$groups,
    few = 10
  )
  size <- pmin(found$ess_bulk, found$ess_tail, na.rm = TRUE)
  growth <- pmax(
    growth_for_rhat(found$rhat, limit), standard$ess / size, 0,
    na.rm = TRUE
  )
  # Chains that never moved have no R-hat, and must not pass.
  if (all(is.na(found$rhat))) growth[] <- Inf
  list(
    growth = max(growth),
    unconverged = variables[order(-growth)][seq_len(sum(growth > 1))],
    reached = list(
      rhat = max(found$rhat, 1, na.rm = TRUE), draws = nrow(draws),
      ess = min(size, Inf, na.rm = TRUE), met = all(growth <= 1)
    )
  )
}

warn_of_unmet_standard <- function(check, settings, advice) {
  if (check$reached$met) return(invisible())
  warn(
    "The run gave up after ", counted(settings$iter, "iteration"),
    ", and its estimates may be wrong. The chains have not converged for ",
    listing(ticked(check$unconverged)), ": ", describe_mixing(check$reached),
    ", where the aims are ", standard$rhat, " and ", standard$ess, ". ",
    advice(check$unconverged), " To run for longer, give `iter` and `warmup`.",
    class = "antithetic_tolerance"
  )
}
