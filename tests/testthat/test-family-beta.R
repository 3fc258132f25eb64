test_that("a 0 or a 1 is refused with its row", {
  data <- data.frame(y = c(0.2, 0, 0.5, 1))
  expect_refusal(anti_glm(y ~ 1, "beta", data), "holds 0, 1 in rows 2, 4")
})
