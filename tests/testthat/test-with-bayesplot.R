skip_if_not_installed("bayesplot")

handed_over <- function(y, yrep, ...) list(y = y, yrep = yrep, ...)

test_that("a check compares the response with simulations on its scale", {
  for_every_fit(function(fit, case) {
    given <- bayesplot::pp_check(fit, handed_over, seed = 1)
    trials <- if (case$observed == "cases") clinics$w else 1
    expect_equal(given$y, clinics[[case$observed]] * trials)
    expect_identical(dim(given$yrep), c(50L, 96L))
    expect_equal(mean(given$yrep), mean(given$y), tolerance = 0.3)
  })
})

test_that("columns go by name, and rows of weight 0 are left out", {
  w <- rep(0:1, 30)
  fit <- quick(y ~ x + f, toy, weights = w)
  given <- bayesplot::pp_check(fit, handed_over, 3, group = "f", x = toy$z)
  expect_identical(given$group, toy$f[w > 0])
  expect_identical(given$x, toy$z[w > 0])
  expect_identical(dim(given$yrep), c(3L, 30L))
  expect_refusals(bayesplot::pp_check, list(fit), list(
    plotfun = "none", group = "z", ndraws = 1e4
  ))
})

test_that("bayesplot draws the plots", {
  overlay <- bayesplot::pp_check(saved_fits()$fits$probit, ndraws = 4)
  expect_identical(nrow(overlay$data), 5L * 62L)
  fit <- case_fit("poisson")
  by_level <- bayesplot::pp_check(fit, "stat_grouped", group = "g")
  expect_s3_class(by_level, "ggplot")
  expect_identical(levels(by_level$data$group), letters[1:8])
})

test_that("`type` names the plot, as in brms", {
  fit <- case_fit("poisson")
  given <- bayesplot::pp_check(fit, type = handed_over, ndraws = 2)
  expect_named(given, c("y", "yrep"))
})

test_that("a leave-one-out plot gets weights for the draws that it gets", {
  skip_if_not_installed("loo")
  fit <- anti_glm(dist ~ speed, gaussian(), cars, iter = 300, seed = 1)
  weighed <- function(y, yrep, lw) list(yrep = yrep, lw = lw)
  reversed <- fit[rev(seq_len(nrow(fit))), ]
  given <- bayesplot::pp_check(reversed, weighed, seed = 1)
  psis <- loo::loo(fit, save_psis = TRUE)$psis_object
  expect_equal(given$lw, weights(psis))
  expect_equal(given$yrep, unname(posterior_predict.anti_fit(fit, seed = 1)))
  # Some versions of bayesplot use what ggplot2 has deprecated.
  plot <- suppressWarnings(bayesplot::pp_check(fit, "loo_intervals"))
  expect_s3_class(plot, "ggplot")
  expect_refusal(bayesplot::pp_check(fit, weighed, ndraws = 9), "`ndraws`")
})
