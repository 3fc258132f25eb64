skip_if_not_installed("coda")

test_that("coda's functions take draws as they take the converted chains", {
  fit <- quick(y ~ x, toy)
  chains <- coda::as.mcmc.list(fit)
  functions <- c(
    coda::gelman.diag, coda::autocorr.diag, coda::rejectionRate,
    coda::crosscorr, function(x) coda::batchSE(x, 10)
  )
  for (f in functions) expect_equal(f(fit), f(chains))
  pooled <- coda::mcmc(as.matrix(chains))
  functions <- c(coda::effectiveSize, coda::HPDinterval, coda::geweke.diag)
  for (f in functions) expect_equal(f(fit), f(pooled))
  expect_refusal(coda::autocorr(fit), "as.mcmc.list")
})

test_that("effectiveSize() is near the sum over the chains", {
  draws <- anti_mcmc(model_slice(), seed = 1)
  expect_equal(
    coda::effectiveSize(draws), coda::effectiveSize(coda::as.mcmc.list(draws)),
    tolerance = 0.1
  )
})
