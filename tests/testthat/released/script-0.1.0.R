# A user's script, written for version 0.1.0. Never edit it to make it pass.

fit <- anti_probit(type ~ glu + bmi, MASS::Pima.tr, seed = 1)
table <- summary(fit)
logit <- anti_logit(type ~ glu + bmi, MASS::Pima.tr, prior_sd = 10, seed = 1)
smaller <- update(fit, . ~ . - bmi)
patient <- data.frame(glu = 150, bmi = 30)
chance <- predict(fit, patient, "response", TRUE, 0.9)
effects <- anti_effects(fit, "glu")
odds <- anti_summary(within(logit, ratio <- exp(bmi)), 0.5, "all", "ratio")

gibbs <- function(x, u) {
  a <- qnorm(u[1], 0.6 * x[2], 0.8)
  c(a, qnorm(u[2], 0.6 * a, 0.8))
}
forward <- anti_mcmc(anti_model(gibbs, 2, c(a = 0, b = 0)), 4, 500, seed = 1)

walk <- anti_model(
  function(x, u) pmin(pmax(x + sign(u - 0.5), 0), 4),
  n_unif = 1, bounds = list(lower = 0, upper = 4), vectorized = TRUE
)
perfect <- anti_cftp(walk, 4, 200, seed = 1)

hamiltonian <- anti_hmc(
  function(x) -(x - 3)^2 / 2, function(x) 3 - x, c(mu = 0), 4, 300,
  seed = 1
)

uniforms <- anti_runif(10, 4, anti_coupling("ilhs", 5), 1)
normals <- anti_rnorm(10, 4, 2, seed = 1)

study <- vrf_study(
  function(k, iter, coupling) {
    anti_mcmc(model_slice(), k, iter, warmup = 20, coupling = coupling)
  },
  function(d) c(mean = mean(d$x)),
  k = 4, draws = 400, replicates = 30, seed = 1
)
