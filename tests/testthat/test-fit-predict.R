fit <- anti_probit(y ~ x + f, toy, seed = 1)
eta <- as.matrix(fit) %*% t(model.matrix(~ x + f, toy))

test_that("predictions are posterior means, not means plugged in", {
  expect_equal(predict(fit), colMeans(eta))
  expect_equal(predict(fit, type = "response"), colMeans(pnorm(eta)))
  expect_equal(fitted(fit), colMeans(pnorm(eta)))
})

test_that("intervals and errors are those of the derived variable", {
  table <- predict(
    fit[rev(seq_len(nrow(fit))), ], toy[5:6, ], "response",
    interval = TRUE, level = 0.8, mcse = TRUE, se.fit = TRUE
  )
  expect_identical(dimnames(table), list(
    c("5", "6"), c("fit", "lwr", "upr", "mcse", "se.fit")
  ))
  derived <- within(fit, p <- pnorm(eta[, 6]))
  expected <- summary(derived, c(0.1, 0.9), variables = "p")
  expect_equal(
    unlist(table[2, ]), unlist(expected[c("mean", "q10", "q90", "mcse", "sd")]),
    ignore_attr = TRUE
  )
})

test_that("many rows go through in blocks that do not grow", {
  rows <- rep(1:60, 5)
  expect_gt(length(row_blocks(seq_along(rows), nrow(fit))), 2)
  expect_equal(
    predict(fit, toy[rows, ], "response"), fitted(fit)[rows],
    ignore_attr = TRUE
  )
  expect_lte(max(lengths(row_blocks(1:1e5, 8000))) * 8000, 2^20)
})

test_that("bad arguments are named", {
  expect_refusals(predict, list(fit), list(
    type = "terms", interval = "x", level = 1, mcse = NA, new_data = toy
  ))
})
