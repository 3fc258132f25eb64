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

test_that("every family predicts its linear predictor and its mean", {
  for_every_fit(function(fit, case) {
    mu <- mu_by_hand(fit, case)
    expect_values(predict(fit), colMeans(eta_by_hand(fit)))
    expect_values(fitted(fit), colMeans(mu))
    table <- predict(fit, clinics[c(90, 3), ], "response", TRUE, level = 0.5)
    expect_values(table$fit, colMeans(mu)[c(90, 3)])
    expect_values(table$upr, apply(mu[, c(90, 3)], 2, quantile, 0.75))
  })
})

test_that("a Gaussian prediction interval is close to lm()'s", {
  ours <- anti_glm(dist ~ speed, data = cars, iter = 1000, seed = 1)
  new <- data.frame(speed = c(5, 20, NA))
  expected <- predict(lm(dist ~ speed, cars), new, interval = "prediction")
  table <- predict(ours, new, interval = "prediction", seed = 1)
  expect_named(table, colnames(expected))
  # The error of a 2.5% quantile of 8,000 draws is 0.03 sds, and the sd is 16.
  expect_within(as.matrix(table)[1:2, ], expected[1:2, ], 0.5)
  expect_true(all(is.na(table[3, ])))
  expect_identical(predict(ours, new, interval = "pred", seed = 1), table)
})

test_that("prediction intervals are on the scale of the response", {
  bounds <- function(name, ...) {
    table <- predict(
      case_fit(name), clinics[1:20, ], "response", "prediction", ...
    )
    unlist(table[c("lwr", "upr")])
  }
  expect_true(all(is_whole(bounds("poisson"))))
  shares <- bounds("logit", weights = 16)
  expect_true(all(shares %in% (0:16 / 16)) && !all(shares %in% (0:4 / 4)))
  expect_refusal(predict(fit, interval = "prediction"), "type = \"response\"")
})

test_that("predictions are plain averages, even beside control variates", {
  sharp <- anti_glm(count ~ x, poisson, clinics, iter = 300, seed = 1)
  sharp$at_one <- sharp[[1]] + sharp$x
  plain <- summary(sharp, variables = "at_one", control_variates = FALSE)
  new <- data.frame(x = 1)
  expect_values(predict(sharp, new), plain$mean)
  expect_values(predict(sharp, new, mcse = TRUE), plain[c("mean", "mcse")])
})
