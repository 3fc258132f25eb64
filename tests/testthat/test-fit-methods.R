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
  expect_refusal(fitted(fit, scale = "linear"), "`scale`")
})

test_that("weights(), na.action() and their relatives are as for glm()", {
  gappy <- changed(clinics, x = replace(clinics$x, 2, NA), w = 0:3)
  calls <- expression(
    glm(cbind(cases, 4 - cases) ~ x, binomial, gappy),
    glm(cases > 2 ~ x + f, binomial("probit"), gappy, na.action = na.exclude),
    glm(count ~ x + offset(o), poisson, gappy, weights = w),
    glm(cost ~ log(cost + 1):f, Gamma("log"), gappy, subset = g != "a")
  )
  methods <- list(
    weights, na.action, nobs, model.matrix, function(x) family(x)[1:2],
    function(x) names(fitted(x)), function(x) deparse(formula(x))
  )
  for (call in calls) {
    ours <- quick_like(call)
    theirs <- eval(call)
    for (method in methods) expect_equal(method(ours), method(theirs))
  }
  expect_identical(unname(weights(fit)), rep(1, 60))
  expect_null(na.action(fit))
})

test_that("every family has its family(), sigma() and residuals", {
  for_every_fit(function(fit, case) {
    expect_identical(family(fit)[1:2], case$family[1:2])
    expect_equal(sigma(fit), switch(case$family$family,
      gaussian = mean(fit$sigma), Gamma = mean(fit$shape^-0.5), 1
    ))
    y <- clinics[[case$observed]] / if (case$observed == "cases") 4 else 1
    expect_values(residuals(fit), y - colMeans(mu_by_hand(fit, case)))
  })
})

test_that("a mixed model's formula has its group terms unless told not to", {
  mixed <- case_fit("poisson")
  fixed <- "count ~ x + f + offset(o)"
  expect_identical(deparse1(formula(mixed, fixed.only = TRUE)), fixed)
  whole <- paste(fixed, "+ (x | g) + (1 | h)")
  expect_identical(deparse1(formula(mixed)), whole)
  expect_identical(colnames(model.matrix(mixed)), names(coef(mixed)))
})

test_that("fits saved in format 1 have the newer methods", {
  saved <- saved_fits()
  for (link in names(saved$fits)) {
    old <- saved$fits[[link]]
    expect_identical(family(old)[1:2], binomial(link)[1:2])
    expect_identical(sigma(old), 1)
    expect_identical(unname(weights(old)), rep(1, 62))
    expect_identical(c(unname(na.action(old))), 2L)
    expect_setequal(unlist(simulate(old, 2, seed = 1)), 0:1)
    expect_equal(
      anti_log_lik(old, saved$newdata[-2, ]), anti_log_lik(old)[, 1:3]
    )
    expect_identical(fixef(old), coef(old))
  }
})
