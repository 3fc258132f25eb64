still <- anti_model(function(x, u) x, 1, c(a = 1, b = 2))
start_of <- function(init, ...) {
  unname(as.matrix(anti_mcmc(still, 2, 1, 0, init = init, ...)))
}

test_that("starts go to one chain, one group or all groups", {
  expect_equal(start_of(NULL), rbind(1:2, 1:2))
  expect_equal(start_of(rbind(1:2, 3:4), groups = 2)[, 1], c(1, 3, 1, 3))
  expect_equal(start_of(matrix(1:8, 4), groups = 2), matrix(1:8, 4))
  expect_refusal(start_of(matrix(1:6, 3)), "`init`", "1 or 2 rows")
  expect_refusal(start_of(1:3), "`init` must have 2 values")
})

test_that("named starts are matched by name", {
  expect_equal(start_of(c(b = 5, a = 6))[1, ], c(6, 5))
  expect_equal(start_of(data.frame(b = 1:2, a = 3:4))[2, ], c(4, 2))
  expect_refusal(start_of(c(a = 1, c = 2)), "names in `init`", "\"c\"")
})

test_that("names stay text, and must tell the variables apart", {
  odd <- c("stop('x')", "a b", "\u03b2[1]")
  draws <- anti_mcmc(anti_model(function(x, u) u, 3, setNames(1:3, odd)))
  expect_identical(summary(draws)$variable, odd)
  expect_identical(anti_model(`+`, 1, 1:2)$variables, c("x[1]", "x[2]"))
  for (init in list(c(a = 1, a = 2), c(a = 1, 2), c(.chain = 1))) {
    expect_refusal(anti_model(`+`, 1, init), "names in `init`")
  }
})
