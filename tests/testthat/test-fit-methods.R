fit <- anti_probit(y ~ x + f, toy, iter = 300, seed = 1)
beta <- as.matrix(fit)

test_that("the accessors describe the draws and the data", {
  expect_s3_class(fit, c("anti_probit", "anti_fit", "anti_draws", "data.frame"))
  expect_equal(coef(fit), colMeans(beta))
  expect_equal(vcov(fit), cov(beta))
  expect_equal(unname(confint(fit, "x", 0.9)[1, ]), unname(
    quantile(fit$x, c(0.05, 0.95))
  ))
  expect_identical(colnames(confint(fit)), c("2.5 %", "97.5 %"))
  expect_identical(confint(fit, 2), confint(fit, "x"))
  expect_identical(nobs(fit), 60L)
  expect_equal(formula(fit), y ~ x + f, ignore_formula_env = TRUE)
  expect_named(model.frame(fit), c("y", "x", "f"))
  expect_refusals(confint, list(fit), list(parm = "w", parm = 9, level = 95))
})

test_that("they follow subsets, and ignore added variables", {
  later <- fit$.iteration > 100
  expect_equal(coef(fit[later, ]), colMeans(beta[later, ]))
  expect_equal(coef(within(fit, odds <- exp(x))), coef(fit))
  expect_equal(transform(fit, odds = exp(x)), within(fit, odds <- exp(x)))
  expect_refusal(coef(within(fit, rm(x))), "lost its column `x`")
})

test_that("an intercept alone keeps every shape", {
  alone <- anti_probit(y ~ 1, toy, iter = 5)
  expect_named(coef(alone), "(Intercept)")
  expect_identical(dim(vcov(alone)), c(1L, 1L))
  expect_identical(dim(confint(alone)), c(1L, 2L))
  expect_length(predict(alone, toy[1:3, ]), 3)
  expect_identical(dim(summary(alone)), c(1L, 10L))
})

test_that("update() refits with changes", {
  expect_same_draws(update(fit), fit)
  expect_named(coef(update(fit, . ~ . - f + z)), c("(Intercept)", "x", "z"))
  expect_identical(nobs(update(fit, data = toy[1:50, ])), 50L)
  expect_identical(nrow(update(fit, k = 4, iter = NULL)), 4000L)
  dotted <- update(anti_probit(y ~ ., toy), . ~ . - o - f)
  expect_named(coef(dotted), c("(Intercept)", "x", "z"))
  expect_type(update(fit, k = 2, evaluate = FALSE), "language")
})

test_that("tidy() has broom's columns", {
  skip_if_not_installed("generics")
  table <- generics::tidy(fit, conf.int = TRUE, conf.level = 0.8)
  expect_named(table, c(
    "term", "estimate", "std.error", "mcse", "conf.low", "conf.high"
  ))
  expect_equal(table$conf.high, unname(confint(fit, level = 0.8)[, 2]))
  expect_equal(table$std.error^2, unname(diag(vcov(fit))))
})

test_that("tidy() can give odds ratios", {
  skip_if_not_installed("generics")
  plain <- generics::tidy(fit, TRUE)
  raised <- generics::tidy(fit, TRUE, exponentiate = TRUE)
  expect_equal(raised[c(2, 5, 6)], exp(plain[c(2, 5, 6)]))
  expect_equal(raised[3:4], plain[3:4])
})

test_that("update() takes the present value of what is typed anew", {
  degree <- 1
  curve <- anti_probit(y ~ poly(z, degree), toy, iter = 5)
  degree <- 3
  expect_length(coef(update(curve, . ~ poly(z, degree))), 4)
  expect_length(coef(update(curve, . ~ . + x)), 3)
})

test_that("residuals are on the response's scale, and padded like fitted()", {
  gappy <- changed(toy, x = replace(toy$x, 2, NA))
  padded <- quick(y ~ x, gappy, na.action = na.exclude)
  expect_equal(residuals(padded), toy$y - fitted(padded))
  expect_refusal(residuals(fit, "deviance"), "`type`")
  expect_refusal(fitted(fit, newdata = toy), "`newdata`")
})
