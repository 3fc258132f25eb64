priors_in <- function(fit) prior_summary.anti_fit(fit)

test_that("a prior is evaluated where it was written, and masks nothing", {
  gamma <- 3
  normal <- function(...) stop("the workspace's")
  fit <- quick_glm(score ~ x, data = trial, prior = normal(gamma, 2))
  expect_identical(priors_in(fit)$location[2], 3)
  by_lapply <- function(width) {
    lapply(list(score ~ x), quick_glm, data = trial, prior = laplace(0, width))
  }
  width <- 1
  expect_identical(priors_in(by_lapply(7)[[1]])$scale[2], 7)
  by_name <- function(p, width = 9) {
    quick_glm(score ~ x, data = trial, prior = p)
  }
  expect_identical(priors_in(by_name(normal(0, width)))$scale[2], 1)
  alike <- function(..., width = 9) {
    quick_glm(..., prior_intercept = normal(0, width))
  }
  fit <- alike(score ~ x, data = trial, prior = normal(0, width))
  expect_identical(priors_in(fit)$scale[1:2], c(9, 1))
  fit <- anti_stan_glm(score ~ x, data = trial, seed = 1)
  refit <- lapply(list(fit), update, prior = laplace(0, width))
  expect_identical(priors_in(refit[[1]])$scale[2], 1)
  expect_identical(priors_in(update(fit, prior = NULL))$law[2], "flat")
  inside <- list2env(list(width = 5))
  call <- list(score ~ x, data = trial, prior = quote(normal(0, width)))
  fit <- do.call(quick_glm, call, envir = inside)
  expect_identical(priors_in(fit)$scale[2], 5)
  later <- function(...) function() quick_glm(score ~ x, data = trial, ...)
  expect_identical(priors_in(later(prior = normal(0, 4))())$scale[2], 4)
  expect_refusal(later(prior = normal(0, width))(), "`width`", "has already")
  either <- function(wide) {
    quick_glm(score ~ x, data = trial, prior = if (wide) cauchy() else NULL)
  }
  expect_identical(priors_in(either(TRUE))$law[2], "student_t")
  expect_identical(priors_in(either(FALSE))$law[2], "flat")
})

test_that("priors go by class, by position and by name", {
  table <- priors_in(quick_glm(
    score ~ x + o + w, data = trial,
    prior = list(normal(c(w = 1, x = 2), 3, TRUE), o = laplace(4, 5))
  ))
  expect_identical(
    table$law, c("flat", "normal", "laplace", "normal", "exponential")
  )
  expect_identical(table$location[2:4], c(2, 4, 1))
  spread <- sqrt(mean((trial$x - mean(trial$x))^2))
  expect_equal(table$scale[2:3], c(3 * sd(trial$score) / spread, 5))
  expect_output(print(table), "o +~ laplace\\(location = 4, scale = 5\\)")

  table <- priors_in(quick_glm(
    score ~ x + o, data = trial, prior_sd = "auto", prior = list(o = cauchy())
  ))
  expect_identical(table$autoscaled[1:3], c(TRUE, TRUE, FALSE))
})

test_that("a prior that cannot be used is named, and never dropped", {
  glm <- function(...) quick_glm(score ~ x + o, data = trial, ...)
  expect_refusal(glm(prior = hs()), "`prior`", "`hs()`")
  expect_refusal(glm(prior = list(dist = "lasso")), "`prior`", "`lasso()`")
  expect_refusal(glm(prior = exponential()), "`prior`", "a coefficient")
  expect_refusal(glm(prior = "normal(0, 1)"), "`prior` must be a prior")
  expect_refusal(glm(prior = list(z = normal())), "`prior`", "`z`")
  expect_refusal(
    glm(prior = normal(0, 1:3)), "scale of `prior` has 3", "2 slopes"
  )
  expect_refusal(glm(prior = normal(0, -1)), "`prior$scale`")
  expect_refusal(glm(prior = normal(NA)), "`prior$location`")
  expect_refusal(glm(prior = normal(sd = 1)), "`prior`", "sd = 1")
  expect_refusal(glm(prior = list(normal(), cauchy())), "two priors")
  expect_refusal(glm(prior = normal(), prior_sd = 1), "`prior_sd`")
  expect_refusal(glm(prior_aux = normal(-99, 1)), "`sigma` has no mass")
  expect_refusal(glm(prior_aux = gamma(), prior_dispersion = 1), "not both")
  expect_refusal(
    glm(prior = list(`(Intercept)` = normal()), prior_intercept = normal()),
    "both give the intercept"
  )
  expect_refusal(
    quick_glm(score ~ 1, data = trial, prior = normal()), "`prior`"
  )
  expect_refusal(
    quick_glm(score ~ 0 + x, data = trial, prior_intercept = normal()),
    "no intercept"
  )
  expect_refusal(
    quick_glm(count ~ x, poisson, trial, prior_aux = normal()), "`prior_aux`"
  )

  glmer <- function(...) quick_glmer(score ~ (1 | g), trial, ...)
  expect_refusal(glmer(prior_covariance = lkj(2)), "no correlation")
  expect_refusal(glmer(prior_covariance = lkj(2, 10)), "one number")
  expect_refusal(
    quick_glmer(
      score ~ (x | g) + (1 | h), trial,
      prior_covariance = list(g = lkj(2), h = lkj(4))
    ),
    "no correlation in `h`"
  )
  expect_refusal(glmer(prior_covariance = normal()), "`lkj()` or `decov()`")
  expect_refusal(glmer(prior_group_sd = list(h = normal())), "`h`")
  expect_refusal(glmer(prior_group_sd = list(NULL)), "cannot be flat")
  expect_refusal(
    glmer(prior_group_sd = 1, prior_covariance = decov()), "or `decov()`"
  )
})

test_that("a flat slope beside a centred intercept is checked for separation", {
  apart <- data.frame(
    x = 1000 + 1:6, z = c(1, 3, 2, 2, 1, 3), y = rep(0:1, each = 3)
  )
  expect_refusal(
    quick_glm(y ~ z + x, binomial, apart, prior_intercept = normal()),
    "separated, wholly or in part, by `x`"
  )
})
