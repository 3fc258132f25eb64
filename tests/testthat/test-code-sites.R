positive <- function() {
  repeat {
    x <- rnorm(1)
    if (x > 0) return(x)
  }
}

test_that("chains line up again after a loop or a branch that differs", {
  expect_coupled(function(state) {
    while (rnorm(1, state) < state + 1) NULL
    rnorm(1)
  })
  expect_coupled(function(state) {
    rnorm(rpois(1, 3))
    if (runif(1) < 0.5) rnorm(1, state)
    rnorm(1)
  })
  normal <- function(mean = 0) rnorm(1, mean)
  expect_coupled(function(state) {
    while (normal(1) < 1) NULL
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

test_that("unusual code is read without harm", {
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

test_that("a sweep that draws more in one run leaves later sweeps in line", {
  first_of <- function(n) rnorm(n + 1)[1]
  expect_in_line(sapply(1:30, function(i) first_of(rpois(1, 3))))
  expect_in_line({
    out <- NULL
    for (sweep in 1:30) {
      positive()
      for (j in 0:rpois(1, 3)) {
        tries <- rnorm(1)
        while (runif(1) < 0.5) tries <- c(tries, rnorm(1))
        if (j == 0) out <- c(out, tries[1])
      }
    }
    out
  })
  expect_in_line({
    local_draw <- function(i) rnorm(1)
    out <- matrix(0, 30, 2)
    for (i in 1:30) {
      out[i, 1] <- sapply(0:rpois(1, 3), local_draw)[1]
      out[i, 2] <- sapply(1:(1 + rpois(1, 3)), first_of)[1]
    }
    out
  })
})

test_that("a pass that draws nothing leaves the next in line", {
  draws <- anti_run(k = 2, coupling = "reflected", seed = 1, {
    x <- numeric(200)
    for (i in 1:200) if (runif(1) < 0.8) x[i] <- rnorm(1)
    x
  })
  x <- as.array(draws)[, , 1]
  both <- x[, 1] != 0 & x[, 2] != 0
  expect_gt(sum(both), 100)
  expect_lt(max(abs(rowSums(x[both, ]))), 1e-6)
})

test_that("no address comes twice, however deep or wide a program is", {
  deep <- function(n) if (n > 0) c(runif(1), deep(n - 1), runif(1))
  wide <- function(i) eval(str2lang(paste0("runif(c(a", i, " <- 1))")))
  u <- anti_replicate(2, seed = 1, {
    c(deep(150), deep(150), vapply(rep(1:1100, 2), wide, 0))
  })
  expect_identical(anyDuplicated(c(u)), 0L)
  expect_law(u[, 1], punif)
})

test_that("a seed gives the same draws before and after R compiles the code", {
  run <- as_script(function() {
    anti_run(seed = 1, sapply(1:9, function(i) sweep(i)))
  })
  environment(run)$sweep <- function(i) {
    for (j in 1:2) x <- rnorm(1) + rwilcox(1, 5, 5) + sample(9, 1)
    x
  }
  level <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(level))
  first <- run()
  environment(run)$sweep <- compiler::cmpfun(environment(run)$sweep)
  expect_identical(run(), first)
})
