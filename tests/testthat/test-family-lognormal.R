test_that("a 0 is refused with its row, and so is glmmTMB's other model", {
  data <- changed(trial, cost = replace(trial$cost, 7, 0))
  expect_refusal(anti_glm(cost ~ x, "lognormal", data), "holds 0 in row 7")
  expect_refusal(
    anti_glm(cost ~ x, list(family = "lognormal", link = "log"), trial),
    "another model"
  )
})
