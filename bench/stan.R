# A default anti_stan() call beside rstan's default NUTS, on programs of common
# kinds.
source(file.path("bench", "stan-cases.R"), local = TRUE)

nuts <- function(...) rstan::sampling(..., refresh = 0, cores = 1)

# The median time of three seeds, and how many of them met the standard.
measure <- function(sampler, model, data) {
  runs <- at_three_seeds(sampler, model, data, function(fit) {
    draws <- as.array(fit)
    sampled <- !grepl("^(lp__|log_lik)", dimnames(draws)[[3]])
    worst <- mixing(draws[, , sampled])
    met <- round(worst[["rhat"]], 2) <= 1.01 && worst[["ess"]] >= 400
    c(met, sum(sampled))
  })
  list(
    seconds = stats::median(runs[1, ]), met = as.integer(sum(runs[2, ])),
    parameters = as.integer(runs[3, 1])
  )
}

publish(rows_of(names(stan_cases), function(name) {
  model <- compile_stan(file.path("bench", "models", paste0(name, ".stan")))
  ours <- measure(anti_stan, model, stan_cases[[name]])
  theirs <- measure(nuts, model, stan_cases[[name]])
  data.frame(
    program = name, parameters = ours$parameters, ours = ours$seconds,
    ours_met = ours$met, nuts = theirs$seconds, nuts_met = theirs$met
  )
}), "stan")
