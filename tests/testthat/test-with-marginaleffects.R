local_marginaleffects()

test_that("predictions and their intervals come from the draws", {
  for (name in c("gaussian", "cloglog", "negbinomial")) {
    fit <- case_fit(name)
    mu <- mu_by_hand(fit, family_cases[[name]])
    table <- marginaleffects::predictions(fit)
    expect_equal(table$estimate, apply(mu, 2, median))
    expect_values(table$conf.low, apply(mu, 2, quantile, 0.025))
  }
})

test_that("average effects are those of anti_effects()", {
  data <- changed(clinics, b = as.double(clinics$o > 0))
  fits <- list(
    quick(cases > 2 ~ x + b + f, data),
    quick(count ~ x + b + f + (x | g), data, poisson,
      control_variates = FALSE, sampler = quote(anti_glmer)
    )
  )
  for (fit in fits) {
    theirs <- marginaleffects::avg_slopes(fit)
    ours <- short(anti_effects(fit, c("b", "f", "x")))
    expect_equal(theirs$estimate, ours$q50, tolerance = 1e-4)
    expect_equal(theirs$conf.high, ours$q97.5, tolerance = 1e-4)
  }
})

test_that("grids, ndraws and re.form are passed on", {
  fit <- case_fit("poisson")
  table <- suppressWarnings(marginaleffects::predictions(
    fit, marginaleffects::datagrid(model = fit, x = 0:1),
    type = "link", ndraws = 11, re.form = NA
  ))
  eta <- eta_by_hand(fit, as.data.frame(table), NULL)[spread_draws(fit, 11), ]
  expect_equal(table$estimate, apply(eta, 2, median))
  withr::local_options(antithetic.max_gb = 1e-4)
  expect_error(marginaleffects::predictions(fit), "ndraws")
})

test_that("a fit saved in format 1 needs no data", {
  old <- saved_fits()$fits$logit
  expect_equal(
    marginaleffects::avg_comparisons(old, variables = "race")$estimate,
    short(anti_effects(old, "race"))$q50
  )
})
