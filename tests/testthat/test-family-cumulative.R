test_that("two categories are a binary regression", {
  data <- changed(graded, y = ordered(graded$y == "c"))
  ordinal <- coef(anti_glm(y ~ x, cumulative, data, seed = 1))
  binary <- coef(anti_glm(y ~ x, binomial, data, seed = 1))
  expect_equal(
    unname(ordinal), c(1, -1) * unname(rev(binary)), tolerance = 0.01
  )
})

test_that("one row between thousands keeps the thresholds in order", {
  data <- data.frame(y = 1:4, w = c(20000, 1, 30000, 1))
  fit <- anti_glm(y ~ 1, "cumulative", data, weights = w, seed = 1)
  # The share of a narrow category is nearly Gamma(2) over the total.
  fit$rows <- 50002 * (plogis(fit$`2|3`) - plogis(fit$`1|2`))
  table <- anti_summary(fit, variables = "rows")
  expect_gt(min(fit$rows), 0)
  expect_within(table$mean, 2, table$mcse + 1e-4)
})

test_that("a formula without an intercept is the same model", {
  data <- changed(graded, f = gl(2, 1, 24))
  expect_equal(
    as.matrix(quick_glm(y ~ 0 + f, cumulative, data)),
    as.matrix(quick_glm(y ~ f, cumulative, data))
  )
})

test_that("a response with no order or an empty category shows its values", {
  refused <- function(y, words) {
    expect_refusal(anti_glm(y ~ x, cumulative, changed(graded, y = y)), words)
  }
  refused(factor(graded$y, ordered = FALSE), "unordered factor with the values")
  refused(as.character(graded$y), "\"a\", \"b\", \"c\"")
  refused(ordered(graded$y, letters[1:4]), "no rows at \"d\"")
  refused(c(1, 2, 4)[graded$y], "no rows at \"3\"")
  refused(as.integer(graded$y) - 1, "holds 0 in rows 1, 2")
  refused(ordered(rep("a", 24)), "only the category \"a\"")
  refused(sort(graded$y), "categories are separated, wholly or in part, by `x`")
})

test_that("the prior alone has ordered thresholds", {
  fit <- anti_glm(
    y ~ x, cumulative, graded,
    prior = normal(0, 1), prior_intercept = normal(0, 2), prior_PD = TRUE,
    iter = 2000, seed = 1
  )
  lowest <- fit$`a|b` - fit$x * mean(graded$x)
  expect_within(mean(lowest), -2 / sqrt(pi), sd(lowest) / sqrt(nrow(fit)))
})

test_that("any labels of the categories give the same fit", {
  rank <- pmin(trial$hits, 3) + 1
  fit_to <- function(labels) {
    data <- changed(trial, y = ordered(labels[rank], labels))
    quick_glmer(y ~ x + (1 | g), data, cumulative(), control_variates = FALSE)
  }
  plain <- fit_to(letters[1:4])
  awkward <- list(
    c("a", "a|a", "a|a|a", ""), c("a|b", "c", "a", "b|c"),
    c("[0,1]", "(1,2]", "`", "stop()"), c("0", ".25", ".5", "1")
  )
  for (labels in awkward) {
    fit <- fit_to(labels)
    expect_same_draws(fit, plain)
    expect_values(short(summary(fit))$mean, short(summary(plain))$mean)
    chances <- predict(fit, type = "response")
    expect_identical(colnames(chances), labels)
    expect_values(chances, predict(plain, type = "response"))
    expect_identical(short(anti_effects(fit, "x"))$category, labels)
    expect_identical(levels(simulate(fit)$sim_1), labels)
  }
  expect_identical(names(coef(fit))[3], "threshold_.25|.5")
  expect_equal(fitted(fit, category = .25), chances[, 2])
})

test_that("under a proper prior, categories may have no rows", {
  data <- data.frame(y = ordered(c(2, 4), 1:4), n = c(7, 5), x = 0)
  fit <- anti_glm(
    y ~ x, "cumulative", data, n, prior_sd = 1,
    prior_intercept = normal(0, 2), iter = 2000, seed = 1
  )
  # Sorted draws from the prior, weighted by their likelihood.
  withr::local_seed(1)
  cuts <- matrix(stats::rnorm(6e5, 0, 2), ncol = 3)
  low <- do.call(pmin, columns_of(cuts))
  high <- do.call(pmax, columns_of(cuts))
  cuts <- cbind(low, rowSums(cuts) - low - high, high)
  weights <- proportions((plogis(cuts[, 2]) - plogis(low))^7 * plogis(-high)^5)
  means <- colSums(weights * cuts)
  errors <- sqrt(colSums(weights^2 * t(t(cuts) - means)^2))
  table <- suppressMessages(summary(fit))[-1, ]
  expect_within(table$mean, unname(means), sqrt(errors^2 + table$mcse^2))
})
