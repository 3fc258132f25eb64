inflated <- quick_glmer(
  count ~ x + (1 | g), trial, nbinom2,
  ziformula = ~ x + offset(o) + (1 | h), dispformula = ~o, weights = w
)
ranked <- changed(
  trial,
  y = ordered(
    c("lo", "mid", "hi")[pmin(trial$hits, 2) + 1], c("lo", "mid", "hi")
  )
)
ordinal <- quick_glm(y ~ x + h, cumulative("probit"), ranked)

# Each parameter of `inflated`, draws by rows.
inflated_by_hand <- function(data) {
  draws <- as.matrix(inflated)
  line <- function(names, x) draws[, names] %*% rbind(1, x)
  effects <- function(pattern, g) draws[, sprintf(pattern, g)]
  lapply(list(
    mu = exp(line(1:2, data$x) + effects("r_g[%s,Intercept]", data$g)),
    zi = plogis(
      line(c("zi_(Intercept)", "zi_x"), data$x) +
        rep(data$o, each = nrow(draws)) +
        effects("r_h__zi[%s,Intercept]", data$h)
    ),
    shape = exp(line(c("shape_(Intercept)", "shape_o"), data$o))
  ), unname)
}

test_that("predictions and likelihoods use every formula, in any rows", {
  rows <- trial[c(40, 2, 14), ]
  at <- inflated_by_hand(rows)
  predicted <- function(...) unname(predict(inflated, rows, ...))
  expect_equal(predicted("response"), colMeans(at$mu * (1 - at$zi)))
  expect_equal(predicted("conditional"), colMeans(at$mu))
  expect_equal(predicted("zprob"), colMeans(at$zi))
  expect_equal(predicted("link", dpar = "shape"), colMeans(log(at$shape)))
  expect_equal(predicted("link"), colMeans(log(at$mu)))
  expect_equal(unname(fitted(inflated)[c(40, 2, 14)]), predicted("response"))

  y <- rep(rows$count, each = nrow(inflated))
  density <- at$zi * (y == 0) + (1 - at$zi) * dnbinom(y, at$shape, mu = at$mu)
  expect_equal(
    unname(anti_log_lik(inflated, rows)), t(rows$w * t(log(density)))
  )
  expect_refusal(predict(inflated, rows, dpar = "nu"), "\"shape\"")
  expect_refusal(predict(inflated, rows[c("x", "g", "h")]), "no column `o`")
})

test_that("a marginal effect goes through every formula", {
  average <- function(shift) {
    at <- inflated_by_hand(changed(trial, x = trial$x + shift))
    mean((at$mu * (1 - at$zi)) %*% proportions(trial$w))
  }
  plain <- `attr<-`(inflated, "scores", NULL)
  expect_equal(
    short(anti_effects(plain, "x"))$mean,
    (average(1e-4) - average(-1e-4)) / 2e-4,
    tolerance = 1e-6
  )
})

test_that("an ordinal model predicts a chance for each category", {
  draws <- as.matrix(ordinal)
  eta <- draws[, 1:3] %*% t(model.matrix(ordinal))
  low <- pnorm(draws[, "lo|mid"] - eta)
  high <- pnorm(eta - draws[, "mid|hi"])
  chances <- cbind(
    lo = colMeans(low), mid = colMeans(1 - low - high), hi = colMeans(high)
  )
  expect_equal(fitted(ordinal), chances)
  expect_equal(colMeans(posterior_epred.anti_fit(ordinal)), chances)
  expect_equal(
    predict(ordinal, ranked, "response", TRUE, category = "hi")$fit,
    unname(chances[, "hi"])
  )
  expect_equal(residuals(ordinal), as.integer(ranked$y) - drop(chances %*% 1:3))
  highest <- which(ranked$y == "hi")
  expect_equal(
    anti_log_lik(ordinal, droplevels(ranked[highest, ])), log(high[, highest])
  )
  expect_equal(levels(simulate(ordinal)$sim_1), levels(ranked$y))
  effects <- short(anti_effects(`attr<-`(ordinal, "scores", NULL), "x"))
  expect_equal(effects$category, levels(ranked$y))
  expect_lt(abs(sum(effects$mean)), 1e-8)
  expect_refusal(
    predict(ordinal, type = "response", se.fit = TRUE), "`category`"
  )
  expect_refusal(predict(inflated, category = "hi"), "an ordinal model")
})

test_that("each family simulates from its own density, mean and variance", {
  withr::local_seed(1)
  n <- 20000
  for (name in c(
    "lognormal", "student", "beta", "cumulative", "zero_inflated_poisson",
    "zero_inflated_negbinomial", "hurdle_poisson", "hurdle_negbinomial"
  )) {
    family <- family_called(name)
    second <- switch(name, student = 9, cumulative = list(-1, 0.2, 1.5), 0.3)
    mu <- family$inverse_link(0.4)
    y <- family$simulate(rep(mu, n), 1, 0.6, second)
    mean <- (family$mean %||% function(mu, ...) mu)(mu, 0.6, second)
    density <- function(y) {
      exp(family$log_lik(0.4, list(y = y, weights = 1), TRUE, 0.6, second))
    }
    # The chance of one stretch of values, from the density.
    ends <- quantile(y, c(0.3, 0.8), type = 1)
    chance <- if (isTRUE(family$continuous)) {
      integrate(density, ends[1], ends[2])$value
    } else {
      sum(density(ends[1]:ends[2]))
    }
    values <- cbind(y, (y - mean)^2, y >= ends[1] & y <= ends[2])
    expect_within(
      colMeans(values), c(mean, family$variance(mu, 0.6, second), chance),
      apply(values, 2, sd) / sqrt(n)
    )
  }
})

test_that("such fits are saved, refitted and left out of as others are", {
  for (fit in list(inflated, ordinal)) {
    copy <- unserialize(serialize(fit, NULL))
    expect_equal(predict(copy, ranked, "response"), fitted(fit))
    expect_true(all(is.finite(residuals(fit, "pearson"))))
    shares <- explained_shares(fit)
    expect_true(all(shares > 0 & shares < 1))
    refit <- suppressWarnings(refit_without(fit_spec(fit), 1:4))
    expect_named(coef(refit), names(coef(fit)))
  }
})

test_that("other packages see the categories and the other formulas", {
  skip_if_not_installed("emmeans")
  means <- as.data.frame(emmeans::emmeans(ordinal, ~h))$emmean
  draws <- as.matrix(ordinal)
  latent <- draws[, "x"] * mean(ranked$x) - rowMeans(draws[, 4:5])
  expect_equal(means[1], median(latent))

  local_marginaleffects()
  found <- marginaleffects::predictions(ordinal, newdata = ranked[1:2, ])
  chances <- posterior_epred.anti_fit(ordinal, ranked[1:2, ])
  expect_equal(found$estimate, c(apply(chances, 2:3, median)))
  expect_true("o" %in% insight::find_predictors(inflated, flatten = TRUE))
})

test_that("each of glmmTMB's types is the quantity that glmmTMB gives", {
  suppressWarnings(skip_if_not_installed("glmmTMB"))
  data <- changed(trial, above = trial$count + 1, share = plogis(trial$score))
  zeros <- c("zprob", "zlink")
  cases <- list(
    list(count ~ x, glmmTMB::truncated_nbinom2(), ~o, c(zeros, "disp")),
    list(count ~ x, glmmTMB::nbinom2(), ~o, c(zeros, "disp")),
    list(above ~ x, glmmTMB::truncated_poisson(), ~0, NULL),
    list(cost ~ x, Gamma("log"), ~0, "disp"),
    list(share ~ x, glmmTMB::beta_family(), ~0, "disp")
  )
  for (case in cases) {
    arguments <- list(
      case[[1]],
      data = data, family = case[[2]], ziformula = case[[3]],
      dispformula = if ("disp" %in% case[[4]]) ~x else ~1
    )
    theirs <- suppressWarnings(do.call(glmmTMB::glmmTMB, arguments))
    fit <- do.call(quick_glm, c(arguments, prior_sd = "auto"))
    fit <- at_estimates(fit, unlist(glmmTMB::fixef(theirs)))
    for (type in c("link", "response", "cond", case[[4]])) {
      expect_values(
        predict(fit, data[1:5, ], type),
        predict(theirs, data[1:5, ], type = type),
        info = paste(case[[2]]$family, type)
      )
    }
  }
})

test_that("a type is refused if the model lacks its parameter", {
  expect_refusal(predict(ordinal, type = "zprob"), "zprob", "no extra zeros")
  expect_refusal(predict(ordinal, type = "disp"), "no dispersion")
  expect_refusal(predict(inflated, type = "zlink", dpar = "mu"), "`dpar`")
  expect_refusal(predict(inflated, NULL, "cond", "prediction"), "`interval`")
  skewed <- quick_glm(cost ~ x, "lognormal", trial)
  expect_equal(predict(skewed, type = "conditional"), fitted(skewed))
})
