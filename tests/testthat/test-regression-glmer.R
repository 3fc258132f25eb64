terms_of <- function(fit) fit_spec(fit)$groups

test_that("variables have the documented order and names", {
  fit <- quick_glmer(score ~ x + (x | g) + (1 | h), trial)
  main <- c(
    "(Intercept)", "x", "sigma", "sd_g__Intercept", "sd_g__x",
    "sd_h__Intercept", "cor_g__Intercept__x"
  )
  effects <- c(
    sprintf("r_g[%s,Intercept]", letters[1:8]),
    sprintf("r_g[%s,x]", letters[1:8]),
    sprintf("r_h[%s,Intercept]", LETTERS[1:3])
  )
  expect_identical(colnames(as.matrix(fit)), c(main, effects))
  lean <- quick_glmer(
    score ~ x + (x | g) + (1 | h), trial, keep_effects = FALSE
  )
  expect_identical(as.matrix(lean), as.matrix(fit)[, main])
})

test_that("fits that glmer() finds singular have no divergent path", {
  data <- changed(
    trial,
    row = 1:48, level = trial$score - ave(trial$score, trial$g),
    none = trial$hits * (trial$g != "a")
  )
  cases <- list(
    list(level ~ x + (1 | g), gaussian), list(score ~ x + (1 | h), gaussian),
    list(count ~ x + (1 | row), poisson),
    list(cbind(none, 4 - none) ~ x + (1 | g), binomial)
  )
  for (case in cases) {
    fit <- expect_silent(anti_glmer(case[[1]], data, case[[2]], seed = 1))
    expect_false(any(fit$.divergent))
  }
})

test_that("terms without a variance to estimate are named", {
  data <- changed(trial, one = "a", row = 1:48)
  expect_refusal(quick_glmer(score ~ (1 | one), data), "`(1 | one)`", "\"a\"")
  expect_refusal(quick_glmer(score ~ (1 | g), data, subset = g == "b"), "\"b\"")
  expect_refusal(quick_glmer(score ~ (1 | row), data), "`(1 | row)`", "`sigma`")
  expect_refusal(quick_glmer(score ~ (0 | g), data), "`(0 | g)`")
  for (formula in c(score ~ (1 | g) + (1 | g), score ~ (1 | g:h) + (1 | h:g))) {
    expect_refusal(quick_glmer(formula, data), "(1 | g", "only one of them")
  }
  expect_refusal(quick_glmer(score ~ (1 | g) + (x | g), data), "(0 + x | g)")
  wide <- changed(trial[c(1:48, 1:48), ], id = factor(1:96))
  expect_refusal(quick_glmer(score ~ (id | h), wide), "4,656", "`(id | h)`")
})

test_that("the priors of the sds are the documented ones", {
  sds <- function(...) {
    rows <- rows_of_class(fit_spec(quick_glmer(...))$priors, "sd")
    unname(split(1 / argument_of(rows, "rate"), vapply(rows, `[[`, 0, "term")))
  }
  slopes <- c(1, 1 / sd(trial$x))
  expect_equal(sds(score ~ (x | g), trial), list(sd(trial$score) * slopes))
  expect_equal(sds(count ~ (x | g), trial, poisson), list(slopes))
  both <- score ~ (x | g) + (1 | h)
  expect_equal(sds(both, trial, prior_group_sd = 2), list(2 * slopes, 2))
  expect_equal(
    sds(both, trial, prior_group_sd = c(h = 3, g = 2)), list(2 * slopes, 3)
  )
  for (bad in list(0, 1:2, c(g = 1), c(g = 1, f = 2), "auto", Inf)) {
    expect_refusal(sds(both, trial, prior_group_sd = bad), "`prior_group_sd`")
  }
})

test_that("a slope that the data say nothing about keeps the prior of its sd", {
  fit <- anti_glmer(
    score ~ x + (0 + I(0 * x) | g), trial,
    prior_group_sd = 2, iter = 2000, seed = 1
  )
  exact <- data.frame(
    mean = 2, sd = 2, q2.5 = qexp(0.025, 0.5), q97.5 = qexp(0.975, 0.5)
  )
  table <- summary(fit, c(0.025, 0.975), "all", terms_of(fit)[[1]]$sd)
  expect_within(
    unlist(table[names(exact)]), unlist(exact),
    unlist(table[c("mcse", "mcse_sd", "mcse_q2.5", "mcse_q97.5")])
  )
})

test_that("a result that is too large only for its effects says so", {
  expect_refusal(
    anti_glmer(score ~ (x | g), trial, iter = 1e7), "`keep_effects = FALSE`"
  )
  expect_refusal(anti_glmer(score ~ (x | g), trial, iter = 1e9), "Lower `iter`")
})

test_that("a call written for lme4 runs", {
  expect_message(
    fit <- quick_glmer(
      score ~ x + (1 | g), trial,
      REML = FALSE, control = lmerControl()
    ),
    "Ignoring `REML`, `control`"
  )
  expect_same_draws(fit, quick_glmer(score ~ x + (1 | g), trial))
  expect_refusal(quick_glmer(score ~ x, trial), "`anti_glm()`")
})

test_that("us() and diag() are the terms that lme4 means by them", {
  fit <- function(formula) quick_glmer(formula, trial)
  expect_same_draws(fit(score ~ us(x | g)), fit(score ~ (x | g)))
  expect_same_draws(fit(score ~ diag(x | g)), fit(score ~ (x || g)))

  # Unlike `||`, diag() separates the columns of a factor.
  apart <- short(anti_glmer(
    score ~ diag(h | g), trial,
    iter = 30, warmup = 100, seed = 1
  ))
  expect_named(apart[3:5], paste0("sd_g__", c("Intercept", "hB", "hC")))
  expect_false(any(startsWith(names(apart), "cor_")))
  effect <- function(name) mean(apart[[sprintf("r_g[a,%s]", name)]])
  expect_equal(
    predict(apart, trial[2, ], re.form = ~ diag(h | g))[[1]],
    mean(apart[[1]]) + effect("Intercept") + effect("hB")
  )
  expect_s3_class(short(update(apart, . ~ . + x)), "anti_glmer")
})
