logit <- function(...) quick(..., sampler = quote(anti_logit))
toy_x <- cbind(1, toy$x)

test_that("the posterior is that of quadrature, on every path", {
  exact <- regression_exact(toy_x, toy$y, plogis)
  for (path in cpp_simd_paths()) {
    fit <- on_path(path, anti_logit(y ~ x, toy, iter = 20000, seed = 1))
    expect_moments(fit, exact)
  }
})

test_that("it is so with counts, an offset and a prior", {
  rows <- rep(1:60, 1 + 1:60 %% 3)
  exact <- regression_exact(
    toy_x[rows, ], toy$y[rows], plogis, toy$o[rows], c(1, -1), diag(4, 2)
  )
  fit <- anti_logit(
    y ~ x + offset(o), toy, 1 + 1:60 %% 3,
    prior_mean = c(1, -1), prior_sd = 0.5, iter = 20000, seed = 1
  )
  expect_moments(fit, exact)
})

test_that("the compiled gradient gives the draws of one in plain R", {
  # Orthonormal columns are left as they are by the whitening.
  q <- qr.Q(qr(toy_x[rep(1:60, 20), ]))
  y <- rep(toy$y, 20)
  init <- rbind(c(1, 2), c(-3, 4))
  control <- list(
    init = init, k = 2, iter = 5, warmup = 0, seed = 1, step_size = 0.5
  )
  plain <- do.call(anti_hmc, c(control, list(
    function(b) sum(plogis((2 * y - 1) * q %*% b, log.p = TRUE)),
    function(b) crossprod(q, y - plogis(q %*% b))
  )))
  for (path in cpp_simd_paths()) {
    fit <- on_path(path, do.call(anti_logit, c(y ~ 0 + q, control)))
    expect_same_draws(fit, plain, 1e-3) # the two metrics agree only so far
  }
})

test_that("the MCSE's intervals cover", {
  tables <- lapply(1:400, function(seed) {
    summary(anti_logit(y ~ x, toy, seed = seed))
  })
  expect_coverage(tables, regression_exact(toy_x, toy$y, plogis)$mean)
})

test_that("on Pima.tr, coupling gives four times the draws per gradient", {
  run <- function(...) {
    fit <- anti_logit(type ~ ., MASS::Pima.tr, groups = 6, seed = 1, ...)
    tuning <- attr(fit, "tuning")
    table <- summary(fit)
    list(
      vrf = max(table$vrf), path = mean(tuning$path_length),
      yield = min(table$ess) / (8 * sum(tuning$gradients))
    )
  }
  coupled <- run()
  expect_lt(coupled$vrf, 0.2)
  independent <- vapply(1:3, function(steps) {
    run(
      coupling = "independent", path_length = coupled$path,
      step_size = coupled$path / steps
    )$yield
  }, 0)
  expect_gt(coupled$yield / max(independent), 4)
})

test_that("input and methods are those of the probit", {
  expect_refusal(logit(x > 0 ~ x, toy), "improper")
  expect_refusal(logit(y ~ x + I(2 * x), toy), "aliased")
  fit <- logit(ifelse(y == 1, "Yes", "no ") ~ x, toy)
  expect_same_draws(fit, logit(y ~ x, toy))
  expect_s3_class(update(anti_logit(y ~ x, toy), . ~ . + z), "anti_logit")
  expect_equal(
    unname(fitted(fit)), colMeans(plogis(as.matrix(fit) %*% t(toy_x)))
  )
})

test_that("separated data and absurd starts give finite draws or a warning", {
  x <- c(-3:-1, 1:3)
  fit <- suppressWarnings(
    anti_logit(x > 0 ~ 0 + x, prior_sd = 2.5, iter = 20000, seed = 1)
  )
  expect_moments(
    fit, regression_exact(cbind(x), x > 0, plogis, precision = matrix(0.16))
  )
  warnings <- capture_warnings(
    far <- anti_logit(y ~ x, toy, init = c(0, 1000), seed = 1)
  )
  expect_true(all(is.finite(as.matrix(far))))
  expect_true(length(warnings) > 0 || abs(coef(far)[2]) < 3)
})

test_that("it is anti_glm() with other defaults", {
  fit <- anti_logit(
    y ~ x, toy,
    seed = 1, control_variates = TRUE, tolerance = 0.05
  )
  general <- anti_glm(y ~ x, binomial, toy, seed = 1)
  expect_identical(c(fit), c(general))
  expect_identical(coef(fit), coef(general))
  plain <- logit(y ~ x, toy, tolerance = 0.001)
  expect_identical(max(plain$.iteration), 30L)
  expect_equal(coef(plain), colMeans(as.matrix(plain)))
})
