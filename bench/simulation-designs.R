# Common simulation studies, written as people write them, for simulations.R.

# Each replicate gives an estimate, its 95% interval and its p value. `truth` is
# what it estimates.
design <- function(truth, code) list(truth = truth, code = substitute(code))

from_test <- function(test, estimate = -diff(test$estimate)) {
  unname(c(estimate, test$conf.int, test$p.value))
}

from_table <- function(estimate, se, df = Inf) {
  reach <- qt(0.975, df) * se
  p <- 2 * pt(-abs(estimate / se), df)
  unname(c(estimate, estimate - reach, estimate + reach, p))
}

from_fit <- function(fit, term, df = Inf) {
  row <- coef(summary(fit))[term, ]
  from_table(row[[1]], row[[2]], df)
}

designs <- list(
  "Two-sample t test" = design(0.7, {
    from_test(t.test(rnorm(25, 0.7), rnorm(25), var.equal = TRUE))
  }),
  "Welch's test, unequal groups" = design(-1, {
    arm <- rep(1:2, c(40, 20))
    y <- rnorm(60, c(0, 1)[arm], c(1, 2)[arm])
    from_test(t.test(y ~ arm))
  }),
  "One-sample t test, skewed data" = design(1, {
    test <- t.test(rgamma(30, 2, 2), mu = 0.7)
    from_test(test, test$estimate)
  }),
  "Random arms and a covariate" = design(0.5, {
    trial <- data.frame(baseline = rnorm(80), arm = sample(rep(0:1, 40)))
    trial$y <- 0.5 * trial$arm + 0.6 * trial$baseline + rnorm(80)
    from_fit(lm(y ~ arm + baseline, trial), "arm", 77)
  }),
  "Regression on correlated normals" = design(0.3, {
    x <- MASS::mvrnorm(100, rep(0, 3), 0.5 + diag(0.5, 3))
    y <- x %*% c(0.3, 0.2, 0) + rnorm(100)
    from_fit(lm(y ~ x), "x1", 96)
  }),
  "Logistic regression" = design(0.45, {
    x <- rnorm(150)
    y <- rbinom(150, 1, plogis(-0.3 + 0.45 * x))
    from_fit(glm(y ~ x, binomial), "x")
  }),
  "Trial with a 0/1 outcome" = design(0.7, {
    arm <- rbinom(200, 1, 0.5)
    y <- rbinom(200, 1, plogis(-0.5 + 0.7 * arm))
    from_fit(glm(y ~ arm, binomial), "arm")
  }),
  "Poisson regression" = design(0.6, {
    x <- runif(100)
    y <- rpois(100, exp(0.3 + 0.6 * x))
    from_fit(glm(y ~ x, poisson), "x")
  }),
  "Cluster trial, mixed model" = design(0.6, {
    site <- rep(1:20, each = 10)
    arm <- as.numeric(site > 10)
    y <- 0.6 * arm + rnorm(20, 0, 0.5)[site] + rnorm(200)
    from_fit(hushed(lme4::lmer(y ~ arm + (1 | site))), "arm", 18)
  }),
  "Cox model, censored times" = design(-0.5, {
    arm <- rbinom(150, 1, 0.5)
    event <- rexp(150, exp(-0.5 * arm))
    censoring <- runif(150, 0, 4)
    times <- survival::Surv(pmin(event, censoring), event <= censoring)
    fit <- survival::coxph(times ~ arm)
    from_table(coef(fit), sqrt(vcov(fit)))
  })
)

# What a study reports is the mean of each row.
measures_of <- function(results, truth) {
  error <- results[1, ] - truth
  rbind(
    bias = error, mse = error^2, power = results[4, ] < 0.05,
    coverage = results[2, ] <= truth & truth <= results[3, ]
  )
}

# Each of these reports the mean of its one value.
other_studies <- expression(
  "Net benefit of a treatment" = {
    risk <- rbeta(1, 20, 80)
    ratio <- rlnorm(1, -0.3, 0.15)
    cost <- rgamma(1, 25, 0.01)
    quality <- rbeta(1, 70, 30)
    years <- function(risk) sum(((1 - risk) / 1.035)^(1:40))
    20000 * quality * (years(risk * ratio) - years(risk)) - 4 * cost
  },
  "Asian option, 250 steps" = {
    path <- 100 * exp(cumsum(rnorm(250, 0.03 / 250, 0.2 / sqrt(250))))
    exp(-0.05) * max(mean(path) - 100, 0)
  },
  "Asian option, in a loop" = {
    path <- numeric(250)
    price <- 100
    for (day in 1:250) {
      price <- price * exp(rnorm(1, 0.03 / 250, 0.2 / sqrt(250)))
      path[day] <- price
    }
    exp(-0.05) * max(mean(path) - 100, 0)
  },
  "Mean wait in a queue" = {
    wait <- total <- 0
    for (i in 1:50) {
      wait <- max(0, wait + rexp(1, 1) - rexp(1, 0.7))
      total <- total + wait
    }
    total / 50
  },
  "Bootstrap variance of a correlation" = {
    rows <- sample(nrow(cars), replace = TRUE)
    (cor(cars[rows, ])[1, 2] - cor(cars)[1, 2])^2
  },
  "Permutation test" = {
    means <- tapply(ToothGrowth$len, sample(ToothGrowth$supp), mean)
    abs(means[[1]] - means[[2]]) >= 3.7
  },
  "Parametric bootstrap by simulate()" = {
    y <- simulate(stopping)[[1]]
    (coef(lm(y ~ cars$speed))[[2]] - coef(stopping)[[2]])^2
  },
  "Mean of 2,000 Poisson counts" = mean(rpois(2000, 4))
)

stopping <- lm(dist ~ speed, cars)
