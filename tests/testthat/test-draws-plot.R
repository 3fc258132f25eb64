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

test_that("an unknown argument gets one warning, and the plot is still drawn", {
  pumps <- anti_mcmc(model_pumps(), iter = 20, seed = 1)
  warnings <- function(...) {
    capture_warnings(suppressMessages(drawn(plot(pumps, ...))))
  }
  expect_length(warnings(pars = "beta"), 1)
  expect_match(warnings(pars = "beta"), "argument `pars`. Use `variables`")
  expect_match(warnings("intervals", a = 1, mar = 2), "`a`, `mar`.*`xlim`")
  expect_length(warnings("trace", NULL, 3), 1)
  for (type in list(c("trace", "density", "gain"), "intervals")) {
    expect_length(
      warnings(type, main = quote(beta), lwd = 2, col = 1:2, xlim = 0:1), 0
    )
  }
})

test_that("the effects of single levels are shown only on request", {
  mixed <- within(draws, {
    `r_g[b,Intercept]` <- x + 2 # nolint: object_name_linter.
    `r_g[a,Intercept]` <- x + 1 # nolint: object_name_linter.
  })
  effects <- c("r_g[a,Intercept]", "r_g[b,Intercept]")
  attr(mixed, "fit") <-
    list(groups = list(list(effects = cbind(effects))))
  labels <- function(...) drawn(plot(mixed, "intervals", ...))$C_mtext[[1]][[1]]
  expect_identical(labels(), "x")
  expect_identical(labels(variables = effects), effects)
  expect_length(drawn(plot(mixed))$C_plot_new, 3)
})

test_that("a run of independent chains must match", {
  other <- function(...) anti_mcmc(model_slice(), iter = 50, seed = 1, ...)
  expect_refusals(plot, list(draws, type = "gain"), list(
    independent = 1, independent = other(k = 3),
    independent = other(k = 2, coupling = "independent"),
    independent = data.frame(y = 1), level = 1, level = 1:3 / 4,
    type = c("gain", "intervals")
  ))
  expect_refusal(plot(draws, "trace", independent = draws), "`independent`")
})

test_that("plotting leaves the device's parameters and R's generator alone", {
  withr::local_pdf(NULL)
  withr::local_seed(1)
  par(cex = 1.2, mar = 1:4)
  state <- function() {
    list(par(c("cex", "mar", "oma", "mgp", "mfrow", "ask")), .Random.seed)
  }
  before <- state()
  long <- anti_mcmc(model_slice(), 2, 3000, seed = 1)
  plot(long)
  plot(long, "intervals")
  expect_identical(state(), before)
})
