test_that("update() adds and removes group terms", {
  plain <- quick(count ~ x, poisson, clinics, sampler = quote(anti_glm))
  mixed <- short(update(plain, . ~ . + (1 | g), prior_group_sd = 2))
  expect_same_draws(mixed, quick(
    count ~ x + (1 | g), clinics, poisson,
    prior_group_sd = 2, sampler = quote(anti_glmer)
  ))
  expect_same_draws(short(update(mixed, . ~ . - (1 | g))), plain)
  either <- update(plain, . ~ . + I(x > 1 | o > 0), evaluate = FALSE)
  expect_identical(either[[1]], quote(anti_glm))
  expect_named(short(update(mixed, family = "negbinomial"))[3], "shape")
})

test_that("data given as a value replaces the old data whole", {
  fit <- short(do.call(anti_probit, list(y ~ x, toy, iter = 5)))
  refit <- short(do.call(update, list(fit, data = toy[1:20, ])))
  expect_identical(nobs(refit), 20L)
})

test_that("a fit whose data is out of reach refits from its own rows", {
  fits <- lapply(list(toy), function(part) {
    short(anti_probit(y ~ x + f, part, subset = z > 2, iter = 30, seed = 1))
  })
  expect_same_draws(short(update(fits[[1]])), fits[[1]])
  expect_named(coef(short(update(fits[[1]], . ~ . - f))), c("(Intercept)", "x"))
  expect_refusal(update(fits[[1]], . ~ . + z), "`part`", "`data`")
  expect_refusal(update(fits[[1]], . ~ ., toy), "must be named")
})

test_that("a fit made by lapply() can be updated", {
  fits <- short(lapply(c(y ~ x), anti_logit, toy, iter = 30, seed = 1))
  expect_same_draws(short(update(fits[[1]])), fits[[1]])
})

test_that("update() warns if a name in the call now has another value", {
  make <- function(d, spread = 2, law = poisson) {
    short(anti_glm(count ~ x, law, d, prior_sd = spread, iter = 30, seed = 1))
  }
  fit <- make(clinics)
  refit <- function(d = clinics, spread = 2, law = poisson, ...) {
    short(update(fit, ...))
  }
  expect_silent(refit(changed(clinics, extra = 1), formula. = . ~ . + f))
  expect_silent(refit(clinics[1:50, ], data = clinics[1:40, ]))
  expect_silent(refit(spread = 9, prior_sd = 1, subset = clinics$w > 1))
  expect_warning(refit(changed(clinics, x = rev(clinics$x))), "of `x` than")
  expect_warning(refit(changed(clinics, count = 1)), "of `count` than")
  expect_warning(
    refit(changed(clinics, o = clinics$o / 2), formula. = . ~ . + o),
    "of `o` than"
  )
  expect_warning(refit(clinics[1:50, ]), "of `data` than")
  expect_warning(refit(spread = 9), "of `prior_sd` than")
  expect_warning(refit(law = gaussian), "of `family` than")
})

test_that("terms keep the values that they took from rows now gone", {
  degree <- 2
  gaps <- changed(clinics, size = replace(clinics$size, clinics$x > 0.5, NA))
  make <- function(part) {
    short(suppressMessages(anti_glm(
      size ~ scale(x) + poly(o, degree) + rank(cost), gaussian, part,
      weights = w / mean(w), offset = o - mean(o), subset = h != 1,
      dispformula = ~ I(x - mean(x)), iter = 30, warmup = 30, seed = 1
    )))
  }
  again <- function(fit, ...) short(suppressMessages(update(fit, ...)))
  fit <- make(gaps)
  expect_same_draws(again(fit), fit)
  smaller <- again(again(fit), . ~ . - rank(cost))
  expected <- again(fit, . ~ . - rank(cost), data = gaps)
  expect_same_draws(smaller, expected)
  expect_equal(anti_log_lik(smaller, clinics), anti_log_lik(expected, clinics))

  degree <- 1
  expect_length(coef(again(smaller, . ~ poly(o, degree))), 4)
  expect_refusal(update(fit, dispformula = ~count), "`part`", "`data`")
})
