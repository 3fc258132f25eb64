pumps <- anti_mcmc(model_pumps(), iter = 100, seed = 1)

test_that("the intervals are the draws' quantiles, the first on top", {
  calls <- drawn(plot(pumps, "intervals", level = c(0.9, 0.6)))
  quantiles <- function(p) unname(apply(as.matrix(pumps), 2, quantile, p))
  ends <- lapply(calls$C_segments, function(call) unname(call[c(1, 3)]))
  expect_equal(ends[[1]], list(quantiles(0.05), quantiles(0.95)))
  expect_equal(ends[[2]], list(quantiles(0.2), quantiles(0.8)))
  expect_equal(calls$C_plotXY[[2]][[1]]$x, quantiles(0.5))
  expect_equal(calls$C_plotXY[[2]][[1]]$y, 11:1)
  expect_identical(calls$C_mtext[[1]][[1]], colnames(as.matrix(pumps)))
})

test_that("many variables with long names fit, on several pages if asked", {
  wide <- pumps[c(".group", ".chain", ".iteration")]
  names <- paste0(strrep("long_name_", 30), 1:90)
  wide[names] <- pumps$beta
  expect_message(calls <- drawn(plot(wide, "intervals")), "40 of 90")
  expect_match(calls$C_mtext[[1]][[1]][40], "^long.*[.]{3}.*_40$")
  last_page <- drawn(plot(wide, "intervals", names))$C_mtext[[1]][[1]]
  expect_identical(sub(".*_", "", last_page), as.character(81:90))
})

test_that("the plot takes one panel of the user's layout", {
  calls <- drawn({
    par(mfrow = 1:2)
    plot(pumps, "intervals", "beta", level = 0.8)
    plot(pumps, "intervals")
  })
  expect_length(calls$C_plot_new, 2)
})

test_that("the numbers show an interval's width to two digits", {
  expect_identical(
    interval_text(c(0.02013, 150.4, 3), c(0.0121, 20, 3), c(0.0284, 300, 3)),
    c("0.020 (0.012, 0.028)", "150 (20, 300)", "3 (3, 3)")
  )
})

test_that("a number that rounds to zero has no sign", {
  expect_identical(interval_text(-0.2, -6, 5), "0 (-6, 5)")
  expect_identical(interval_text(-0.001, -0.1, 0.1), "0.00 (-0.10, 0.10)")
})

test_that("a mixed model shows its single levels only on request", {
  fit <- case_fit("poisson", TRUE)
  effects <- c(fit_spec(fit)$groups[[1]]$effects)
  labels <- function(...) drawn(plot(fit, "intervals", ...))$C_mtext[[1]][[1]]
  expect_identical(labels(), short(summary(fit))$variable)
  expect_false(any(effects %in% labels()))
  term <- sub("[[].*", "", effects[1])
  expect_length(labels(variables = term), length(effects))
})
