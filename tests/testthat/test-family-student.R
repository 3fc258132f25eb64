test_that("a wild outlier moves neither the estimate nor the priors", {
  data <- changed(trial, score = replace(trial$score, 1, 1e7))
  fit <- anti_glm(score ~ x, "student", data, seed = 1)
  clean <- coef(lm(score ~ x, trial[-1, ]))
  expect_lt(max(abs(coef(fit) - clean)), 0.25)
})

test_that("a response that is mostly fitted exactly is refused", {
  data <- data.frame(y = c(rep(3, 8), 1, 2, 5))
  expect_refusal(anti_glm(y ~ 1, student, data), "more than half of the")
  data <- changed(
    trial, y = ifelse(1:48 < 36, 2 * trial$x + trial$o, trial$score)
  )
  expect_refusal(anti_glm(y ~ x + offset(o), student, data), "more than half")
})
