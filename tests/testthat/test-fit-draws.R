test_that("fewer draws are distinct, and spread over chains and iterations", {
  withr::local_seed(1)
  for (trial in 1:30) {
    n <- sample(2:12, 1)
    draws <- ar_draws(n, k = sample(2:5, 1), groups = sample(3, 1))
    draws <- draws[sample(nrow(draws)), ]
    ndraws <- sample(nrow(draws), 1)
    rows <- spaced_rows(draws, ndraws)
    expect_length(intersect(rows, seq_len(nrow(draws))), ndraws)
    by_chain <- tabulate(draws$.chain[rows], max(draws$.chain))
    expect_lte(diff(range(by_chain)), 1)
    expect_lte(diff(range(tabulate(draws$.iteration[rows], n))), 1)
  }
})

test_that("draws that were filtered still predict", {
  fit <- case_fit("poisson")
  some <- fit[fit$x > median(fit$x), ]
  expect_values(fitted(some), colMeans(exp(eta_by_hand(some))))
  expect_identical(dim(anti_log_lik(some, ndraws = 7)), c(7L, 96L))
  expect_refusals(anti_log_lik, list(fit), list(
    ndraws = 0, ndraws = 201, ndraws = 1.5
  ))
})
