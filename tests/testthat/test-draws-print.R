draws <- anti_mcmc(model_pumps(), 2, 30, groups = 2, seed = 1)

test_that("printing is compact", {
  lines <- capture.output(print(anti_mcmc(model_slice(), seed = 1)))
  expect_lte(length(lines), 10)
  expect_match(lines[1], "8,000 draws of the slice sampler")
  expect_match(lines[2], "8 chains in 1 group, 1,000 iterations")
  expect_output(print(anti_mcmc(model_ising(diag(0, 40)))), "29 more columns")
  expect_output(print(draws[0, ]), "0 draws")
})

test_that("draws show as many columns as fit", {
  expect_printout(print(fixed_draws(c(mu = 10, tau = 2), 0.5)))
  long <- paste0(strrep("a_long_name_", 4), 1:200)
  expect_printout(print(fixed_draws(stats::setNames(1:200, long), 1), n = 2))
})
