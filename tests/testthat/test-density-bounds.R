# Gamma(3) above 1, minus an exponential below 2, Beta(2, 5) on (-1, 3), normal.
four_kinds <- function(x) {
  stopifnot(x[1] > 1, x[2] < 2, x[3] > -1, x[3] < 3)
  list(
    value = 2 * log(x[1] - 1) - x[1] + x[2] + log(x[3] + 1) +
      4 * log(3 - x[3]) - x[4]^2 / 2,
    gradient = c(2 / (x[1] - 1) - 1, 1, 1 / (x[3] + 1) - 4 / (3 - x[3]), -x[4])
  )
}
bounded <- function(init = c(a = 2, b = 0, c = 0, d = 0),
                    lower = c(a = 1, c = -1), upper = c(Inf, 2, 3, Inf), ...) {
  anti_hmc(four_kinds, init = init, lower = lower, upper = upper, ...)
}

test_that("each kind of bound gives the exact law on the user's scale", {
  draws <- bounded(iter = 2000, seed = 1, acceptance = 0.98)
  expect_moments(draws, list(
    mean = c(4, 1, 8 / 7 - 1, 0), sd = c(sqrt(3), 1, 4 * sqrt(10 / 392), 1)
  ))
  one <- draws[draws$.chain == 1 & draws$.iteration %% 5 == 0, ]
  expect_law(one$a - 1, "pgamma", 3)
  expect_law(2 - one$b, "pexp")
  expect_law((one$c + 1) / 4, "pbeta", 2, 5)
})

test_that("the maps to and from the unbounded scale are inverses", {
  bounds <- list(lower = c(1, -Inf, -1, -Inf), upper = c(Inf, 2, 3, Inf))
  z <- outer(rep(1, 4), c(-15, -1, 0, 2, 15))
  x <- do.call(rbind, constrain(asplit(z, 1), bounds))
  expect_equal(x[3, ], 4 * plogis(z[3, ]) - 1)
  expect_equal(unconstrain(x, bounds, letters[1:4]), z)
  expect_equal(cpp_constrain(700, -1, 0) / exp(-700), -1)
})

test_that("a matrix of starts is on the user's scale", {
  init <- cbind(a = c(2, 50), b = 0, c = 0, d = 0)
  draws <- bounded(
    init,
    k = 2, iter = 1, warmup = 0, step_size = 1e-6, path_length = 1e-6
  )
  expect_equal(draws$a, c(2, 50), tolerance = 1e-4)
})

test_that("a name bounds a variable or a whole array", {
  variables <- c("mu", "s[1]", "s[2]")
  expect_identical(
    parameter_bounds(c(s = 0, `s[2]` = 1), 9, variables),
    list(lower = c(-Inf, 0, 1), upper = c(9, 9, 9))
  )
  expect_null(parameter_bounds(-Inf, Inf, variables))
})

test_that("bad bounds are named", {
  expect_refusals(bounded, list(), list(
    lower = NA, lower = "0", lower = 1:2, lower = c(e = 0), lower = c(a = 0, 1),
    lower = c(a = 0, a = 1), upper = NaN, upper = NULL
  ))
  expect_refusal(bounded(lower = c(b = 2)), "below `upper`", "`b`")
  expect_refusal(bounded(lower = c(a = 2)), "strictly between", "`a`")
  expect_refusal(
    anti_hmc(function(x) -x, function(x) 1, 1, lower = 0), "disagrees"
  )
})
