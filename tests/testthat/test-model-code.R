positive <- function() {
  repeat {
    x <- rnorm(1)
    if (x > 0) return(x)
  }
}

test_that("chains line up again after a loop or a branch that differs", {
  expect_coupled(function(state) {
    while (rnorm(1) < 1) NULL
    rnorm(1)
  })
  expect_coupled(function(state) {
    rnorm(rpois(1, 3))
    if (runif(1) < 0.5) rnorm(1)
    rnorm(1)
  })
  normal <- function() rnorm(1)
  expect_coupled(function(state) {
    while (normal() < 1) NULL
    normal()
  })
})

test_that("they line up again in each pass of a loop, and each helper's call", {
  first_try <- function() {
    tries <- NULL
    for (try in 1:100) {
      tries <- c(tries, rnorm(1))
      if (tries[try] > 0) break
    }
    tries[1]
  }
  expect_coupled(function(state) replicate(3, first_try()), numeric(3))
  expect_coupled(function(state) {
    for (i in 1:3) {
      tries <- NULL
      while (!any(tries > 0)) tries <- c(tries, rnorm(1))
      state[i] <- tries[1]
    }
    state
  }, numeric(3))
})

test_that("each chain keeps its law however many variates it draws", {
  for (coupling in c("ilhs", "reflected", "sorted")) {
    x <- draws_of(coupling = coupling, k = 2, iter = 1500, {
      count <- 0
      while (runif(1) < 0.6) count <- count + 1
      halves <- vapply(1:2, function(i) positive(), 0)
      c(count, halves, sum(rnorm(count + 1)) / sqrt(count + 1))
    })
    for (chain in 1:2) {
      expect_gt(count_test(x[, chain, 1] + 1, 0.6^(0:60)), 1e-4)
      u <- cbind(2 * pnorm(x[, chain, 2:3]) - 1, pnorm(x[, chain, 4]))
      expect_law(u, punif)
      expect_independent(u[, 1], u[, 2])
      expect_independent(u[, 2], u[, 3])
    }
  }
})

test_that("a chain's draws do not depend on what the other chains do", {
  update <- function(state) {
    for (i in seq_len(rpois(1, abs(state)))) if (runif(1) < 0.5) positive()
    state / 2 + rgamma(1, 1.1) + sum(rnorm(ceiling(abs(state))))
  }
  second <- function(others) {
    init <- matrix(c(others, 1, others))
    draws <- anti_mcmc(anti_model(update, init), 3, 50, 0, seed = 1)
    draws$x[draws$.chain == 2]
  }
  expect_identical(second(0), second(500))
})

test_that("a step may draw many variates in very many chains", {
  update <- function(state) {
    if (state == 0) return(0)
    u <- c(runif(300), runif(300))
    anyDuplicated(u) + mean(u)
  }
  k <- 2^16
  model <- anti_model(update, matrix(rep(1:0, c(200, k - 200))))
  x <- anti_mcmc(model, k, 1, 0, coupling = "lhs", seed = 1)$x[1:200]
  expect_law(x, pnorm, 0.5, sqrt(1 / 12 / 600))
})

test_that("unusual code is copied faithfully", {
  update <- function(state, unused, ...) NULL
  formals(update)$unused <- NULL
  body(update) <- quote({
    m <- matrix(1:4, 2)[, 1]
    empty <- function() NULL
    for (i in NULL) NULL
    "text" <- NA_character_
    names(m)[2] <- switch("b", a = , b = "")
    (function(x = rnorm(1), ...) x)() + length(c(empty(), list(...)))
  })
  expect_coupled(update)
})

test_that("every copy of a loop runs as byte code, and keeps its attributes", {
  update <- structure(function(state) {
    for (i in 1:2) state <- rnorm(1)
    state
  }, note = "kept")
  for (run in 1:2) {
    copy <- coupler(anti_model(update, 0))()$spec$update
    expect_output(print(copy), "<bytecode")
    expect_identical(attr(copy, "note"), "kept")
  }
  expect_coupled(update)
})
