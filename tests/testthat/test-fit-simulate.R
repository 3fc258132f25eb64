test_that("every family simulates its own mean and variance", {
  for_every_fit(function(fit, case) {
    mu <- mu_by_hand(fit, case)
    w <- by_draw(fit, clinics$w)
    y <- posterior_predict.anti_fit(fit, seed = 1)
    mean <- if (is.null(case$mean)) mu else case$mean(mu, w)
    variance <- case$variance(mu, w, dispersion_by_hand(fit, case))
    z <- c((y - mean) / sqrt(variance))[variance > 0.05]
    expect_within(c(mean(z), mean(z^2)), 0:1, c(1, sd(z^2)) / sqrt(length(z)))
  })
})

test_that("simulations have the form that glm() gives them", {
  gappy <- changed(
    clinics,
    x = replace(clinics$x, 2, NA), ill = factor(clinics$cases > 2),
    share = clinics$cases / 4, four = 4
  )
  calls <- expression(
    glm(count ~ x, poisson, gappy), glm(ill ~ x, binomial, gappy),
    glm(cbind(cases, well = 4 - cases) ~ x, binomial, gappy),
    glm(share ~ x, binomial, gappy, weights = four)
  )
  for (call in calls) {
    theirs <- simulate(eval(call), 2)
    fit <- quick_like(call)
    ours <- simulate(fit, 2)
    expect_identical(dimnames(ours), dimnames(theirs))
    expect_identical(levels(ours$sim_2), levels(theirs$sim_2))
    expect_identical(colnames(ours$sim_2), colnames(theirs$sim_2))
  }
  expect_setequal(ours$sim_1, 0:4 / 4)
  padded <- simulate(quick(ill ~ x, gappy, na.action = na.exclude))
  expect_identical(which(is.na(padded$sim_1)), 2L)
})

test_that("simulate() draws new levels unless re.form keeps them", {
  fit <- with_fixed_draws(case_fit("gaussian"), list(sigma = 1e-9), 1)[1, ]
  kept <- simulate(fit, 2, re.form = NULL)
  expect_values(kept$sim_2, c(eta_by_hand(fit)), tolerance = 1e-6)
  fresh <- simulate(fit, 2000, seed = 1, re.form = ~ (x | g))
  effects <- t(fresh) - rep(eta_by_hand(fit, terms = "g"), each = 2000)
  expect_equal(effects[, 1], effects[, 7], tolerance = 1e-6)
  expect_law(effects[, 1:6] / fit$sd_h__Intercept, pnorm)
})

test_that("a seed repeats a simulation and leaves R's generator alone", {
  fit <- case_fit("negbinomial")
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(simulate(fit, 2, seed = 3), simulate(fit, 2, seed = 3))
  expect_identical(.Random.seed, before)
  first <- simulate(fit)
  expect_identical(attr(first, "seed"), before)
  expect_false(identical(simulate(fit)$sim_1, first$sim_1))
  expect_identical(withr::with_seed(1, simulate(fit)), first)
  expect_refusals(simulate, list(fit), list(
    nsim = 0, nsim = 1e9, seed = 0.5, newdata = clinics
  ))
})
