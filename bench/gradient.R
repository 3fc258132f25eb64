# The time of one chain's gradient, with the sampler's work around it: ours on
# each vector path, and rstanarm's for one leapfrog step.

our_microseconds <- function(fit, iter) {
  gradients <- 0
  run <- function(iter) {
    function() {
      draws <- quiet(fit(iter = iter, seed = 1))
      gradients <<- 8 * attr(draws, "tuning")$gradients
    }
  }
  times <- race(run(1), run(iter), rounds = 3)
  unname(1e6 * diff(times) / gradients)
}

stan_microseconds <- function(sampler, formula, data, draws) {
  fit <- quiet(sampler(
    formula, family = binomial(), data = data, prior = NULL,
    prior_intercept = NULL, QR = TRUE, init = 0, chains = 1, warmup = 150,
    iter = 150 + draws, refresh = 0
  ))$stanfit
  steps <- rstan::get_sampler_params(fit, FALSE)[[1]][, "n_leapfrog__"]
  1e6 * rstan::get_elapsed_time(fit)[, "sample"] / sum(steps)
}

compared <- function(label, ours, theirs, formula, data) {
  fit <- function(...) ours(formula, family = binomial(), data = data, ...)
  stan <- stan_microseconds(theirs, formula, data, 300)
  times <- vapply(rev(simd_paths()), function(path) {
    on_path(path, our_microseconds(fit, 3000))
  }, 0)
  data.frame(model = label, rstanarm = stan, t(stan / times))
}

publish(rbind(
  compared(
    "Logit, HMDA", anti_glm, rstanarm::stan_glm, y ~ ., regression_data()$HMDA
  ),
  compared(
    "Mixed logit, Contraception", anti_glmer, rstanarm::stan_glmer,
    use ~ age + I(age^2) + urban + livch + (1 | district), mlmRev::Contraception
  )
), "gradient")
