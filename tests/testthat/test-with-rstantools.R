skip_if_not_installed("rstantools")

test_that("draws of predictions are those of plain R, for every family", {
  for_every_fit(function(fit, case) {
    expect_values(rstantools::posterior_linpred(fit), eta_by_hand(fit))
    mu <- rstantools::posterior_epred(fit, clinics[5:6, ], re.form = NA)
    expect_values(mu, mu_by_hand(fit, case, clinics[5:6, ], terms = NULL))
    expect_identical(colnames(mu), c("5", "6"))
    expect_identical(rstantools::log_lik(fit), anti_log_lik(fit))
  })
})

methods <- list(
  rstantools::posterior_linpred, rstantools::posterior_epred,
  rstantools::log_lik, rstantools::posterior_predict
)

test_that("ndraws takes the same draws in every method", {
  fit <- case_fit("poisson")
  rows <- spaced_rows(fit, 9)
  for (method in methods) {
    expected <- method(fit[rows, ], seed = 1)
    expect_equal(method(fit, ndraws = 9, seed = 1), expected)
    one <- method(fit, newdata = clinics[1, ], ndraws = 1)
    expect_identical(dim(one), c(1L, 1L))
    expect_identical(dim(method(fit, newdata = clinics[0, ])), c(200L, 0L))
    expect_refusal(method(fit, draw_ids = 9), "`draw_ids`")
  }
  expect_equal(
    rstantools::posterior_linpred(fit, TRUE), rstantools::posterior_epred(fit)
  )
})

test_that("a matrix too large is refused, with an ndraws that fits", {
  fit <- case_fit("poisson")
  withr::local_options(antithetic.max_gb = 1e-4)
  for (method in c(methods, rstantools::predictive_interval)) {
    expect_refusal(method(fit), "`ndraws` to at most 130", "antithetic.max_gb")
    expect_true(is.matrix(method(fit, ndraws = 130)))
  }
  withr::local_options(antithetic.max_gb = NULL)
  many <- with_fixed_draws(fit, list(), 100)
  expect_refusal(
    rstantools::posterior_predict(many, clinics[rep(1, 2e4), ]), "3.2 GB"
  )
})

test_that("intervals are those of rstantools' own methods", {
  fit <- case_fit("Gamma")
  expected <- rstantools::posterior_interval(as.matrix(fit), 0.8)
  interval <- function(...) short(rstantools::posterior_interval(fit, 0.8, ...))
  expect_equal(interval(), expected[1:9, ])
  expect_equal(interval("r_g[a,x]"), expected["r_g[a,x]", , drop = FALSE])
  simulated <- rstantools::posterior_predict(fit, seed = 1)
  expect_equal(
    rstantools::predictive_interval(fit, seed = 1),
    rstantools::predictive_interval(simulated, 0.9),
    tolerance = 0.03
  )
})

test_that("fits saved in format 1 give draws of predictions", {
  saved <- saved_fits()
  for (old in saved$fits) {
    expect_equal(
      colMeans(rstantools::posterior_epred(old, saved$newdata)),
      predict(old, saved$newdata, "response")
    )
    simulated <- rstantools::posterior_predict(old, saved$newdata, seed = 1)
    expect_setequal(simulated[, -2], 0:1)
    expect_true(all(is.na(simulated[, 2])))
  }
})
