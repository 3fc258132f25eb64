test_that("with no zeros, the chance of one is Beta(1, n + 1)", {
  fit <- anti_glm(breaks ~ wool, poisson, warpbreaks, ziformula = ~1, seed = 1)
  table <- anti_summary(fit, 0.975, "all", "zi")
  expect_within(
    c(table$mean, table$q97.5), c(1 / 56, qbeta(0.975, 1, 55)),
    c(table$mcse + 1e-9, table$mcse_q97.5)
  )
})

test_that("a zero-truncated count has its own posterior, and no zeros", {
  data <- sparse_counts[sparse_counts$y > 0, , drop = FALSE]
  fit <- anti_glm(y ~ 1, truncated_poisson, data, n, iter = 1500, seed = 1)
  expect_marginals(fit, marginal_quadrature(function(p) {
    over_rows(data, function(row) {
      row$n * (dpois(row$y, exp(p[, 1]), TRUE) - log(-expm1(-exp(p[, 1]))))
    })
  }, 1, list(identity)))
  expect_gte(min(simulate(fit, 20, seed = 1)), 1)
  expect_refusal(
    anti_glm(y ~ 1, truncated_poisson, sparse_counts), "`ziformula = ~1`"
  )
})

test_that("a mean that no count above 0 bounds is refused", {
  data <- data.frame(y = c(0, 0, 0, 2, 3, 0, 1, 1, 0), g = gl(3, 3))
  expect_refusal(
    anti_glm(y ~ g, "zero_inflated_poisson", data), "only the counts above 0"
  )
  expect_refusal(
    anti_glm(y ~ g, "hurdle_poisson", droplevels(data[4:9, ])),
    "counts of 1 are separated"
  )
  fit <- quick_glm(y ~ g, "hurdle_poisson", data, prior_sd = "auto")
  expect_true(all(is.finite(as.matrix(fit))))
})
