effect_of <- function(fit, name, ...) {
  table <- short(anti_effects(fit, ...))
  unlist(table[table$variable == name, c("mean", "mcse", "sd")])
}

summary_of <- function(fit, values) {
  fit$effect <- values
  unlist(short(summary(fit, variables = "effect"))[c("mean", "mcse", "sd")])
}

eta_at <- function(fit, data) {
  as.matrix(fit) %*% t(model.matrix(delete.response(terms(fit)), data))
}

test_that("a slope is the derivative through every term", {
  for (link in c("probit", "logit")) {
    sampler <- as.name(paste0("anti_", link))
    fit <- quick(y ~ x * z + I(z^2) + log(z), toy, sampler = sampler)
    slope <- fit$z + outer(fit$`x:z`, toy$x) + outer(fit$`I(z^2)`, 2 * toy$z) +
      outer(fit$`log(z)`, 1 / toy$z)
    density <- if (link == "logit") dlogis else dnorm
    expect_equal(
      effect_of(fit, "z"),
      summary_of(fit, rowMeans(density(eta_at(fit, toy)) * slope)),
      tolerance = 1e-6
    )
  }
})

test_that("a level's effect is its difference from the first", {
  fit <- quick(y ~ x * f, toy)
  at <- function(level) {
    data <- changed(toy, f = factor(level, levels(toy$f)))
    rowMeans(pnorm(eta_at(fit, data)))
  }
  expect_equal(effect_of(fit, "fc"), summary_of(fit, at("c") - at("a")))
  expect_identical(
    short(anti_effects(fit))$contrast, c("slope", "b - a", "c - a")
  )
  coded <- quick(y ~ x * factor(g), changed(toy, g = as.integer(toy$f)))
  expect_equal(effect_of(coded, "g3"), effect_of(fit, "fc"))
})

test_that("effects do not depend on how a term is written", {
  expect_equal(
    effect_of(quick(y ~ poly(z, 2) + scale(x), toy), "z"),
    effect_of(quick(y ~ z + I(z^2) + x, toy), "z"),
    tolerance = 1e-6
  )
})

test_that("rows count by their trials, or come from newdata", {
  w <- rep(0:2, 20)
  expect_equal(
    effect_of(quick(y ~ x, toy, weights = w), "x"),
    effect_of(quick(y ~ x, toy[rep(1:60, w), ]), "x")
  )
  fit <- quick(y ~ x, toy)
  expect_equal(
    effect_of(fit, "x", newdata = data.frame(x = 0)),
    summary_of(fit, dnorm(fit[[1]]) * fit$x)
  )
})

test_that("an effect that does not exist is refused", {
  expect_refusal(anti_effects(quick(y ~ I(x - mean(x)), toy)), "other rows")
  expect_refusal(anti_effects(quick(y ~ I(z > 3), toy)), "`z`")
  expect_refusal(anti_effects(quick(y ~ 1, toy)), "no predictors")
  expect_refusal(anti_effects(quick(y ~ x, toy), "z"), "`variables`")
  expect_refusal(anti_effects(anti_mcmc(model_slice())), "`object`")
})

test_that("a slope that is undefined says what to do", {
  fit <- quick(y ~ sqrt(n) + x, changed(toy, n = 0:2))
  expect_refusal(anti_effects(fit), "`n`", "`variables`")
})
