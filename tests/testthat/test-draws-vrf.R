test_that("the factor of variates is 1 + (k - 1) times their correlation", {
  table <- vrf(anti_runif(20000, 3, "lhs", seed = 1))
  expect_named(table, c("variable", "k", "vrf", "se"))
  expect_within(table$vrf, 1 / 9, table$se)
  expect_equal(vrf((anti_runif(100, 2, "displacement") - 0.5)^2)$vrf, 2)
  expect_identical(vrf(matrix(1, 5, 2))$vrf, NA_real_)
})

test_that("standard errors match the spread over runs", {
  samplers <- list(
    function(seed) exp(anti_runif(1000, 4, "lhs", seed = seed)),
    function(seed) anti_mcmc(model_slice(), 4, 2000, seed = seed)
  )
  for (sampler in samplers) {
    runs <- do.call(rbind, lapply(1:200, function(seed) vrf(sampler(seed))))
    expect_equal(mean(runs$se) / sd(runs$vrf), 1, tolerance = 0.3)
  }
})

test_that("independent chains have a factor of 1", {
  table <- vrf(anti_mcmc(
    model_slice(), 4, 20000,
    groups = 2, coupling = "independent", seed = 1
  ))
  expect_identical(table$k, 4L)
  expect_within(table$vrf, 1, table$se)
})

test_that("other input is refused", {
  for (x in list(1, c("a", "b"), matrix("a"), matrix(c(1, NA), 1))) {
    expect_refusal(vrf(x), "`x`")
  }
})

test_that("a matrix of unlike variables draws a warning", {
  expect_warning(vrf(as.matrix(toy[c("x", "z")])), "different means")
  expect_silent(vrf(anti_runif(50, 200, seed = 1) < 0.001))
  expect_refusal(vrf(anti_rmvnorm(5, 4, c(0, 0))), "5 x 4 x 2 numeric array")
})
