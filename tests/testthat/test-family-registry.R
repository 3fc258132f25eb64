chosen <- function(family) as_family(family, parent.frame())$kernel

test_that("a family may be an object, a function or a name", {
  for (family in list(poisson(), poisson, "poisson", poisson(link = log))) {
    expect_identical(chosen(family), "poisson")
  }
  rare <- function() binomial("cloglog")
  expect_identical(chosen("rare"), "cloglog")
  expect_identical(chosen("negbinomial"), "negbinomial")
  expect_identical(
    chosen(list(family = "nbinom2", link = "log")), "negbinomial"
  )
})

test_that("other families and links get an error that says what to use", {
  expect_refusal(chosen(Gamma()), "\"inverse\"", "`Gamma(\"log\")`")
  expect_refusal(chosen(binomial("cauchit")), "`binomial(\"probit\")`")
  expect_refusal(chosen(gaussian("log")), "`gaussian(\"identity\")`")
  expect_refusal(chosen(quasipoisson), "\"negbinomial\"")
  expect_refusal(chosen("quasibinomial"), "anti_glmer()")
  expect_refusal(chosen(MASS::negative.binomial(2)), "estimates the shape")
  for (family in list("poison", inverse.gaussian, NULL, NA, "", mean, 1:2)) {
    expect_refusal(chosen(family), "`family`", "`poisson()`")
  }
})

test_that("a constructor gives way to the user's own family of that name", {
  student <- poisson()
  expect_equal(family(quick_glm(hits ~ 1, student, trial))$family, "poisson")
  student <- trial
  expect_equal(family(quick_glm(cost ~ 1, student, student))$family, "student")
})
