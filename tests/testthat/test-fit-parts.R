gappy <- changed(
  trial,
  score = replace(trial$score, 3, NA), z = trial$x, x = NULL
)

test_that("a fit has the parts of rstanarm's", {
  skip_if_not_installed("rstanarm")
  call <- quote(anti_stan_glm(
    score ~ z + h,
    data = gappy, offset = o, x = TRUE, na.action = na.exclude, seed = 1,
    refresh = 0, chains = 1
  ))
  ours <- eval(call)
  theirs <- eval(`[[<-`(call, 1, quote(rstanarm::stan_glm)))
  part <- function(fit, name) eval(call("$", quote(fit), name))
  same <- c(
    "data", "y", "x", "model", "offset", "weights", "prior.weights", "xlevels",
    "contrasts", "na.action", "algorithm", "stan_function"
  )
  for (name in same) {
    expect_values(part(ours, name), part(theirs, name), info = name)
  }
  expect_identical(ours$family[1:2], theirs$family[1:2])
  expect_identical(deparse(ours$formula), deparse(theirs$formula))
  expect_identical(labels(ours$terms), labels(theirs$terms))
  expect_identical(dimnames(ours$covmat), dimnames(theirs$covmat))
  expect_named(ours$linear.predictors, names(theirs$linear.predictors))
  # Their medians have errors of about 0.015.
  expect_lt(max(abs(ours$linear.predictors - theirs$linear.predictors)), 0.08)

  named <- quick_glm(score ~ x + y, data = changed(trial, y = trial$o))
  expect_identical(rstanarm::get_x(named), model.matrix(named))
  expect_values(rstanarm::get_y(named), trial$score)
})

test_that("a part that a fit lacks is not NULL in silence", {
  fit <- (function(part) {
    anti_stan_glmer(count ~ z + (1 | g), part, poisson, weights = w, seed = 1)
  })(gappy)
  expect_equal(fit$linear.predictors, predict(fit))
  expect_identical(fit$weights, gappy$w)
  expect_message(data <- fit$data, "only the rows and columns")
  expect_equal(data, gappy[c("count", "z", "g", "w")])
  expect_warning(expect_null(fit$stanfit), "`$stanfit`", fixed = TRUE)
  expect_warning(expect_null(fit$x), "`model.matrix()`", fixed = TRUE)
  expect_null(fit$made_up)
})

test_that("a variable comes before a part of the same name", {
  fit <- quick_glm(score ~ model, data = changed(trial, model = trial$x))
  expect_identical(fit$model, fit[["model"]])
  expect_identical(fit$call, getCall(fit))
})
