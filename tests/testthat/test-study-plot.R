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

test_that("an unknown argument gets one warning", {
  warnings <- capture_warnings(drawn(plot(study, pars = "mean")))
  expect_length(warnings, 1)
  expect_match(warnings, "`pars`. It takes `measure`")
})

test_that("every point is in view, also a zero on a logarithmic axis", {
  study$vrf[4:6] <- c(0, 0.5, 30)
  study$se[4:6] <- NA
  limits <- drawn(plot(study[4:6, ], log = "y"))$C_plot_window[[1]][[2]]
  expect_identical(limits, c(0.5, 30))
})
