skip_if_not_installed("mgcv")

fit <- anti_glmer(
  y ~ s(x) + (1 | f), wavy, dispformula = ~ s(v, k = 4), seed = 1,
  keep_effects = FALSE
)

test_that("a curve is the change in the prediction along its variable", {
  curves <- anti_smooths(fit, n = 7)
  expect_named(curves, c("s(x)", "s(v) of sigma"))
  new <- data.frame(x = curves[[1]]$x, v = curves[[2]]$v)
  for (i in 1:2) {
    along <- predict(fit, new, re.form = NA, dpar = c("mu", "sigma")[i])
    expect_lt(diff(range(along - curves[[i]]$fit)), 0.02)
    expect_lt(max(curves[[i]][, "lwr"] - curves[[i]]$fit), 0)
  }
  expect_gt(cor(curves[[1]]$fit, sin(7 * new$x)), 0.95)
  expect_refusal(anti_smooths(quick_glm(y ~ x, data = wavy)), "no smooth")
})

test_that("each kind of smooth is drawn, or named as left out", {
  withr::local_pdf(NULL)
  mixed <- quick_glm(
    y ~ t2(x, v, k = 4) + s(v, f, bs = "fs", k = 4) + s(f, bs = "re") +
      s(x, by = f, k = 4), data = wavy
  )
  curves <- anti_smooths(mixed, n = 10)
  expect_equal(unname(vapply(curves, nrow, 0)), c(100, 30, 3, 10, 10, 10))
  expect_equal(range(curves[["s(x):fb"]]$x), range(wavy$x[wavy$f == "b"]))
  expect_message(plot(curves), "`s(f)`", fixed = TRUE)
  expect_identical(graphics::par("mfrow"), c(1L, 1L))
})

test_that("summaries show the sds, and leave the penalised coefficients out", {
  shown <- summary(fit)$variable
  expect_true(all(c("s(x).1", "sds_sx_1", "sds_sigma_sv_1") %in% shown))
  expect_false(any(startsWith(shown, "s_")))
  expect_output(print(fit), "sds of smooths: student_t")
})

test_that("effects, refits and saved copies follow the curve", {
  plain <- anti_glm(y ~ s(x), data = wavy, seed = 1)
  moved <- function(h) mean(predict(plain, transform(wavy, x = x + h)))
  expect_equal(
    anti_effects(plain)$mean, (moved(1e-4) - moved(-1e-4)) / 2e-4,
    tolerance = 0.02
  )
  expect_identical(deparse(formula(update(plain, ~ . + v))), "y ~ v + s(x)")
  copy <- unserialize(serialize(plain, NULL))
  expect_identical(predict(copy, wavy[1:3, ]), predict(plain, wavy[1:3, ]))
  withr::local_seed(1)
  held <- held_out_densities(fit_spec(plain), list(1))$elpd
  expect_lt(abs(held + log(mean(exp(-anti_log_lik(plain)[, 1])))), 0.05)
})

test_that("emmeans reads the curve", {
  skip_if_not_installed("emmeans")
  grid <- emmeans::ref_grid(fit, at = list(x = c(0.2, 0.7)))
  new <- data.frame(x = c(0.2, 0.7), v = 0.5)
  expect_equal(grid@bhat, unname(predict(fit, new, re.form = NA)))
})
