test_that("a perfect fit is refused under any prior", {
  exact <- changed(trial, line = 1e6 + 2 * trial$x, curve = exp(trial$x))
  for (sd in list(Inf, 1, "auto")) {
    expect_refusal(
      quick_glm(line ~ x, gaussian, exact, prior_sd = sd),
      "improper", "`line` perfectly", "`sigma`"
    )
  }
  expect_refusal(quick_glm(curve ~ x, Gamma("log"), exact), "`shape`")
  expect_refusal(quick_glm(x ~ offset(x), data = trial), "improper")
  expect_refusal(quick_glm(0 * x + 3 ~ x, data = trial), "is constant")
  exact$line[trial$w == 0] <- 0
  expect_refusal(quick_glm(line ~ x, gaussian, exact, w), "perfectly")
})

test_that("a tiny residual is not mistaken for none", {
  close <- changed(trial, y = trial$x + 1e-9 * trial$score)
  fit <- anti_glm(y ~ x, data = close, iter = 250, seed = 1)
  expect_equal(median(fit$sigma) / sigma(lm(y ~ x, close)), 1, tolerance = 0.05)
})

test_that("as many coefficients as rows need a proper prior", {
  expect_refusal(
    quick_glm(score ~ x + o, data = trial[1:3, ]), "no residual", "\"auto\""
  )
  for (rows in 2:3) {
    fit <- quick_glm(score ~ x + o, data = trial[1:rows, ], prior_sd = "auto")
    expect_true(all(is.finite(as.matrix(fit))))
  }
})

test_that("a response that the group terms fit perfectly is refused", {
  level <- sin(as.integer(trial$g))
  data <- changed(
    trial,
    flat = level, sloped = level * trial$x, both = level + (trial$h == "B")
  )
  expect_refusal(quick_glmer(flat ~ x + (1 | g), data), "group terms fit")
  expect_refusal(quick_glmer(sloped ~ (x | g), data), "group terms fit")
  expect_refusal(quick_glmer(both ~ (1 | g) + (1 | h), data), "improper")
  expect_refusal(
    quick_glmer(exp(flat) ~ (1 | g), data, Gamma("log")), "`shape`"
  )
  expect_s3_class(quick_glmer(both ~ (1 | g), data), "anti_glmer")
  # Two rows for each level fit any response, and the posterior is proper.
  pairs <- trial[1:48 %% 6 < 2, ]
  expect_s3_class(quick_glmer(score ~ (x | g), pairs), "anti_glmer")
})

test_that("weights that put sigma far above its default prior give a warning", {
  heavy <- rep(1e4, 48)
  expect_warning(
    quick_glm(score ~ x, gaussian, trial, heavy), "prior_dispersion"
  )
  expect_silent(
    quick_glm(score ~ x, gaussian, trial, heavy, prior_dispersion = 100)
  )
})

test_that("the test of a perfect fit agrees with a dense QR decomposition", {
  withr::local_seed(1)
  verdicts <- replicate(40, {
    n <- sample(10:40, 1)
    data <- data.frame(
      x = rnorm(n), g = sample(gl(5, 1, n)), h = sample(gl(3, 1, n))
    )
    design <- model.matrix(~ g * x + h, data)
    noise <- sample(c(0, 1e-4), 1)
    data$y <- c(design %*% rnorm(ncol(design))) + noise * rnorm(n)
    input <- regression_input(
      "anti_glmer", quote(anti_glmer()), environment(),
      y ~ x + (x | g) + (1 | h), data,
      contrasts = NULL, split = mixed_formula
    )
    flat <- list(prior_mean = 0, prior_sd = Inf)
    refused <- tryCatch(
      is.null(standard_problem(
        list(regression_spec(input, gaussian_family(), flat)), 1
      )),
      antithetic_error = function(e) grepl("improper", conditionMessage(e))
    )
    c(refused, noise == 0 && qr(design)$rank < n)
  })
  expect_identical(verdicts[1, ], verdicts[2, ])
  expect_true(abs(mean(verdicts) - 0.5) < 0.4)
})
