test_that("other packages' syntax is named, with what to write", {
  cases <- list(
    list(as.formula("y ~ z + gam::s(x)"), "`gam::s(x)`", "mgcv::s(x)"),
    list(y ~ f:te(x, z), "`te(x, z)`", "t2(x, z)"),
    list(y ~ x + Error(f), "`Error(f)`", "(1 | g)"),
    list(y ~ mo(f), "`mo(f)`", "ordered(x)"),
    list(y | trials(z) ~ x, "`trials(z)`", "cbind(successes, failures)"),
    list(y | weights(z) ~ x, "`weights(z)`", "argument `weights`"),
    list(mvbind(y, z) ~ x, "`mvbind(y, z)`", "one response"),
    list(y ~ x + ar1(0 + f | z), "`ar1(0 + f | z)`", "(x || g)"),
    list(y ~ cs(x | f), "`cs(x | f)`", "covariance structure of lme4"),
    list(y ~ diag(x | f, hom = TRUE), "hom = TRUE", "covariance structure"),
    list(y ~ diag(x | f), "`diag(x | f)`", "`anti_glmer()`"),
    list(y ~ x ~ z, "more than one `~`", "y ~ x + z")
  )
  for (case in cases) {
    expect_refusal(anti_probit(case[[1]], toy), case[[2]], case[[3]])
    expect_refusal(anti_glm(case[[1]], data = toy), case[[2]], case[[3]])
  }
  expect_refusal(anti_probit(y ~ mgcv::s(x), toy), "`anti_glm()`")
  expect_refusal(quick_glmer(y ~ (1 | p | f), toy), "two bars")
  expect_refusal(quick_glmer(y ~ (1 | gr(f)), toy), "`gr(f)`")
})

test_that("a user's own function or column of the same name is left alone", {
  s <- function(v) v
  expected <- quick(y ~ x, toy)
  expect_same_draws(quick(y ~ s(x), toy), expected)
  expect_same_draws(quick(y ~ te, changed(toy, te = toy$x)), expected)
})

test_that("survival times do not pass for successes and failures", {
  data <- toy
  data$time <- structure(cbind(time = 1:60, status = toy$y), class = "Surv")
  expect_refusal(quick(time ~ x, data), "survival times", "poisson()")
})
