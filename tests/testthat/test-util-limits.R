test_that("a request past a limit is refused with its size and the limit", {
  limit <- "the limit is 1,000,000,000"
  expect_refusal(
    anti_mcmc(model_slice(), iter = 1e12), "32,000,000,000,000", limit
  )
  expect_refusal(anti_probit(y ~ x, toy, iter = 1e12), limit)
  expect_refusal(anti_cftp(reflecting_walk(), iter = 1e12), limit)
  expect_refusal(anti_runif(1e12), "8,000,000,000,000", limit)
  expect_refusal(anti_runif(1, k = 1e5), "`k` must be at most 65,536")
  expect_refusal(anti_mcmc(model_slice(), warmup = 1e12), "`warmup`")
  expect_refusal(anti_mcmc(model_slice(), iter = 1e12, thin = 1e10), "`iter`")
  expect_refusal(anti_mcmc(model_slice(), threads = 1000), "`threads`")
  expect_refusal(
    anti_mcmc(anti_model(function(x, u) x, 1e7, 0)), "in one step", "20,000,000"
  )
})

test_that("so is a regression with too many trials or coefficients", {
  expect_refusal(
    anti_probit(y ~ x, toy, weights = rep(1e9, 60)),
    "trials would be 60,000,000,000", "100,000,000"
  )
  wide <- changed(toy, g = factor(1:60), h = factor(60:1))
  expect_refusal(anti_probit(y ~ g * h, wide), "3,600", "2,000", "`g:h`")
})
