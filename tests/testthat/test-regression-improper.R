split_data <- data.frame(x = c(-3:-1, 1:3), y = rep(0:1, each = 3))

test_that("separation is an error that names the terms and the cure", {
  expect_refusal(quick(y ~ x, split_data), "improper", "by `x`", "prior_sd")
  one_level <- changed(toy, y = ifelse(toy$f == "c", 0, toy$y))
  expect_refusal(quick(y ~ x + f + z, one_level), "by `f` (through `fc`).")
  expect_refusal(quick(x + z > 3 ~ o + x + z, toy), "by `x` with `z`.")
  expect_refusal(quick(x > -99 ~ x, toy), "every response is the same")
  tied <- rbind(split_data, data.frame(x = 0, y = 0:1))
  expect_refusal(quick(y ~ x, tied), "improper")
})

test_that("it counts only flat directions and rows with trials", {
  expect_refusal(quick(y ~ x, split_data, prior_sd = c(1, Inf)), "improper")
  expect_s3_class(quick(y ~ x, split_data, prior_sd = c(Inf, 1)), "anti_fit")
  overlapping <- rbind(split_data, data.frame(x = 1 + 1e-6, y = 0))
  expect_s3_class(quick(y ~ x, overlapping), "anti_fit")
  expect_refusal(quick(y ~ x, overlapping, c(rep(1, 6), 0)), "improper")
  expect_s3_class(quick(disease ~ ., lupus), "anti_fit")
})

test_that("separated data with a proper prior give the exact posterior", {
  exact <- regression_exact(
    cbind(1, split_data$x), split_data$y,
    precision = diag(0.16, 2)
  )
  fit <- anti_probit(y ~ x, split_data, prior_sd = 2.5, iter = 50000, seed = 1)
  expect_moments(fit, exact)
})

test_that("the test agrees with a linear program", {
  skip_if_not_installed("lpSolve")
  withr::local_seed(1)
  verdicts <- replicate(400, {
    p <- sample(1:6, 1)
    n <- sample((3 * p + 2):(6 * p + 2), 1)
    x <- cbind(1, matrix(sample(-2:2, n * p, TRUE), n))
    y <- c(x %*% rnorm(p + 1) + rnorm(n) > 0)
    # Sound data have positive weights that balance the signed rows.
    signed <- t(x * (2 * y - 1))
    program <- lpSolve::lp("min", rep(1, n), signed, "=", -rowSums(signed))
    x <- x * rep(10^runif(p + 1, -6, 6), each = n)
    fit <- try(anti_probit(y ~ 0 + x, iter = 1, warmup = 0), silent = TRUE)
    c(inherits(fit, "try-error"), program$status != 0 || qr(signed)$rank <= p)
  })
  expect_identical(verdicts[1, ], verdicts[2, ])
  expect_true(abs(mean(verdicts) - 0.5) < 0.4)
})

test_that("aliased columns are named under a flat prior, and fit otherwise", {
  cases <- list(
    list(y ~ x + x2, changed(toy, x2 = 2 * toy$x), "`x2`"),
    list(
      y ~ f * g, changed(toy, g = toy$z > 3 & toy$f != "c"), "`fc:gTRUE`"
    ),
    list(y ~ x + z + o, toy[c(1, 2, 4), ], "`o`")
  )
  for (case in cases) {
    expect_refusal(quick(case[[1]], case[[2]]), "aliased", case[[3]])
    fit <- quick(case[[1]], case[[2]], prior_sd = 2)
    expect_true(all(is.finite(as.matrix(fit))))
  }
})

test_that("every binomial link refuses separation, with or without groups", {
  for (link in c("logit", "probit", "cloglog")) {
    expect_refusal(quick_glm(x > 0 ~ x, binomial(link), trial), "by `x`")
    expect_refusal(
      quick_glmer(x > 0 ~ x + (1 | g), trial, binomial(link)), "by `x`"
    )
  }
})

test_that("a level whose counts are all 0 needs a proper prior", {
  empty <- changed(trial, count = trial$count * (trial$h != "C"))
  for (family in list(poisson, "negbinomial")) {
    expect_refusal(
      quick_glm(count ~ x + h, family, empty),
      "improper", "`h` (through `hC`)", "`prior_sd = \"auto\"`"
    )
    expect_refusal(quick_glmer(count ~ h + (1 | g), empty, family), "`hC`")
    expect_refusal(quick_glm(0 * count ~ x, family, trial), "improper")
    fit <- quick_glm(count ~ x + h, family, empty, prior_sd = "auto")
    expect_lt(coef(fit)[["hC"]], -2)
  }
  # One positive count in the level is enough, unless its weight is 0.
  empty$count[3] <- 1
  expect_s3_class(quick_glm(count ~ h, poisson, empty), "anti_glm")
  expect_refusal(quick_glm(count ~ h, poisson, empty, w), "`hC`")
})

test_that("the test for counts agrees with a linear program", {
  skip_if_not_installed("lpSolve")
  withr::local_seed(1)
  verdicts <- replicate(100, {
    x <- cbind(1, matrix(sample(-2:2, 30, TRUE), 10))
    y <- rpois(10, 0.3)
    # The posterior is proper if positive means can match the sums X'y.
    sums <- crossprod(x, y) - 1e-4 * colSums(x)
    program <- lpSolve::lp("min", rep(1, 10), t(x), "=", sums)
    fit <- try(
      suppressWarnings(anti_glm(y ~ 0 + x, poisson, iter = 1, warmup = 0)),
      silent = TRUE
    )
    c(inherits(fit, "try-error"), program$status != 0 || qr(x)$rank < 4)
  })
  expect_identical(verdicts[1, ], verdicts[2, ])
  expect_true(abs(mean(verdicts) - 0.5) < 0.4)
})

test_that("aliased columns are refused in every family", {
  for (family in list(gaussian, poisson, "negbinomial", Gamma("log"))) {
    formula <- I(count + 1) ~ x + I(2 * x)
    expect_refusal(quick_glm(formula, family, trial), "`I(2 * x)`")
    expect_refusal(
      quick_glm(formula, family, trial, prior_sd = c(1, Inf, Inf)), "aliased"
    )
    fit <- quick_glm(formula, family, trial, prior_sd = c(Inf, Inf, 1))
    expect_true(all(is.finite(as.matrix(fit))))
  }
})
