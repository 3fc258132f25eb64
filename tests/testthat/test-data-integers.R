skip_if_not_installed("bit64")

# Doubles are 256 apart here.
codes <- bit64::as.integer64("1500000000000000000") + 0:8
coded <- changed(trial, id = codes[as.integer(trial$g)])

test_that("long codes stay apart, in the fit and in new rows", {
  fit <- expect_silent(quick_glmer(score ~ x + (1 | id), coded))
  plain <- quick_glmer(score ~ x + (1 | g), coded)
  expect_same_draws(fit, plain)
  rows <- coded[c(40, 1), ]
  expect_equal(predict(fit, rows), predict(plain, rows))
  expect_equal(
    predict(fit, changed(rows, id = as.character(rows$id))), predict(fit, rows)
  )
  expect_refusal(predict(fit, changed(rows, id = codes[c(9, 9)])), "008\"")
  expect_refusal(predict(fit, changed(rows, id = 1.5e18)), "too few digits")
  expect_identical(expect_silent(fit$data), coded)

  skip_if_not_installed("lme4")
  theirs <- suppressMessages(lme4::lmer(score ~ x + (1 | id), coded))
  expect_identical(rownames(ranef(fit)$id), rownames(ranef(theirs)$id))
})

test_that("they stay apart wherever they are labels", {
  fit <- function(formula, ...) quick_glmer(formula, coded, ...)
  expect_same_draws(fit(score ~ (1 | h / id)), fit(score ~ (1 | h / g)))
  expect_same_draws(
    fit(score ~ factor(id) + (1 | h)), fit(score ~ g + (1 | h))
  )
  spread <- ~ (1 | id)
  expect_same_draws(
    fit(score ~ x, dispformula = spread), fit(score ~ x, dispformula = ~ 1 | g)
  )
  outside <- -coded$id
  expect_identical(ngrps(fit(score ~ (1 | outside))), c(outside = 8))
  later <- quick(
    score ~ (1 | id), coded, subset = id > codes[2], sampler = quote(anti_glmer)
  )
  expect_identical(ngrps(later), c(id = 6))
  expect_refusal(fit(score ~ id + (1 | id)), "`id`", "as labels and as numbers")
})
