counts <- changed(toy, n = 0:3, day = as.Date("2020-01-01") + 1:60)

kind_of <- function(formula, name) {
  effect_kinds(fit_spec(quick(formula, counts)), name)[[name]]
}

test_that("a numeric term that jumps has no slope", {
  stepped <- c(
    y ~ ifelse(n > 0, 1, 0), y ~ I((n >= 2) * x), y ~ n + as.numeric(n > 1.5)
  )
  for (formula in stepped) expect_identical(kind_of(formula, "n"), "levels")
  expect_equal(
    short(anti_effects(quick(stepped[[1]], counts))),
    short(anti_effects(quick(y ~ I(n > 0), counts)))
  )
  for (formula in c(y ~ floor(z), y ~ round(z, 2), y ~ z + sign(z - 3):f)) {
    expect_refusal(kind_of(formula, "z"), "`z`", "steps")
  }
})

test_that("a curve or a kink has one", {
  smooth <- c(
    y ~ log(z), y ~ poly(z, 5), y ~ abs(z - 3), y ~ ifelse(z > 3, z - 3, 0),
    y ~ I(z^-8), y ~ I((n >= 2) * z)
  )
  for (formula in smooth) expect_identical(kind_of(formula, "z"), "slope")
  expect_identical(kind_of(y ~ as.numeric(day), "day"), "slope")
})
