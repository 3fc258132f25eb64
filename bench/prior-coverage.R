# The coverage of default runs under priors with a kink or a heavy tail.
source(file.path("bench", "coverage-of.R"), local = TRUE)
helpers <- test_helpers("priors")

under <- function(name, prior, log_prior, sampler = anti_glm) {
  exact <- as.matrix(helpers$slope_exact(log_prior))
  coverage_of(name, function(seed) {
    do.call(sampler, list(
      y ~ x, stats::binomial(), helpers$six_trials,
      prior = prior, prior_intercept = quote(normal(0, 1)), seed = seed
    ))
  }, exact, variables = "x")
}

kink <- function(b) -abs(b) / 0.5
publish(rbind(
  under("Laplace", quote(laplace(0, 0.5)), kink),
  under(
    "Laplace, `anti_stan_glm()`", quote(laplace(0, 0.5)), kink, anti_stan_glm
  ),
  under("Student t, 3 df", quote(student_t(3, 0, 1)), function(b) {
    stats::dt(b, 3, log = TRUE)
  }),
  under("Cauchy", quote(cauchy(0, 1)), function(b) -log1p(b^2))
), "prior-coverage")
