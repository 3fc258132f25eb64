test_that("the factors are ratios of variances, times and errors", {
  baseline <- cbind(time = 1, estimate = c(1, 3, 5, 7))
  coupled <- cbind(time = 2, estimate = c(2.5, 3.5, 4.5, 5.5))
  factors <- compare_runs(coupled, baseline, truth = 2)
  expect_equal(
    unlist(factors[c("vrf", "cost", "vrf_time", "rel_bias", "rel_sd")]),
    c(vrf = 0.25, cost = 2, vrf_time = 0.5, rel_bias = 1, rel_sd = 0.5)
  )
  expect_equal(factors$rel_rmse, sqrt(5.25 / 9))
})
