# What warm-up learns must save work, and must leave the law as it is.

steps_of <- function(draws) {
  attr(draws, "tuning")$gradients / max(draws$.iteration) / 2
}

test_that("a funnel's neck is visited, however the model is written", {
  exact <- as.data.frame(schools_exact())
  names(exact) <- c("mean", "sd", "q2.5", "q97.5")
  for (centred in c(TRUE, FALSE)) {
    draws <- sample_in_r(schools_model(centred = centred), iter = 1000)
    expect_posterior(draws, exact)
    tau <- summary(draws, 0.025, "all", "tau", ess = "all")
    expect_lt(tau$mcse_q2.5, 0.025)
    # Over 40 seeds the median is above 2,000, and the least 1,074.
    expect_gt(tau$ess_tail, 1000)
    expect_lt(steps_of(draws), 5)
  }
})

# v ~ N(0, 9), and each x ~ N(0, exp(v)): Neal (2003).
neal <- function(x) {
  pull <- x[-1] * exp(-x[1])
  squares <- sum(x[-1] * pull)
  n <- length(pull)
  value <- -x[1]^2 / 18 - (squares + n * x[1]) / 2
  `attr<-`(c(-x[1] / 9 + (squares - n) / 2, -pull), "log_prob", value)
}

test_that("a deep funnel is undone, with or without a dense metric", {
  model <- model_in_r(neal, c(v = 1, x = 9), cos(1:10))
  for (max_dense in c(1, 10)) {
    draws <- suppressMessages(sample_in_r(model, max_dense = max_dense))
    expect_posterior(draws, data.frame(
      mean = 0, sd = 3, q2.5 = qnorm(0.025, 0, 3), q97.5 = qnorm(0.975, 0, 3),
      row.names = "v"
    ))
    expect_law(draws$`x[1]` * exp(-draws$v / 2), "pnorm")
  }
})

test_that("a run in batches keeps the coordinates that warm-up found", {
  draws <- sample_in_r(schools_model(), tolerance = 0.1, k = 4)
  expect_gt(max(draws$.iteration), 500)
  whole <- sample_in_r(schools_model(), iter = max(draws$.iteration), k = 4)
  expect_same_draws(draws, whole)
})

test_that("a correlation among 600 parameters needs no dense matrix", {
  withr::local_seed(1)
  d <- 600
  # The sd is 30 along one direction, 0.1 along another, and 1 elsewhere.
  axes <- qr.Q(qr(cbind(1, rnorm(d))))
  sds <- c(30, 0.1)
  density <- function(x) {
    slope <- -x - c(axes %*% ((sds^-2 - 1) * crossprod(axes, x)))
    `attr<-`(slope, "log_prob", sum(x * slope) / 2)
  }
  draws <- sample_in_r(model_in_r(density, c(u = d), rnorm(d)), iter = 250)
  along <- as.matrix(draws) %*% axes
  expect_equal(apply(along, 2, sd) / sds, c(1, 1), tolerance = 0.06)
  # A diagonal metric would need over 100 steps.
  expect_lt(steps_of(draws), 10)
})

test_that("paths that are run again with shorter steps keep the law", {
  # The right side is 20 times narrower than the left.
  sd_at <- function(x) ifelse(x > 0, 0.05, 1)
  draws <- expect_silent(anti_hmc(
    function(x) -(x / sd_at(x))^2 / 2, function(x) -x / sd_at(x)^2, -1,
    vectorized = TRUE, iter = 6000, acceptance = 0.6, seed = 1
  ))
  # First tries are often rough, yet no path diverges. Over seeds, this rate is
  # 0.75 with an sd of 0.01.
  expect_lt(attr(draws, "tuning")$acceptance, 0.8)
  draws$right <- as.double(draws$x > 0)
  expect_means(draws, c(x = -0.95 * sqrt(2 / pi), right = 0.05 / 1.05))
})

test_that("the neck is reached when each slope is tied to an intercept", {
  withr::local_seed(1)
  n <- 30
  # Each level has one reading of its intercept, and one of intercept + slope.
  y <- rnorm(n) + cbind(rnorm(n), rnorm(n, sd = sqrt(3)))
  lines <- function(x) {
    tau <- exp(x[2])
    a <- x[2 + 1:n]
    z <- (x[2 + n + 1:n] - x[1]) / tau
    r <- y - cbind(a, a + x[1] + tau * z)
    value <- -(sum(r^2, a^2, z^2) + x[1]^2 + tau^2) / 2 - (n - 1) * x[2]
    slope <- c(
      sum(z) / tau - x[1], sum(z^2) - tau^2 - (n - 1), rowSums(r) - a,
      r[, 2] - z / tau
    )
    `attr<-`(slope, "log_prob", value)
  }
  # With the rest integrated out, the readings are normal given tau.
  density <- Vectorize(function(tau) {
    covariance <- kronecker(matrix(c(2, 1, 1, 2 + tau^2), 2), diag(n)) +
      tcrossprod(rep(0:1, each = n))
    root <- chol(covariance)
    z <- backsolve(root, c(y), transpose = TRUE)
    exp(50 - sum(log(diag(root))) - (sum(z^2) + tau^2) / 2)
  })
  below <- integrate(density, 0, 0.2)$value / integrate(density, 0, 6)$value
  model <- model_in_r(lines, c(mu = 1, log_tau = 1, a = n, b = n))
  draws <- suppressMessages(sample_in_r(model, iter = 600))
  draws$deep <- as.double(draws$log_tau < log(0.2))
  expect_means(draws, c(deep = below))

  # As tau goes to 0, a slope's rule must close on mu. Its part `a` is the limit
  # (src/hmc/funnels.h). Fitted to the draws alone, it is out by over 0.1.
  spec <- calls_spec(model, 200)
  metric <- with_fixed_seed(explore_model(model, spec))
  engine <- model_engine(spec, c(metric, parent_sizes = list(c(1, 1))), NULL)
  settings <- engine_settings(8, anti_coupling("normal"), 1, 1, warmup = 250)
  state <- engine(settings, hmc_control(0.95, NULL, NULL))$state[[1]]
  terms <- as.data.frame(matrix(state$funnels, ncol = 6, byrow = TRUE))
  names(terms) <- c("coordinate", "unit", "part", "parent", "centre", "size")
  terms <- terms[terms$part == 0 & terms$coordinate >= 2 + n, ]
  inputs <- c(1, mu = 0.3, log_tau = -6)[terms$parent + 2] - terms$centre
  limits <- tapply(terms$size * inputs, terms$coordinate, sum)
  expect_length(limits, n)
  expect_lt(max(abs(limits - 0.3)), 0.02)
})

test_that("the long tail of a log scale is shortened, and the law is kept", {
  # An sd and the inverse of a precision, each half-normal, and a normal.
  density <- function(x) {
    squares <- exp(2 * c(x[1], -x[2]))
    slope <- c(1 - squares[1], squares[2] - 1, -x[3])
    `attr<-`(slope, "log_prob", x[1] - x[2] - (sum(squares) + x[3]^2) / 2)
  }
  model <- model_in_r(density, c(log_sd = 1, log_precision = 1, other = 1))
  draws <- sample_in_r(model, iter = 1500)
  draws$deep <- as.double(draws$log_sd < -3)
  draws$far <- as.double(draws$log_precision < -0.7)
  mean_log <- (digamma(0.5) + log(2)) / 2
  expect_means(draws, c(
    log_sd = mean_log, log_precision = -mean_log, other = 0,
    deep = 2 * stats::pnorm(exp(-3)) - 1, far = 2 * stats::pnorm(-exp(0.7))
  ))
  # On the log scale itself, an iteration takes over 7 gradients.
  expect_lt(attr(draws, "tuning")$gradients / 1500, 4.5)
})
