test_that("a variable that is only written gets every chain's writes", {
  calls <- 0
  log <- list2env(list(values = NULL))
  update <- function(state) {
    calls <<- calls + 1
    x <- rnorm(1)
    log$values <- c(log$values, x)
    x
  }
  draws <- anti_mcmc(anti_model(update, 0), 3, 10, 0, seed = 1)
  expect_equal(calls, 30)
  expect_setequal(log$values, draws$x)
})

test_that("each chain has its own value of a variable that is also read", {
  run <- function(update) {
    anti_mcmc(anti_model(update, 0), 3, 40, 5, groups = 2, seed = 1)$x
  }
  expected <- run(function(state) state / 2 + rnorm(1))
  last <- 0
  expect_identical(run(function(state) {
    x <- last / 2 + rnorm(1)
    last <<- x
    x
  }), expected)
  expect_identical(last, 0)

  cache <- new.env()
  expect_identical(run(function(state) {
    cache$x <- (cache$x %||% 0) / 2 + rnorm(1)
    cache$x
  }), expected)
  expect_length(ls(cache), 0)

  cache$x <- 0
  store <- function(place, value) place[["x"]] <- value
  expect_identical(run(function(state) {
    store(cache, cache$x / 2 + rnorm(1))
    cache$x
  }), expected)

  expect_identical(run(function(state) last <<- last / 2 + rnorm(1)), expected)
  halve <- function() last <<- last / 2 + rnorm(1)
  by_helper <- run(function(state) halve())
  halve <- function() rnorm(1)
  expect_equal(by_helper, run(function(state) state / 2 + halve()))
})

test_that("the user's value is put back after an error", {
  count <- 0
  update <- function(state) {
    count <<- count + 1
    if (count > 3) stop("enough")
    state
  }
  expect_refusal(
    anti_mcmc(anti_model(update, 0), warmup = 0), "chain 1, iteration 4"
  )
  expect_identical(count, 0)
})

test_that("`<<-` within an update is not mistaken for memory", {
  total <- 100
  update <- function(state) {
    total <- 0
    lapply(1:2, function(i) total <<- total + rbinom(1, 1, 0.5))
    total
  }
  model <- anti_model(update, bounds = list(lower = 0, upper = 2))
  expect_means(anti_cftp(model, 3, 200, seed = 1), c(x = 1))
})
