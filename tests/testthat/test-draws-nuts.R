skip_if_not_installed("bayesplot")

test_that("nuts_params() has each draw's divergence and step, and no more", {
  fit <- anti_glm(
    dist ~ speed, gaussian(), cars, k = 2, groups = 2, iter = 50, seed = 1
  )
  fit$.divergent[53] <- TRUE
  table <- bayesplot::nuts_params(fit[200:1, ])
  values <- split(table$Value, table$Parameter)
  expect_equal(which(values$divergent__ == 1), 53)
  expect_equal(
    values$stepsize__, rep(attr(fit, "tuning")$step_size, each = 100)
  )
  expect_equal(sum(!is.na(table$Value)), 400)
  expect_message(bayesplot::nuts_params(fit, "energy__"), "no `energy__`")
  expect_refusal(bayesplot::nuts_params(fit, "energy"), "`pars`")
  expect_refusal(bayesplot::log_posterior(fit), "do not record")
})

test_that("rstan's checks and bayesplot's plots run, and say what is lacking", {
  skip_if_not_installed("brms")
  fit <- anti_brm(dist ~ speed, cars, iter = 500, seed = 1)
  attr(fit$fit@sim$samples[[2]], "sampler_params")$divergent__[5] <- 1
  said <- capture_messages(
    capture.output(rstan::check_hmc_diagnostics(fit$fit))
  )
  expect_match(said[1], "1 of 2000 iterations ended with a divergence")
  expect_length(grep("records no `treedepth__`", said), 1)
  expect_length(grep("records no `energy__`.*E-BFMI", said), 1)
  expect_true(all(is.na(suppressMessages(rstan::get_bfmi(fit$fit)))))
  expect_silent(chain <- as.data.frame(
    rstan::get_sampler_params(fit$fit, inc_warmup = FALSE)[[1]]
  ))
  expect_equal(dim(chain), c(250, 6))
  expect_equal(brms::log_posterior(fit)$Value, as.data.frame(fit)$lp__)
  expect_no_message(brms::mcmc_plot(fit, type = "trace"))

  withr::local_pdf(NULL)
  types <- c("acceptance", "divergence", "stepsize", "treedepth", "energy")
  for (type in paste0("nuts_", types)) {
    said <- capture_messages(
      suppressWarnings(print(brms::mcmc_plot(fit, type = type)))
    )
    expect_match(said, "is not NUTS", all = FALSE)
  }
})
