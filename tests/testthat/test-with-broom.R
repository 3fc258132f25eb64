skip_if_not_installed("generics")

test_that("glance() describes the model, for every family", {
  for_every_fit(function(fit, case) {
    table <- short(summary(fit))
    expect_equal(short(generics::glance(fit)), data.frame(
      family = case$family$family, link = case$family$link, nobs = 96,
      sigma = sigma(fit), ndraws = 200, nchains = 4, min.ess = min(table$ess),
      max.rhat = max(table$rhat)
    ))
  })
})

test_that("tidy() gives the kinds of parameter that are asked for", {
  fit <- case_fit("negbinomial")
  tidied <- function(...) short(generics::tidy(fit, ...))
  expect_identical(tidied()$term, names(fixef(fit)))
  expect_identical(tidied(effects = "ran_pars")$term, names(fit)[5:9])
  expect_equal(
    tidied(effects = "ran_vals")$estimate, as.data.frame(ranef(fit))$condval
  )
  raised <- tidied(exponentiate = TRUE, effects = c("fixed", "ran_pars"))
  expect_equal(raised$estimate[4:5], c(exp(mean(fit$ftop)), mean(fit$shape)))
  expect_refusal(tidied(effects = "all"), "`effects`")
})

test_that("augment() puts each prediction beside its row", {
  gappy <- changed(toy, x = replace(toy$x, 2, NA))
  for (action in c(na.omit, na.exclude)) {
    fit <- quick(y ~ x, gappy, na.action = action)
    table <- generics::augment(fit)
    expect_named(table, c("y", "x", ".fitted", ".resid"))
    expect_values(table$.fitted, predict(fit, table))
    expect_values(table$.resid, table$y - predict(fit, table, "response"))
    whole <- generics::augment(fit, gappy)
    expect_values(whole$.fitted, predict(fit, whole))
    expect_identical(nrow(whole), length(fitted(fit)))
  }
  expect_refusal(generics::augment(fit, toy[1:5, ]), "`data`", "`newdata`")
})

test_that("augment() passes on intervals and re.form", {
  fit <- case_fit("poisson")
  table <- generics::augment(
    fit,
    newdata = clinics[1:3, ], type.predict = "response", se_fit = TRUE,
    interval = "credible", conf.level = 0.8, re.form = NA
  )
  expect_values(
    table[c(".fitted", ".lower", ".upper", ".se.fit")],
    predict(fit, table, "response", TRUE, 0.8, se.fit = TRUE, re.form = NA)
  )
  expect_values(
    generics::augment(fit, re.form = NA)$.resid,
    clinics$count - predict(fit, type = "response", re.form = NA)
  )
})

test_that("fits saved in format 1 have these tables", {
  old <- saved_fits()$fits$logit
  expect_identical(short(generics::glance(old))$nobs, 62L)
  expect_values(generics::augment(old)$.resid, residuals(old))
})
