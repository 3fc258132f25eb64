random_data <- function(n) {
  scale <- function() 10^runif(1, -6, 6)
  data <- data.frame(
    a = rnorm(n) * scale(), b = (rexp(n) + 0.1) * scale(),
    count = rpois(n, 3), flag = runif(n) < 0.5,
    f = factor(sample(c("p", "q", "r"), n, TRUE), c("r", "unused", "p", "q")),
    text = sample(c("north", "south"), n, TRUE),
    rank = ordered(sample(3, n, TRUE)),
    day = as.Date("2020-01-01") + sample(900, n, TRUE),
    "odd name" = runif(n), o = rnorm(n, sd = 0.2), w = rpois(n, 1.5),
    y = rbinom(n, 1, 0.45), more = rbinom(n, 3, 0.5),
    check.names = FALSE
  )
  data$m <- matrix(rnorm(2 * n), n)
  for (name in c("count", "text", "y")) data[sample(n, 3), name] <- NA
  data
}

random_formula <- function() {
  families <- list(
    c("a", "poly(a, 2)", "scale(a)", "I(a^2)", "splines::ns(a, 3)", "I(a > 0)"),
    c("log(b)", "b", "sqrt(b):flag", "flag * log(b)"),
    c("f", "f * count", "f / count", "C(rank, sum)", "rank", "(f + text)^2"),
    c("day", "m", "`odd name`", "cut(`odd name`, 0:2 / 2)"),
    c("offset(o)", "1", "0")
  )
  terms <- vapply(sample(families, sample(2:5, 1)), sample, "", 1)
  response <- sample(
    c("y", "y > 0", "factor(y)", "cbind(y + more, 4 - more)"), 1
  )
  as.formula(paste(response, "~", paste(terms, collapse = " + ")), globalenv())
}

test_that("formulas and data mean what they mean to glm()", {
  withr::local_seed(1)
  extras <- list(
    weights = quote(w), subset = quote(`odd name` > 0.1), offset = quote(-o),
    na.action = quote(na.exclude)
  )
  for (trial in 1:120) {
    link <- if (trial %% 3 == 0) "logit" else "probit"
    data <- random_data(500)
    newdata <- random_data(20)
    arguments <- c(random_formula(), data = quote(data), extras[runif(4) < 0.4])
    oracle <- do.call(glm, c(arguments, list(family = binomial(link))))
    fit <- do.call(
      paste0("anti_", link), c(arguments, iter = 100, warmup = 60)
    ) |> short()

    info <- deparse1(arguments)
    expect_equal(model.matrix(fit), model.matrix(oracle), info = info)
    expect_identical(nobs(fit), nobs(oracle), info = info)
    gap <- abs(coef(fit) - coef(oracle)) / sqrt(diag(vcov(oracle)))
    expect_lt(max(gap), 0.4, label = info)
    oracle$coefficients <- coef(fit)
    expect_equal(
      predict(fit, newdata), suppressWarnings(predict(oracle, newdata)),
      info = info
    )
    expect_identical(is.na(fitted(fit)), is.na(fitted(oracle)), info = info)
  }
})

test_that("a column's units change only its own coefficient", {
  plain <- as.matrix(quick(y ~ x + z, toy))
  for (unit in c(1e-12, 1e12, 1e150)) {
    scaled <- as.matrix(quick(y ~ x + z, changed(toy, x = toy$x * unit)))
    expect_equal(sweep(scaled, 2, c(1, unit, 1), "*"), plain)
  }
  shifted <- quick(y ~ x + z, changed(toy, z = toy$z + 1.6e9))
  expect_equal(shifted$z, unname(plain[, "z"]), tolerance = 1e-4)
})

test_that("the formula may be text, and the data anything glm() takes", {
  fit <- quick(y ~ x, toy)
  expect_same_draws(quick("y ~ x", toy), fit)
  expect_same_draws(quick(y ~ x, as.list(toy)), fit)
  expect_same_draws(quick(y ~ x, list2env(toy)), fit)
  expect_same_draws(with(toy, quick(y ~ x)), fit)
  expect_same_draws(quick(toy$y ~ toy$x), fit)
  wrapper <- function(...) anti_probit(..., iter = 30, warmup = 10, seed = 1)
  expect_same_draws(short(wrapper(y ~ x, toy)), fit)
})

test_that("column names and levels are never evaluated", {
  data <- setNames(toy[c("y", "x", "f")], c("y", "stop('name')", "f"))
  levels(data$f) <- c("a", "stop('level')", "`")
  fit <- quick(y ~ ., data)
  expect_named(coef(fit), names(coef(glm(y ~ ., binomial, data))))
  expect_identical(nrow(short(anti_effects(fit))), 3L)
  expect_length(predict(fit, data), 60)
})

test_that("bad arguments are named", {
  expect_refusals(anti_probit, list(formula = y ~ x, data = toy), list(
    formula = ~x, formula = 3, formula = y ~ 0, formula = y ~ x + (1 | f),
    data = as.matrix(toy), data = "toy.csv", augmentation = "none",
    subset = c(TRUE, FALSE), subset = quote(nowhere), na.action = 1,
    contrasts = "contr.sum", init = 1:3, coupling = "sorted", weights = 1:2,
    offset = 1:2
  ))
})
