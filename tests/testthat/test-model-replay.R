test_that("a variable that the chains share is reported once", {
  expect_shared <- function(run) {
    warnings <- capture_warnings(run)
    expect_length(warnings, 1)
    expect_match(warnings, "`last` outside the state", fixed = TRUE)
  }
  run <- function(...) anti_mcmc(anti_model(...), 2, 3, 0, groups = 2, seed = 1)
  box <- new.env()
  field <- paste0("la", "st")
  by_field <- function(state) box[[field]] <- rnorm(1, box[[field]] %||% 0)
  expect_shared(run(by_field, 0))
  by_assign <- local({
    last <- 0
    function(state) assign("last", rnorm(1, last), environment(by_assign))
  })
  expect_shared(suppressMessages(run(by_assign, 0)))

  last <- calls <- 0
  expect_shared(run(function(x, u) last <<- qnorm(u, last / 2), 1, 0))
  expect_silent(run(function(x, u) {
    if (u < 0.5) calls <<- calls + 1
    u
  }, 1, 0))
})

run <- function(update, init = 0, iter = 50) {
  anti_mcmc(anti_model(update, init), 2, iter, 0, seed = 1)
}

test_that("a cache is found by whatever route it is kept", {
  outer <- list2env(list(inner = list2env(list(lp = 0))))
  metropolis <- function(state, cache = outer[[paste0("in", "ner")]]) {
    proposal <- state + rnorm(1, 0, 2)
    if (log(runif(1)) > -proposal^2 / 2 - cache$lp) return(state)
    assign("lp", -proposal^2 / 2, cache)
    proposal
  }
  expect_warning(run(metropolis), "`lp` outside the state")

  move <- function(kernel) UseMethod("move")
  move.default <- function(kernel) { # nolint: object_name_linter.
    kernel$x <- rnorm(1, kernel$x / 2)
  }
  kernel <- list2env(list(x = 0))
  expect_no_message(
    expect_warning(run(function(state) move(kernel)), "`x` outside the state")
  )
})

test_that("memory that matters only late in the run is found too", {
  tick <- local({
    calls <- 0
    function() assign("calls", calls + 1, parent.env(environment()))
  })
  adapting <- function(state) rnorm(1, 0, if (tick() > 80) 2 else 1)
  expect_warning(run(adapting), class = "antithetic_shared_variable")
})

test_that("a cache that changes no result is no fault", {
  table <- new.env()
  remembered <- function(n) {
    key <- as.character(n)
    if (is.null(table[[key]])) assign(key, sqrt(n), table)
    table[[key]]
  }
  expect_silent(run(function(state) remembered(rpois(1, 4))))
})

test_that("a variable that a pasted loop would have carried is named", {
  a <- b <- 0
  lost <- function(update, ...) {
    expect_warning(run(update, ...), "reads `b` from outside.*anti_run")
  }
  lost(init = c(0, 0), function(state) {
    a <- rnorm(1, 0.6 * b, 0.8)
    b <- rnorm(1, 0.6 * a, 0.8)
    c(a, b)
  })
  lost(function(state) {
    a <- rnorm(1, 0.6 * b + 0 * state, 0.8)
    b <- rnorm(1, 0.6 * a, 0.8)
    a
  })
  lost(init = list(a = 0), function(state) {
    with(state, {
      a <- rnorm(1, 0.6 * b, 0.8)
      b <- rnorm(1, 0.6 * a, 0.8)
      list(a = a)
    })
  })
  lost(function(state) {
    proposal <- b + rnorm(1)
    if (runif(1) < dnorm(proposal) / dnorm(b)) b <- proposal
    b
  })
})

test_that("a local copy of data, or of scratch space, is no fault", {
  y <- c(1, 2, NA)
  z <- numeric(2)
  w <- 1e9
  expect_silent(run(function(state) {
    w <- log(w)
    z[1:2] <- rnorm(2)
    y[3] <- rnorm(1, state)
    mean(y) + sum(z) + w
  }))
})

test_that("a simulator under a wrapper's seed stays frozen", {
  frozen <- withr::with_seed(5, c(rwilcox(1, 9, 9), rnorm(1)))
  simulator <- function() c(rwilcox(1, 9, 9), rnorm(1))
  wrapper <- function(f) withr::with_seed(5, f())
  draws <- run(function(state) c(wrapper(simulator), rnorm(1)), numeric(3))
  expect_values(unique(as.matrix(draws)[, 1:2]), rbind(frozen))
  expect_coupled(function(state) wrapper(simulator)[2] - frozen[2] + rnorm(1))

  hidden <- function(f) get(paste0("wrap", "per"))(f)
  expect_coupled(function(state) {
    hidden(function() rnorm(1)) - withr::with_seed(5, rnorm(1)) + rnorm(1)
  })
})

test_that("data that an argument simulates follow the seed", {
  data_under <- function(seed, uniforms) {
    model <- (function(y) {
      if (uniforms) anti_model(function(x, u) y + 0 * u, 1, 0)
      else anti_model(function(state) y, 0)
    })(rnorm(1))
    suppressWarnings(anti_mcmc(model, 2, 1, 0, seed = seed))$x[1]
  }
  for (uniforms in c(FALSE, TRUE)) {
    data <- vapply(c(1, 1, 2), data_under, 0, uniforms)
    expect_identical(duplicated(data), c(FALSE, TRUE, FALSE))
  }
})
