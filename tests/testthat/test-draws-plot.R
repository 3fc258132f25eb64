draws <- anti_mcmc(model_slice(), 3, 50, seed = 1)

test_that("each view draws every chain, and the pooled one last", {
  lines <- function(type) {
    lapply(drawn(plot(draws, type))$C_plotXY, function(call) call[[1]]$y)
  }
  expect_equal(lines("trace")[[2]], draws$x[51:100])
  expect_length(lines("density"), 4)
  expect_equal(lines("gain")[[4]][50], mean(draws$x))
})

test_that("plotting chooses the variables and restores the device", {
  pumps <- anti_mcmc(model_pumps(), iter = 20)
  expect_message(panels <- drawn(plot(pumps))$C_plot_new, "4 of 11")
  expect_length(panels, 12)
  expect_length(drawn(plot(pumps, variables = "beta", col = 2))$C_plot_new, 3)
  withr::local_pdf(NULL)
  expect_identical(plot(draws), draws)
  expect_identical(par("mfrow"), c(1L, 1L))
})

test_that("constants and single iterations plot; bad arguments are named", {
  expect_length(drawn(plot(within(draws, x <- 1)))$C_plot_new, 3)
  expect_length(drawn(plot(draws[draws$.iteration == 1, ]))$C_plot_new, 3)
  expect_refusal(plot(draws, "pairs"), "`type`")
  expect_refusal(plot(within(draws, x[1] <- NA)), "`x`")
})
