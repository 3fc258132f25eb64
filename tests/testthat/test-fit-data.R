test_that("a new response is read with the fitted levels", {
  words <- changed(toy, y = factor(c("no", "yes")[toy$y + 1]))
  fit <- quick(y ~ x, words)
  expected <- anti_log_lik(fit)
  reversed <- changed(words, y = factor(words$y, c("yes", "no")))
  expect_equal(anti_log_lik(fit, reversed), expected)
  yes <- toy$y == 1
  expect_equal(
    anti_log_lik(fit, changed(words[yes, ], y = "YES ")), expected[, yes]
  )
  expect_refusal(anti_log_lik(fit, changed(words, y = "maybe")), "\"maybe\"")
  expect_refusal(anti_log_lik(fit, toy["x"]), "needs the column `y`")
  expect_refusal(anti_log_lik(fit, changed(words, y = NA)), "missing")
  expect_refusal(anti_log_lik(quick(y ~ x, toy), words), "`y`")
})

test_that("a new response is read with the fitted units and scale", {
  waits <- changed(clinics, wait = as.difftime(clinics$cost, units = "weeks"))
  in_days <- waits[1:5, ]
  units(in_days$wait) <- "days"
  for (formula in c(wait ~ x, scale(cost) ~ x)) {
    fit <- quick(formula, data = waits, sampler = quote(anti_glm))
    expect_equal(anti_log_lik(fit, in_days), anti_log_lik(fit)[, 1:5])
  }
})

test_that("trials and weights come from newdata, never from the workspace", {
  weights_of <- function(name, ...) {
    simulation_weights(fit_spec(case_fit(name, FALSE)), ..., n = 3)
  }
  w <- 5
  bare <- clinics[1:3, c("x", "f", "o")]
  expect_identical(weights_of("logit", clinics[1:3, ]), c(4, 8, 12))
  expect_identical(weights_of("gaussian", clinics[1:3, ]), c(1, 2, 3))
  expect_identical(weights_of("poisson", bare), c(1, 1, 1))
  expect_identical(weights_of("logit", bare, weights = 10), c(10, 10, 10))
  expect_refusal(weights_of("gaussian", bare), "column `w`", "`weights`")
  for (bad in list(1.5, -1, 1:2, "a")) {
    expect_refusal(weights_of("logit", bare, weights = bad), "`weights`")
  }
})
