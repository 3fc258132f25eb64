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
  expect_refusal(anti_effects(quick(y ~ rank(x), toy)), "other rows")
  expect_refusal(anti_effects(quick(y ~ I(z > 3), toy)), "`z`")
  expect_refusal(anti_effects(quick(y ~ 1, toy)), "no predictors")
  expect_refusal(anti_effects(quick(y ~ x, toy), "z"), "`variables`")
  expect_refusal(anti_effects(anti_mcmc(model_slice())), "`object`")
})

test_that("a slope that is undefined says what to do", {
  fit <- quick(y ~ sqrt(n) + x, changed(toy, n = 0:2))
  expect_refusal(anti_effects(fit), "`n`", "`variables`")
})

test_that("a column written as d$x has its effect", {
  expected <- effect_of(quick(y ~ x + f, toy), "x")
  formulas <- c(toy$y ~ toy$x + f, y ~ toy[["x"]] + f, y ~ toy[, "x"] + toy$f)
  for (formula in formulas) {
    expect_equal(effect_of(quick(formula, toy), "x"), expected)
  }
  expect_refusal(anti_effects(quick(y ~ x:with(toy, x), toy)), "`toy$`")
})

test_that("new data is read in the fitted units, by every method", {
  weeks <- changed(toy, z = as.difftime(toy$z, units = "weeks"))
  days <- weeks
  units(days$z) <- "days"
  methods <- list(
    function(fit, new) effect_of(fit, "z", newdata = new), predict, anti_log_lik
  )
  for (formula in c(y ~ z, y ~ log(as.numeric(z)))) {
    fit <- quick(formula, weeks)
    for (method in methods) expect_equal(method(fit, days), method(fit, NULL))
  }
  expect_equal(
    effect_of(quick(y ~ z, weeks), "z", newdata = days),
    effect_of(quick(y ~ z, toy), "z")
  )
  expect_refusal(anti_effects(fit, newdata = toy), "`z`", "difftime")
})

test_that("a transform inside another keeps its fitted centre and scale", {
  expected <- effect_of(quick(y ~ z + I(z^2), toy), "z")
  for (formula in c(y ~ scale(z) + I(scale(z)^2), y ~ z + I(poly(z, 1)^2))) {
    fit <- quick(formula, toy)
    expect_equal(effect_of(fit, "z"), expected, tolerance = 1e-6)
  }
})

test_that("a number that is 0 or 1 has the effect of a logical", {
  data <- changed(toy, b = as.double(toy$z > 3), flag = toy$z > 3)
  expected <- effect_of(quick(y ~ x * flag, data), "flagTRUE")
  for (formula in c(y ~ x * b, y ~ x * scale(b))) {
    expect_equal(effect_of(quick(formula, data), "b"), expected)
  }
  table <- short(anti_effects(quick(y ~ b, data), newdata = data.frame(b = 1)))
  expect_identical(table$contrast, "1 - 0")
})

test_that("every family has its effects, through group slopes too", {
  for_every_fit(function(fit, case) {
    average <- function(...) {
      mu <- mu_by_hand(fit, case, changed(clinics, ...))
      c(mu %*% clinics$w) / sum(clinics$w)
    }
    level <- function(name) average(f = factor(name, levels(clinics$f)))
    slope <- (average(x = clinics$x + 1e-5) - average(x = clinics$x - 1e-5))
    expected <- cbind(
      slope / 2e-5, level("mid") - level("low"), level("top") - level("low")
    )
    table <- short(anti_effects(fit))
    expect_identical(table$variable, c("x", "fmid", "ftop"))
    expect_equal(table$mean, colMeans(expected), tolerance = 1e-6)
    expect_equal(table$sd, apply(expected, 2, sd), tolerance = 1e-6)
  })
})

test_that("effects follow re.form, and new levels add their spread", {
  fit <- case_fit("gaussian")
  typical <- effect_of(fit, "x", re.form = NA)
  expect_equal(typical, summary_of(fit, fit$x), tolerance = 1e-6)
  new <- changed(clinics[1:2, ], g = "z")
  unseen <- effect_of(fit, "x", "x", new, allow.new.levels = TRUE, seed = 1)
  expect_equal(
    unseen[["sd"]], sqrt(var(fit$x) + mean(fit$sd_g__x^2)), tolerance = 0.25
  )
  expect_refusal(anti_effects(fit, "g"), "`variables`")
})

test_that("effects use control variates, whatever the order of the draws", {
  fit <- anti_glm(count ~ x, poisson, clinics, iter = 300, seed = 1)
  slope <- rowMeans(exp(fit[[1]] + outer(fit$x, clinics$x))) * fit$x
  sharp <- effect_of(fit[rev(seq_len(nrow(fit))), ], "x")
  expect_equal(sharp, summary_of(fit, slope), tolerance = 1e-6)
  plain <- summary_of(structure(fit, scores = NULL), slope)
  expect_within(sharp[["mean"]], plain[["mean"]], plain[["mcse"]])
  expect_lt(sharp[["mcse"]], plain[["mcse"]] / 2)
})
