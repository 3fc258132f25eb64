cause_of <- function(code) {
  messages <- capture_messages(code)
  expect_length(messages, 1)
  messages
}

# Lehmer's generator, as an example of one that is not R's.
own_uniforms <- function(n, state) {
  vapply(1:n, function(i) (state <<- (16807 * state) %% 2147483647), 0) / 2^31
}

test_that("a generator of the program's own is named as the cause", {
  clock <- function() as.double(Sys.time()) %% 1 * 1e6 %/% 1 + 1
  expect_match(cause_of(anti_run(own_uniforms(9, clock()))), "drew nothing")
  expect_match(cause_of(anti_replicate(9, clock())), "drew nothing")
  expect_match(
    cause_of(anti_run(own_uniforms(2000, sample.int(1e9, 1)), seed = 1)),
    "too few numbers"
  )
  expect_silent(anti_replicate(9, 1))
})

test_that("chains that keep in step and gain nothing are said to", {
  squares <- function() rnorm(2000) * rnorm(2000)
  expect_match(cause_of(anti_run(squares(), seed = 1)), "kept in step")
  expect_silent(anti_run(squares(), coupling = "independent", seed = 1))
  model <- anti_model(function(x) prod(rnorm(2)), 0)
  expect_match(cause_of(anti_mcmc(model, seed = 1)), "kept in step")
})

test_that("a generator whose number of draws varies is named", {
  cause <- cause_of(anti_run(seed = 1, {
    x <- NULL
    while (length(x) < 1000) if ((y <- rexp(1)) > 1) x <- c(x, y)
    x + 0 * runif(1)
  }))
  expect_match(cause, "`rexp()` drew from", fixed = TRUE)
})

test_that("an update that sets a seed is told once", {
  model <- anti_model(init = 0, function(x) {
    set.seed(sample.int(1e9, 1))
    rnorm(1)
  })
  expect_match(
    cause_of(anti_mcmc(model, 2, 5, 0, groups = 2, seed = 1)), "in 20 steps"
  )
})
