trial <- function(update, n_unif = 1, init = c(a = 0, b = 1), ...) {
  anti_mcmc(anti_model(update, n_unif, init, ...), 4, 5, 0, seed = 1)
}

test_that("a uniform that is used for two variates draws one warning", {
  expect_reuse <- function(update, ..., which = "u[1]") {
    warnings <- capture_warnings(trial(update, ...))
    expect_length(warnings, 1)
    expect_match(warnings, paste0("reuse the uniform `", which), fixed = TRUE)
  }
  expect_reuse(function(x, u) qnorm(u[1], x / 2))
  expect_reuse(function(x, u) qnorm(u[1], x / 2), init = c(0, 0))
  expect_reuse(function(x, u) qnorm(u, x / 2), 2, numeric(300))
  expect_reuse(function(x, u) x / 2 + qnorm(u[1]))
  expect_reuse(function(x, u) x / 2 + c(1, 3) * u[2], 2, which = "u[2]")
  expect_reuse(function(x, u) stats::qpois(1 - u[1], c(3, 4)))
  expect_reuse(function(x, u) {
    a <- qnorm(u[1], 0.6 * x[2], 0.8)
    c(a, qnorm(u[1], 0.6 * a, 0.8))
  }, 2)
  rates <- function(u, beta) qgamma(u, 1:3, beta)
  expect_reuse(function(x, u) {
    qgamma(u[1], 5, 1 + sum(rates(u[2], x)))
  }, 2, 1, which = "u[2]")
  expect_reuse(
    function(x, u) qnorm(u[, 1], x / 2), vectorized = TRUE, which = "u[, 1]"
  )
})

test_that("sound updates that share a uniform draw no warning", {
  sound <- list(
    own_uniforms = function(x, u) qnorm(u, x / 2),
    derived = function(x, u) exp(qnorm(u[1], x[1] / 9)) * c(1, 2),
    repeated_call = function(x, u) c(qnorm(u[1]), qnorm(u[1])^2),
    lagged = function(x, u) c(qnorm(u[1], x[1] / 2), x[1]),
    running_sum = function(x, u) x[1] / 2 + qnorm(u[1]) + c(0, x[2]),
    one_kept = function(x, u) qnorm(u[1], c(-2, 2))[1 + (u[2] < 0.5)] + 0:1,
    either = function(x, u) {
      ifelse(x > 0, qnorm(u, -1), qnorm(u, 1))
    },
    lattice = function(x, u) x + list(1:2, -1:-2, 2:1)[[ceiling(3 * u[1])]],
    circle = function(x, u) x / 2 + c(cospi(2 * u[1]), sinpi(2 * u[1])),
    hit_and_run = function(x, u) {
      direction <- c(cospi(u[1]), sinpi(u[1]))
      x + direction * qnorm(u[2], -sum(x * direction))
    },
    metropolis = function(x, u) {
      y <- x + c(qnorm(u[1]), 0)
      if (log(u[2]) < sum(x^2 - y^2) / 2) y else x
    }
  )
  for (update in sound) expect_silent(trial(update, 2))
})

test_that("an n_unif that is too small is named as the cause", {
  expect_refusal(
    trial(function(x, u) qnorm(u[1:2])), "`n_unif` is too small", "with 2."
  )
  expect_refusal(
    trial(function(x, u) if (u[37] < 0.5) x else -x), "too small", "with 37."
  )
  expect_refusal(
    trial(function(x, u) u[, 2:3], 2, vectorized = TRUE), "too small", "with 3."
  )
  expect_refusal(
    trial(function(x, u, t) x + u[if (t > 3) 2:3 else 1:2], 2),
    "iteration 4", "more than 2 uniforms, `n_unif` is too small"
  )
})
