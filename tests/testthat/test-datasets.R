test_that("lupus is the paper's Table 1", {
  expect_named(lupus, c("disease", "igg", "iga"))
  expect_equal(c(nrow(lupus), sum(lupus$disease)), c(55, 18))
  mle <- suppressWarnings(glm(disease ~ ., binomial("probit"), lupus))
  expect_equal(
    unname(coef(mle)), c(-1.777489, 4.373882, 2.428321),
    tolerance = 1e-4
  )
})

test_that("the mixture's sample has the posterior mean found elsewhere", {
  expect_equal(
    1 - mean(mixture_cdf(ppoints(1e4, 0.5))), 0.226372624, tolerance = 1e-5
  )
})
