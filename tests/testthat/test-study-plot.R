study <- vrf_study(
  function(k, iter, coupling) anti_runif(iter, k, coupling),
  function(u) c(mean = mean(u), sd = sd(u)),
  coupling = c("lhs", "normal"), draws = 80, replicates = 20, seed = 1
)

test_that("there is a panel for each estimand and measure, and a legend", {
  calls <- drawn(plot(study, c("vrf", "cost"), log = "x"))
  expect_length(calls$C_plot_new, 4)
  expect_equal(calls$C_plotXY[[3]][[1]]$y, study$vrf[4:6])
  expect_identical(calls$C_text[[1]][[2]], c("lhs", "normal"))
})

test_that("bad arguments are named", {
  expect_refusals(plot, list(study), list(measure = "rel_bias", log = TRUE))
})
