other <- changed(clinics, x = clinics$x + rep(c(0, 0.5), 48))

pool <- function(formula, second = other, join = rbind) {
  fits <- lapply(list(clinics, second), function(data) {
    quick_glm(formula, data = data)
  })
  fits[[2]]$.group <- 2L
  list(fits = fits, pooled = join(fits[[1]], fits[[2]]))
}

test_that("fits to other data pool their estimates, and have no fitted rows", {
  both <- pool(size ~ x + f)
  pooled <- both$pooled
  average <- function(f, ...) rowMeans(sapply(both$fits, f, ...))
  expect_equal(coef(pooled), average(coef, control_variates = FALSE))
  expect_equal(predict(pooled, other), average(predict, other))
  expect_output(print(pooled), "pooled from several fits")
  methods <- c(
    fitted, residuals, predict, simulate, anti_log_lik, anti_effects, update,
    model.frame, model.matrix, weights, nobs
  )
  for (method in methods) expect_refusal(method(pooled), "different data")
  expect_refusal(fitted(rbind(pooled[1:9, ], pooled[10:20, ])), "different")
})

test_that("fits whose terms took other values from the data do not predict", {
  for (formula in c(size ~ scale(x), size ~ I(x - mean(x)))) {
    expect_refusal(predict(pool(formula)$pooled, other), "terms differ")
  }
  recoded <- changed(clinics, f = factor(clinics$f, c("top", "mid", "low")))
  pooled <- pool(size ~ as.numeric(f), recoded)$pooled
  expect_refusal(predict(pooled, other), "terms differ")
})

test_that("fits to the same data, and parts of one fit, stay whole", {
  both <- pool(size ~ scale(x), clinics)
  expect_equal(fitted(both$pooled), fitted(both$fits[[1]]))
  fit <- anti_glm(size ~ x, data = clinics, iter = 250, seed = 1)
  rejoined <- do.call(rbind, split(fit, fit$.chain))
  expect_equal(summary(rejoined), summary(fit))
})

test_that("one run's gradients are not used for another's draws", {
  runs <- lapply(1:2, function(seed) {
    anti_glm(size ~ x, data = clinics, iter = 250, seed = seed)
  })
  mixed <- rbind(runs[[1]][1:1000, ], runs[[2]][1001:2000, ])
  expect_message(summary(mixed), "several runs were pooled")
})

test_that("bind_rows() says that it cannot compare fits", {
  skip_if_not_installed("dplyr")
  expect_warning(pool(size ~ x, join = dplyr::bind_rows), "rbind()")
})
