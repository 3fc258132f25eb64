test_that("a response outside its family's range is shown with its rows", {
  for (family in list(poisson, "negbinomial")) {
    bad <- changed(trial, count = replace(trial$count, c(3, 9), c(-1, 2.5)))
    expect_refusal(
      quick_glm(count ~ x, family, bad), "`count`", "-1, 2.5", "rows 3, 9"
    )
  }
  free <- changed(trial, cost = replace(trial$cost, 5, 0))
  expect_refusal(quick_glm(cost ~ x, Gamma("log"), free), "holds 0 in row 5")
  expect_refusal(quick_glm(log(cost) ~ x, gaussian, free), "-Inf in row 5")
  expect_refusal(
    quick_glm(count ~ x + offset(log(cost)), poisson, free), "row 5", "exposure"
  )
  expect_refusal(
    quick_glm(count ~ x, poisson, free, offset = log(cost)), "row 5", "exposure"
  )
})

test_that("numbers that would overflow are refused", {
  expect_refusal(
    quick_glm(count ~ offset(1000 * cost), poisson, trial), "log(exposure)"
  )
  expect_refusal(quick_glm(1e300 * count ~ x, "negbinomial", trial), "count")
  for (unit in c(1e-200, 1e200)) {
    expect_refusal(quick_glm(unit * score ~ x, data = trial), "rescale")
  }
})

test_that("a response that is not numbers is named", {
  expect_refusal(quick_glm(h ~ x, data = trial), "`h`", "binomial()")
  expect_refusal(quick_glm(cbind(hits, w) ~ x, data = trial), "binomial()")
  typed <- changed(trial, score = replace(trial$score, 4, "n/a"))
  expect_refusal(quick_glm(score ~ x, data = typed), "`score`", "\"n/a\"")
  dated <- changed(trial, day = as.Date("2020-01-01") + trial$count)
  expect_refusal(quick_glm(day ~ x, data = dated), "`day`", "Date")
})

test_that("one-column matrices, logicals and durations are numbers", {
  fit <- quick_glm(hits ~ x, data = trial)
  expect_same_draws(quick_glm(cbind(hits) ~ x, data = trial), fit)
  expect_same_draws(
    quick_glm(as.difftime(hits, units = "days") ~ x, data = trial), fit
  )
  expect_same_draws(
    quick_glm(hits > 1 ~ x, poisson, trial),
    quick_glm(as.double(hits > 1) ~ x, poisson, trial)
  )
})

test_that("a row with weight 0 or a missing value is left out", {
  used <- trial[trial$w > 0, ]
  exact <- coef(lm(score ~ x, used, weights = w))
  gaps <- changed(trial, score = replace(trial$score, trial$w == 0, NA))
  for (data in list(trial, gaps)) {
    fit <- anti_glm(score ~ x, gaussian, data, w, iter = 250, seed = 1)
    expect_identical(nobs(fit), nrow(used))
    expect_equal(coef(fit), exact, tolerance = 0.01)
  }
  expect_refusal(quick_glm(score ~ x, gaussian, trial, 0 * w), "all `weights`")
})
