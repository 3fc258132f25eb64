test_that("a column that `-` removes is neither checked nor needed", {
  expected <- quick(y ~ x + z, toy)
  ids <- list(sprintf("%05d", 1:60), paste0("p", 1:60), c(NA, Inf, 1:58), "a")
  for (id in ids) {
    data <- cbind(toy[c("y", "x", "z")], id = id)
    fit <- expect_silent(quick(y ~ . - id, data))
    expect_same_draws(fit, expected)
    expect_equal(predict(fit, toy[c("x", "z")]), predict(expected))
    expect_identical(short(anti_effects(fit))$variable, c("x", "z"))
  }
  expect_refusal(quick(y ~ . - ID, data), "Did you mean `id`?")
})

test_that("`.` can leave out a column that a group term uses", {
  data <- trial[c("score", "x", "g")]
  expect_same_draws(
    quick_glmer(score ~ . - g + (1 | g), data),
    quick_glmer(score ~ x + (1 | g), data)
  )
})

test_that("regressions without group terms point to anti_glmer()", {
  formulas <- c(y ~ x + (1 | f), y ~ x + (x || f), y ~ x | f, y ~ x * (1 | f))
  for (sampler in list(anti_probit, anti_logit, anti_glm)) {
    for (formula in formulas) {
      expect_refusal(sampler(formula, data = toy), "| f)`", "`anti_glmer()`")
    }
  }
  expect_refusal(quick_glmer(y ~ x * (1 | f), toy), "added with `+`")
  expect_refusal(quick_glmer(y ~ x + (1 | "f"), toy), "without quotes")
  expect_refusal(quick_glmer(y ~ x - (1 | f), toy), "added with `+`")
})

test_that("a logical or inside I() is not a group term", {
  name <- "I(x > 1 | z > 4)TRUE"
  expect_named(coef(quick(y ~ I(x > 1 | z > 4), toy)), c("(Intercept)", name))
  fit <- quick_glmer(o ~ I(x > 1 | z > 4) + (1 | f), toy)
  expect_named(coef(fit), c("(Intercept)", name))
})

test_that("coefficients that would share a name are traced to their columns", {
  data <- changed(toy, q1 = gl(2, 30), q12 = toy$x)
  expect_refusal(quick(y ~ q1 + q12, data), "from `q1` and `q12`", "Rename")
  expect_refusal(quick_glmer(o ~ (q1 + q12 | f), data), "`q1` and `q12`")
})

test_that("the two parts of pscl and betareg are not taken for a group term", {
  advice <- c("`ziformula = ~h`", "`dispformula = ~h`")
  expect_refusal(quick_glm(count ~ x | h, "hurdle_poisson", trial), advice)
  expect_refusal(quick_glmer(count ~ x + (1 | g) | h, trial, poisson), advice)
  expect_refusal(quick_glmer(count ~ x | h + o, trial), "`ziformula = ~h + o`")
  expect_refusal(quick_glmer(count ~ x | 1, trial), "`ziformula = ~1`")
  expect_refusal(update(quick_glm(count ~ x, poisson, trial), ~ . | h), advice)

  # lme4 reads this as a group term.
  expect_message(bare <- quick_glmer(score ~ x | g, trial), "ziformula")
  expect_same_draws(bare, quick_glmer(score ~ (x | g), trial))
  expect_silent(quick_glmer(score ~ x, trial, dispformula = ~ 1 | g))
})
