mixed <- anti_glmer(score ~ x + (1 | g), trial, iter = 100, seed = 1)

test_that("other packages' names for the options mean the same", {
  new <- data.frame(x = 1:2, g = c("a", "new"))
  expect_identical(
    posterior_epred.anti_fit(mixed, new, draws = 5, re_formula = NA),
    posterior_epred.anti_fit(mixed, new, ndraws = 5, re.form = NA)
  )
  expect_identical(
    fitted(mixed, newdata = new, allow_new_levels = TRUE),
    predict(mixed, new, "response", allow.new.levels = TRUE)
  )
  expect_refusal(log_lik.anti_fit(mixed, ndraws = 2, draws = 3), "not both")
  expect_refusal(predict(mixed, draws = 3), "`draws`")
})

test_that("a long run that chose its length predicts from fewer draws", {
  long <- anti_stan_glm(score ~ x, data = trial, iter = 20000, seed = 1)
  many <- data.frame(x = double(2000))
  expect_identical(nrow(enough_draws(long, 2000)), 40000L) # it was asked for
  attr(long, "sampler")$least <- NULL
  expect_message(
    fewer <- posterior_epred.anti_fit(long, many), "10,000 of the 40,000"
  )
  expect_equal(fewer[, 1], long$`(Intercept)`[long$.iteration %% 4 == 0])
  expect_identical(nrow(posterior_epred.anti_fit(long)), 40000L)
})

test_that("a fit and its summary have the parts that scripts ask for", {
  expect_identical(mixed$coefficients, coef(mixed))
  expect_identical(summary(mixed)$coefficients, coef(summary(mixed)))
  expect_null(mixed$absent)
  expect_named(as.data.frame(mixed, pars = "beta", regex_pars = "^s"), c(
    "x", "sigma", "sd_g__Intercept"
  ))
  expect_identical(ncol(as.matrix(mixed, pars = "varying")), 8L)
  expect_identical(summary(mixed, pars = "alpha")$variable, "(Intercept)")
  expect_refusal(as.array(mixed, regex_pars = "^z"), "`regex_pars`")
})

test_that("Pearson residuals are those of glm()", {
  withr::local_seed(1)
  large <- trial[rep(1:48, 200), ]
  cases <- list(
    list(score ~ x, gaussian()), list(count ~ x, poisson()),
    list(cbind(hits, 4 - hits) ~ x, binomial()), list(cost ~ x, Gamma("log"))
  )
  for (case in cases) {
    ours <- anti_glm(case[[1]], case[[2]], large, w, iter = 50)
    theirs <- glm(case[[1]], case[[2]], large, w)
    expect_equal(
      residuals(ours, "pearson")[1:2], residuals(theirs, "pearson")[1:2],
      tolerance = 0.01
    )
  }
})

test_that("bayes_R2() is the fitted variance as a share of the whole", {
  mu <- posterior_epred.anti_fit(mixed)
  spread <- apply(mu, 1, var)
  expect_equal(bayes_R2.anti_fit(mixed), spread / (spread + mixed$sigma^2))
  counts <- anti_glm(
    cbind(hits, 4 - hits) ~ x, binomial, trial, iter = 50, seed = 1
  )
  p <- posterior_epred.anti_fit(counts)
  spread <- apply(4 * p, 1, var)
  expect_equal(
    bayes_R2.anti_fit(counts), spread / (spread + rowMeans(4 * p * (1 - p)))
  )
})

test_that("weights of counts repeat rows in bayes_R2()", {
  fit <- quick_glm(count ~ x, poisson, trial, w)
  mu <- posterior_epred.anti_fit(fit)[, rep(1:48, trial$w)]
  spread <- apply(mu, 1, var)
  expect_equal(bayes_R2.anti_fit(fit), spread / (spread + rowMeans(mu)))
})

test_that("loo_R2() is about that of the leave-one-out residuals", {
  skip_if_not_installed("loo")
  least <- lm(mpg ~ wt, mtcars)
  exact <- 1 - var(rstandard(least, type = "predictive")) / var(mtcars$mpg)
  draws <- loo_R2.anti_fit(
    anti_glm(mpg ~ wt, data = mtcars, seed = 1), seed = 1
  )
  expect_equal(median(draws), exact, tolerance = 0.02)
})
