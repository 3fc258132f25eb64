test_that("a refusal names the argument and the value", {
  expect_refusal(
    anti_runif(1, k = 1.5), "`k` must be a whole number of at least 2, not 1.5."
  )
  expect_refusal(anti_runif("3"), "`n`", "not \"3\"")
  expect_refusal(anti_runif(1:2), "`n`", "numeric vector of length 2")
  expect_refusal(anti_runif(NULL), "not NULL")
  expect_refusal(anti_runif(mean), "not a function")
  expect_refusal(anti_runif(factor(3)), "class \"factor\"")
  expect_refusal(anti_runif(2 + 1e-9), "not 2.000000001")
})

test_that("a choice may be abbreviated, but not ambiguously", {
  expect_identical(check_choice("disp", "x", coupling_methods), "displacement")
  expect_refusal(check_choice("i", "x", coupling_methods), "`x` must be one of")
})
