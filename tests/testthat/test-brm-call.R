orthodont_fit <- function(...) {
  anti_brm(
    brms::bf(distance ~ age + (age | Subject), sigma ~ Sex), nlme::Orthodont,
    prior = brms::set_prior("normal(0, 1)"), cores = 2, refresh = 0,
    control = list(max_treedepth = 12), seed = 1, ...
  )
}

test_that("a script for brms runs to its end, with nothing compiled", {
  skip_if_not_installed("brms")
  expect_silent(fit <- orthodont_fit(sample_prior = "yes"))
  expect_s3_class(fit, "brmsfit")
  expect_null(compiled_program(fit))
  expect_equal(brms::ndraws(fit), 4000)

  printed <- capture.output(print(summary(fit)))
  expect_match(printed, "Data: nlme::Orthodont", all = FALSE)
  expect_no_match(printed, "NUTS")
  expect_s3_class(brms::pp_check(fit, ndraws = 5), "ggplot")
  line <- brms::conditional_effects(fit, "age", resolution = 2)$age
  draws <- as.data.frame(fit)
  expect_equal(line$estimate__[1], median(draws$b_Intercept + 8 * draws$b_age))
  tested <- brms::hypothesis(fit, "age = 0.66")$hypothesis
  expect_gt(tested$Evid.Ratio, 3) # from the draws of the prior
  expect_within(sd(draws$prior_b), 1, 1 / sqrt(2 * nrow(draws)))
  expect_equal(nrow(suppressWarnings(brms::loo(fit))$pointwise), 108)

  table <- anti_summary(fit)
  expect_true("cor_Subject__Intercept__age" %in% table$variable)
  plain <- anti_summary(fit, variables = "b_age", control_variates = FALSE)
  expect_equal(plain$mean, mean(draws$b_age))
  expect_lt(table$mcse[table$variable == "b_age"], plain$mcse)

  path <- withr::local_tempfile()
  saveRDS(fit, path)
  expect_equal(anti_summary(readRDS(path)), table)

  skip_if_not_installed("tidybayes")
  long <- tidybayes::spread_draws(fit, r_Subject[Subject, term])
  own <- long$r_Subject[long$Subject == "M03" & long$term == "age"]
  expect_equal(own, draws$`r_Subject[M03,age]`)
  added <- tidybayes::add_epred_draws(fit$data[1:2, ], fit, ndraws = 3)
  expect_equal(nrow(added), 6)
})

test_that("update() and kfold() stay on our sampler", {
  skip_if_not_installed("brms")
  fit <- anti_brm(dist ~ 1, cars, chains = 2, iter = 3200, seed = 1)
  expect_equal(brms::ndraws(fit), 3200)
  slow <- cars[1:30, ]
  expect_silent(
    refit <- update(fit, . ~ . + speed, newdata = slow, iter = 2400, seed = 2)
  )
  expect_s3_class(refit, "anti_brmsfit")
  expect_null(compiled_program(refit))
  expect_equal(c(brms::ndraws(refit), nobs(refit)), c(2400, 30))
  expect_equal(attr(refit$data, "data_name"), "slow")
  table <- anti_summary(refit, variables = "b_speed")
  expect_equal(table$mean, coef(lm(dist ~ speed, slow))[[2]], tolerance = 1e-3)

  narrow <- update(refit, prior = brms::prior(normal(0, 0.01), class = b))
  expect_lt(abs(brms::fixef(narrow)["speed", "Estimate"]), 0.01)
  folds <- suppressMessages(brms::kfold(refit, K = 2, save_fits = TRUE))
  expect_s3_class(folds$fits[[1, "fit"]], "anti_brmsfit")
})

test_that("the prior alone is drawn directly, and `chains = 0` draws nothing", {
  skip_if_not_installed("brms")
  empty <- anti_brm(
    dist ~ speed, cars, prior = brms::prior(normal(2, 3), class = b), chains = 0
  )
  expect_length(empty$fit@sim, 0)
  fit <- update(empty, sample_prior = "only", chains = 4, seed = 1)
  slope <- as.data.frame(fit)$b_speed
  expect_gt(ks.test(slope, pnorm, 2, 3)$p.value, 0.001)
})

test_that("`file` keeps a fit, and `file_refit` says when to replace it", {
  skip_if_not_installed("brms")
  path <- withr::local_tempfile()
  withr::defer(unlink(paste0(path, ".rds")))
  fit <- function(formula, ...) {
    as.matrix(anti_brm(formula, cars, file = path, ...))
  }
  first <- fit(dist ~ 1)
  expect_identical(fit(dist ~ speed), first)
  expect_identical(fit(dist ~ 1, file_refit = "on_change"), first)
  expect_true(
    "b_speed" %in% colnames(fit(dist ~ speed, file_refit = "on_change"))
  )
  saveRDS(cars, paste0(path, ".rds"))
  expect_refusal(fit(dist ~ 1), "holds no brmsfit")
  expect_refusal(
    anti_brm(dist ~ 1, cars, file = file.path(path, "a")), "folder"
  )
})

test_that("bad input shows its values", {
  skip_if_not_installed("brms")
  data <- data.frame(
    y = c(0.2, 0, 0.4, 1), x = 1:4, f = factor(c("u", "v", "w", "u"))
  )
  expect_refusal(anti_brm(y ~ x, data, brms::Beta()), "holds 0, 1 in rows 2, 4")
  expect_refusal(anti_brm(y ~ x, data, brms::lognormal()), "holds 0 in row 2")
  expect_refusal(
    anti_brm(f ~ x, data, brms::cumulative()), "\"u\", \"v\", \"w\""
  )
  expect_refusal(
    anti_brm(I(x > 2) ~ x, data, brms::bernoulli()), "`prior(normal(0, 2.5)"
  )
  expect_refusal(anti_brm(y ~ x, data, priors = 1), "`priors`")
  expect_refusal(anti_brm(y ~ x, data, iter = 0), "`iter`")
})

test_that("a fixed sigma needs no residual", {
  skip_if_not_installed("brms")
  data <- data.frame(y = c(3, 5), g = c("a", "b"))
  fit <- anti_brm(brms::bf(y ~ 0 + g, sigma = 2), data, seed = 1)
  table <- anti_summary(fit, variables = c("b_ga", "b_gb"))
  expect_equal(c(table$mean, table$sd), c(3, 5, 2, 2), tolerance = 1e-6)
})

test_that("any other model is compiled once, and sampled by anti_stan()", {
  skip_unless_slow("brms")
  local_boost()
  priors <- brms::prior(normal(0, 1), lb = 0) +
    brms::prior(constant(1), class = sigma)
  data <- data.frame(x = c(-1, 1), y = c(0.3, -0.3))
  expect_message(
    fit <- compiling(anti_brm(y ~ 0 + x, data, prior = priors, seed = 1)),
    "because of", class = "antithetic_compiling"
  )
  # The posterior is N(-0.2, 1 / 3), cut off at 0.
  z <- 0.2 * sqrt(3)
  table <- anti_summary(fit, variables = "b_x")
  expect_within(table$mean, -0.2 + dnorm(z) / pnorm(-z) / sqrt(3), table$mcse)
  draws <- as.data.frame(fit)
  expect_equal(
    draws$lp__, draws$lprior + log(draws$b_x) + 2 * dnorm(
      0.3, -draws$b_x, log = TRUE
    )
  )
  expect_no_message(refit <- update(fit, newdata = data * 2, seed = 1))
  expect_lt(brms::fixef(refit)[1], table$mean)
  empty <- update(fit, chains = 0, init = list(list(b = array(1))))
  expect_no_message(refit <- update(empty, rename = FALSE, seed = 1))
  expect_equal(dim(as.matrix(refit, variable = "b")), c(4000, 1))
})
