skip_if_not_installed("mgcv")

test_that("a smooth that cannot be built is named, with the cause", {
  refused <- function(formula, ..., data = wavy) {
    expect_refusal(anti_glm(formula, data = data), ...)
  }
  few <- transform(wavy, x = round(4 * x))
  refused(y ~ s(x), "`s(x)`", "5 distinct values", data = few)
  refused(y ~ s(x, bs = "none"), "`s(x, bs = \"none\")`")
  refused(y ~ s(x, k = 30, bs = "ad"), "overlap")
  refused(y ~ s(x, k = 5000), "`k`", "limit")
  refused(y ~ f:s(x), "`s(x)`", "by = g")
  refused(y ~ s(x, sp = 1), "`sp`")
  refused(y ~ s(x, df = 3), "unknown argument")
  refused(y ~ s(z), "`z`")
  refused(y ~ s(poly(x, 2)), "one value of `poly(x, 2)`")
  refused(y ~ s(I(1 / (x > 0.5))), "infinite")
  expect_refusal(anti_glm(y ~ s(x), data = wavy, knots = list(v = 1)), "`v`")
  expect_refusal(
    anti_glm(y ~ x, data = wavy, prior_smooth = normal()), "no smooth"
  )
  expect_refusal(anti_stan_glm(y ~ s(x), data = wavy), "`anti_glm()`")
})

test_that("names stay text, and a user's own s() is left alone", {
  odd <- stats::setNames(wavy, c("stop() x", "by", "f", "y"))
  expect_equal(
    unname(as.matrix(quick_glm(y ~ s(`stop() x`) + s(by), data = odd))),
    unname(as.matrix(quick_glm(y ~ s(x) + s(v), data = wavy)))
  )
  s <- function(x) x^2
  expect_named(coef(quick_glm(y ~ s(x), data = wavy)), c("(Intercept)", "s(x)"))
})

test_that("knots close a cycle where they say", {
  fit <- quick_glm(y ~ s(x, bs = "cc"), data = wavy, knots = list(x = c(-1, 2)))
  ends <- expect_no_warning(predict(fit, data.frame(x = c(-1, 2))))
  expect_equal(ends[[1]], ends[[2]])
})

test_that("new rows outside the range warn, and missing ones give NA", {
  fit <- quick_glm(y ~ s(log(x)), data = wavy)
  expect_warning(
    predict(fit, data.frame(x = 3)), "log(x)",
    fixed = TRUE, class = "antithetic_extrapolation"
  )
  found <- predict(fit, data.frame(x = c(NA, wavy$x[2])))
  expect_equal(unname(found), c(NA, predict(fit)[[2]]))
})
