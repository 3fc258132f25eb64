shares <- data.frame(
  y = c(0, 0, 0, 1, 1, stats::qbeta(stats::ppoints(15), 2, 3)), x = sin(1:20)
)

test_that("the chances have their beta posteriors, and the rest is unchanged", {
  fit <- anti_glm(
    y ~ x, "zero_one_inflated_beta", shares, iter = 1000, seed = 1
  )
  beta <- function(a, b) {
    sd <- sqrt(a * b / (a + b + 1)) / (a + b)
    tails <- qbeta(c(q2.5 = 0.025, q97.5 = 0.975), a, b)
    c(mean = a / (a + b), sd = sd, tails)
  }
  exact <- as.data.frame(rbind(zoi = beta(6, 16), coi = beta(3, 4)))
  expect_posterior(fit, exact)
  between <- shares[-(1:5), ]
  inner <- summary(anti_glm(y ~ x, "beta", between, iter = 1000, seed = 2))
  whole <- summary(fit, variables = inner$variable)
  expect_within(whole$mean, inner$mean, sqrt(whole$mcse^2 + inner$mcse^2))
})

test_that("densities add up to 1, and give the moments and the simulations", {
  withr::local_seed(1)
  seconds <- list(
    zero_inflated_beta = 0.3, hurdle_gamma = 0.3, hurdle_lognormal = 0.3,
    zero_one_inflated_beta = list(zoi = 0.3, coi = 0.8)
  )
  for (name in names(seconds)) {
    family <- family_called(name)
    at <- list(if (name == "hurdle_lognormal") 0.5 else 4, seconds[[name]])
    density <- function(y) {
      rows <- list(y = y, weights = 1)
      exp(do.call(family$log_lik, c(list(0.2, rows, TRUE), at)))
    }
    masses <- if (is.list(seconds[[name]])) 0:1 else 0
    moments <- vapply(0:2, function(k) {
      upper <- if (endsWith(name, "beta")) 1 else Inf
      sum(masses^k * density(masses)) +
        stats::integrate(function(y) y^k * density(y), 0, upper)$value
    }, 0)
    mu <- family$inverse_link(0.2)
    mean <- do.call(family$mean, c(mu, at))
    variance <- do.call(family$variance, c(mu, at))
    expect_equal(moments, c(1, mean, variance + mean^2), tolerance = 1e-5)
    y <- do.call(family$simulate, c(list(rep(mu, 20000), 1), at))
    expect_within(
      c(mean(y), mean(y == 0)), c(mean, density(0)), c(sd(y), 0.5) / sqrt(20000)
    )
  }
})

test_that("a ziformula adds the zeros, and each parameter can be predicted", {
  fit <- quick_glm(y ~ x, "beta", shares[-(4:5), ], ziformula = ~x)
  expect_identical(fit_spec(fit)$family, "zero_inflated_beta")
  both <- quick_glm(y ~ 1, "zero_one_inflated_beta", shares, ziformula = ~x)
  coi <- predict(both, type = "response", dpar = "coi")
  expect_equal(coi[[1]], mean(both$coi))
  expect_equal(
    predict(both, type = "conditional")[[1]], mean(plogis(both$`(Intercept)`))
  )
})

test_that("a chance with no rows keeps its prior", {
  fit <- anti_glm(y ~ x, "zero_one_inflated_beta", shares[-(1:5), ], seed = 1)
  uniform <- data.frame(mean = 0.5, sd = sqrt(1 / 12), row.names = "coi")
  expect_posterior(fit, uniform)
})

test_that("responses that do not suit the family are named", {
  expect_refusal(anti_glm(y ~ x, "zero_inflated_beta", shares), "below 1")
  expect_refusal(anti_glm(y ~ x, "beta", shares), "zero_one_inflated_beta")
  expect_refusal(
    anti_glm(y ~ x, "zero_one_inflated_beta", shares[1:5, ]), "always 0 or 1"
  )
  expect_refusal(
    anti_glm(y ~ I(y == 0), "hurdle_gamma", shares), "cannot identify",
    "in the rows whose response is not 0:"
  )
})
