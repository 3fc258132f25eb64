test_that("`||` says when glmmTMB would fit another model", {
  expect_message(
    quick_glmer(score ~ (h || g), trial), "`diag(h | g)`", fixed = TRUE
  )
  expect_message(
    quick_glmer(count ~ x, trial, poisson, ziformula = ~ (h || g)), "correlated"
  )
  expect_silent(quick_glmer(score ~ (x || g) + (x | h), trial))

  withr::local_options(lme4.doublevert.default = "diag_special")
  apart <- expect_silent(quick_glmer(score ~ (h || g), trial))
  expect_same_draws(apart, quick_glmer(score ~ diag(h | g), trial))

  suppressWarnings(skip_if_not_installed("glmmTMB"))
  theirs <- glmmTMB::glmmTMB(score ~ (h || g), trial, doFit = FALSE)
  expect_length(theirs$parameters$theta, sum(grepl("^(sd|cor)_", names(apart))))
})

test_that("weights and families that glmmTMB means otherwise get a message", {
  weighted <- function(family, ...) {
    quick_glm(cost ~ x, family, trial, weights = trial$w, ...)
  }
  expect_message(weighted(gaussian, dispformula = ~o), "log-likelihood")
  expect_message(weighted(Gamma("log"), disp = ~o), "log-likelihood")
  expect_silent(weighted(gaussian))
  expect_silent(weighted("student", dispformula = ~o))
  expect_message(weighted("lognormal", dispformula = ~o), "another model")
})

test_that("results that glmmTMB gives in another form say so", {
  fit <- quick_glmer(count ~ x + (1 | g), trial, nbinom2)
  expect_message(expect_identical(sigma(fit), 1), "`shape`")
  expect_silent(VarCorr(fit))
  expect_silent(sigma(quick_glm(count ~ x, "negbinomial", trial)))
  expect_refusal(ranef(fit)$cond, "`$cond`", "`g`")
  expect_refusal(VarCorr(fit)$zi, "`$zi`")
  expect_identical(ranef(fit)$g, ranef(fit)[["g"]])
  expect_message(predict(fit, data.frame(x = 0, g = NA)), "`re.form = NA`")
  expect_silent(predict(fit, data.frame(x = 0, g = c("a", NA))))
})

test_that("a new level's prediction says when it is not lme4's", {
  fit <- quick_glmer(count ~ x + (1 | g), trial, poisson)
  unseen <- data.frame(x = 0, g = "z")
  expect_message(predict(fit, unseen, "r", allow.new.levels = TRUE), "lme4")
  expect_silent(predict(fit, unseen, allow.new.levels = TRUE))
  expect_silent(predict(fit, trial, "response", allow.new.levels = TRUE))
  expect_silent(predict(fit, unseen, "response", allow_new_levels = TRUE))
})
