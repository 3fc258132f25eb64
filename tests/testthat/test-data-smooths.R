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

test_that("one variable may have two smooths", {
  draws <- function(formula) {
    fit <- quick_glm(formula, data = transform(wavy, copy = x))
    expect_false(anyDuplicated(names(fit)) > 0)
    predict(fit)
  }
  expect_equal(
    draws(y ~ s(x, k = 4) + s(x, bs = "cc", k = 6)),
    draws(y ~ s(x, k = 4) + s(copy, bs = "cc", k = 6))
  )
})

test_that("a row with no weight does not shape the basis", {
  far <- rbind(cbind(wavy, w = 1), transform(wavy[1, ], x = 50, w = 0))
  fit <- quick_glm(y ~ s(x, bs = "ps"), data = far, weights = w)
  expect_equal(
    predictors(fit_spec(fit), wavy)$x,
    predictors(fit_spec(quick_glm(y ~ s(x, bs = "ps"), data = wavy)), wavy)$x
  )
  expect_lt(max(anti_smooths(fit)[[1]]$x), 1)
})

test_that("a logical `by` has two curves, and update() keeps a smooth's `k`", {
  fit_with <- function(size) {
    quick_glm(y ~ s(x, by = v > 0.5, k = size), data = wavy)
  }
  fit <- fit_with(5)
  expect_named(anti_smooths(fit), paste0("s(x):v > 0.5", c(FALSE, TRUE)))
  size <- 9
  expect_named(short(update(fit, data = wavy, iter = 30, seed = 2)), names(fit))
})

test_that("arithmetic in a smooth needs I(), and a `by` has no knots", {
  for (formula in c(y ~ s(x^2), y ~ s(x + v), y ~ s(x, by = v * 2))) {
    expect_refusal(anti_glm(formula, data = wavy), "`I()`")
  }
  expect_equal(
    predict(quick_glm(y ~ s(I(x^2)), data = wavy)),
    predict(quick_glm(y ~ s(w), data = transform(wavy, w = x^2)))
  )
  expect_refusal(
    anti_glm(y ~ s(x, by = v), data = wavy, knots = list(v = 1:3)), "`v`"
  )
})
