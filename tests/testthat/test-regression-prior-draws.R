prior_fit <- function(...) anti_glmer(..., prior_PD = TRUE, seed = 1)

test_that("prior draws have each prior's law", {
  fit <- prior_fit(
    score ~ x + o + w + (x | g) + (1 | h), trial,
    prior = list(x = cauchy(1, 2), o = laplace(-1, 3), w = student_t(4, 0, 2)),
    prior_intercept = normal(5, 2), prior_aux = gamma(3, 2),
    prior_group_sd = list(
      sd_g__x = normal(1, 2), g = cauchy(0, 3), h = exponential(4)
    ),
    prior_covariance = lkj(3)
  )
  expect_law(fit$x, "pcauchy", 1, 2)
  expect_law(abs(fit$o + 1), "pexp", 1 / 3)
  expect_law(fit$w / 2, "pt", 4)
  means <- c(1, colMeans(trial[c("x", "o", "w")]))
  expect_law(as.matrix(fit)[, 1:4] %*% means, "pnorm", 5, 2)
  expect_law(fit$sigma, "pgamma", 3, 2)
  expect_law(fit$sd_g__x, function(x) 1 - pnorm(1 - x, 0, 2) / pnorm(0.5))
  expect_law(fit$sd_g__Intercept, function(x) 2 * pcauchy(x, 0, 3) - 1)
  expect_law(fit$sd_h__Intercept, "pexp", 4)
  r <- fit$cor_g__Intercept__x
  expect_law((r + 1) / 2, "pbeta", 3, 3)
  first <- fit$`r_g[a,Intercept]` / fit$sd_g__Intercept
  second <- fit$`r_g[a,x]` / fit$sd_g__x
  expect_law(first, "pnorm")
  expect_law((second - r * first) / sqrt(1 - r^2), "pnorm")
})

test_that("decov() and the default priors have their laws", {
  fit <- prior_fit(
    count ~ x + (x + o | g) + (1 | h), trial, "negbinomial",
    prior_sd = "auto", prior_covariance = list(g = decov(2, 3, 4, 0.5))
  )
  expect_law(fit$shape^-0.5, "pexp")
  expect_law(fit$sd_h__Intercept, "pexp")
  variances <- as.matrix(fit, regex_pars = "^sd_g")^2
  expect_law(sqrt(rowMeans(variances)) / fit$shape, "pgamma", 4, 2)
  expect_law(variances[, 3] / rowSums(variances), "pbeta", 3, 6)
  for (r in as.data.frame(fit, regex_pars = "^cor")) {
    expect_law((r + 1) / 2, "pbeta", 2.5, 2.5)
  }
})

test_that("the prior alone predicts, and refuses what needs the data", {
  same <- transform(trial, score = 1)
  fit <- anti_glm(
    score ~ 1, data = same, prior_intercept = normal(0, 3),
    prior_aux = gamma(4e6, 1e6), prior_PD = TRUE, iter = 300, seed = 1
  )
  expect_identical(nrow(fit), 2400L)
  expect_output(print(fit), "The prior of a linear regression")
  expect_law(posterior_predict.anti_fit(fit, seed = 2)[, 1], "pnorm", 0, 5)
  expect_refusal(kfold.anti_fit(fit), "`prior_PD = TRUE`")
  expect_refusal(
    prior_fit(score ~ x + (1 | g), trial, prior_intercept = normal()),
    "`prior_PD = TRUE`", "flat for `x`"
  )
})
