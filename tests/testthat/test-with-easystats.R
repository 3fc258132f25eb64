mixed <- anti_stan_lmer(score ~ x + (1 | g), trial, seed = 1)

test_that("tidybayes reads a fit as it would one of rstanarm's", {
  skip_if_not_installed("tidybayes")
  long <- tidybayes::spread_draws(mixed, b[term, group], sigma)
  expect_identical(long$b[long$group == "g:c"], mixed$`b[(Intercept) g:c]`)
  expected <- tidybayes::add_epred_draws(
    data.frame(x = 2), mixed, re_formula = NA
  )
  expect_equal(expected$.epred, mixed$`(Intercept)` + 2 * mixed$x)
  new <- data.frame(x = 1:2, g = "new")
  expect_identical(
    nrow(tidybayes::add_predicted_draws(new, mixed, ndraws = 5)), 10L
  )
})

test_that("ggpredict() gives the posterior's quantiles", {
  skip_if_not_installed("ggeffects", "2.0.0")
  table <- ggeffects::ggpredict(mixed, "x [0, 2]", verbose = FALSE)
  at_two <- mixed$`(Intercept)` + 2 * mixed$x
  expect_equal(
    unlist(table[2, c("conf.low", "predicted", "conf.high")]),
    quantile(at_two, c(0.025, 0.5, 0.975)), ignore_attr = TRUE
  )
  counts <- anti_stan_glm(count ~ h, poisson, trial, offset = w, seed = 1)
  table <- ggeffects::ggpredict(counts, "h")
  first <- exp(counts$`(Intercept)` + mean(trial$w))
  expect_equal(table$predicted[1], median(first))
})

test_that("performance and bayestestR see the parameters alone", {
  skip_if_not_installed("performance", "0.12.0")
  skip_if_not_installed("bayestestR", "0.15.0")
  shares <- performance::r2(mixed)
  expect_equal(
    shares$R2_Bayes, median(bayes_R2.anti_fit(mixed)), ignore_attr = TRUE
  )
  expect_lt(shares$R2_Bayes_marginal, shares$R2_Bayes)
  table <- bayestestR::describe_posterior(mixed)
  expect_identical(table$Parameter, c("(Intercept)", "x"))
  expect_equal(table$Median[2], median(mixed$x))
  expect_equal(table$ROPE_high[1], 0.1 * sd(trial$score))
  for (f in c("hdi", "eti", "ci", "point_estimate", "p_direction")) {
    table <- getExportedValue("bayestestR", f)(mixed, effects = "all")
    expect_identical(table$Parameter, colnames(as.matrix(mixed)))
  }
})

test_that("bayesplot's diagnostics and rstanarm's se() take a fit", {
  skip_if_not_installed("bayesplot")
  skip_if_not_installed("rstanarm")
  slope <- as.array(mixed)[, , "x"]
  expect_equal(bayesplot::rhat(mixed, "x"), c(x = posterior::rhat(slope)))
  expect_equal(
    bayesplot::neff_ratio(mixed)[["x"]], posterior::ess_bulk(slope) / 4000
  )
  expect_equal(rstanarm::se(mixed)[["x"]], sd(slope), tolerance = 0.05)
})
