# A user's script, written for version 0.2.0. Never edit it to make it pass.

counts <- anti_glm(breaks ~ wool + tension, poisson(), warpbreaks, seed = 1)
table <- summary(counts, mcse = "all")
wider <- update(counts, family = "negbinomial", prior_sd = "auto")
interval <- predict(
  wider, warpbreaks[1:2, ], "response", "prediction",
  seed = 1
)
pointwise <- anti_log_lik(counts, warpbreaks[1:3, ], ndraws = 10)

growth <- anti_glmer(distance ~ age + (1 | Subject), nlme::Orthodont, seed = 1)
parts <- list(fixef(growth), ranef(growth), VarCorr(growth), ngrps(growth))
child <- data.frame(age = 9, Subject = "new")
typical <- predict(growth, child, re.form = NA)
unseen <- predict(
  growth, child,
  se.fit = TRUE, allow.new.levels = TRUE, seed = 1
)
simulated <- simulate(growth, 2, seed = 1)
slope <- anti_effects(growth, "age")

step <- function(state) {
  a <- stats::rnorm(1, 0.6 * state$b, 0.8)
  list(a = a, b = stats::rnorm(1, 0.6 * a, 0.8))
}
model <- anti_model(step, init = list(a = 0, b = 0))
forward <- anti_mcmc(model, tolerance = 0.1, seed = 1)

bounded <- anti_hmc(
  function(x) list(value = 2 * log(x) - x, gradient = 2 / x - 1),
  init = c(rate = 1), lower = 0, control_variates = TRUE, seed = 1
)
