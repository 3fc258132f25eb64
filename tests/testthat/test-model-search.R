test_that("generators are reached however they are called", {
  helper <- function(n) rnorm(n)
  outer <- function(...) helper(...)
  alias <- stats::rnorm
  steps <- structure(list(data = 1:3, inner = list(draw = helper)), class = "a")
  box <- list2env(list(draw = outer))
  countdown <- function(n) if (n == 0) 0 else rnorm(1) + countdown(n - 1)
  with_default <- function(generator = stats::rnorm) generator(1)
  factory <- function(f, ...) function(state) f(1, ...)
  `odd name` <- helper # nolint: object_name_linter.
  each <- Vectorize(function(sd) rnorm(1, 0, sd))
  updates <- list(
    function(state) stats::rnorm(1), function(state) stats:::rnorm(1),
    function(state) outer(1), function(state) alias(1),
    function(state) steps$inner$draw(1), function(state) box$draw(1),
    function(state) Reduce(function(x, f) f(1), steps$inner, 0),
    function(state) countdown(3), function(state) with_default(),
    function(state) do.call("rnorm", list(1)),
    function(state) sapply(1, helper), function(state) sapply(1, `odd name`),
    function(state) replicate(1, rnorm(1)), function(state) sum(each(1:2)),
    function(state) with(steps, stats::rnorm(1) + rnorm(1)),
    function(state) eval(quote(rnorm(1))), function(state, n = 1) rnorm(n),
    factory(helper), factory(rnorm, sd = 2),
    compiler::cmpfun(function(state) outer(1))
  )
  for (update in updates) expect_coupled(update)
  expect_coupled(function(s) within(s, a <- rnorm(1)), list(a = 0))
})

test_that("a user's own function or variable keeps a generator's name", {
  value <- function(update) unique(c(pair_sums(update, iter = 2))) / 2
  local({
    rnorm <- function(n) 7
    expect_equal(value(function(state) rnorm(1)), 7)
    expect_coupled(function(state) stats::rnorm(1) + rnorm(1) - 7)
  })
  expect_equal(value(function(state) {
    runif <- function(n) 8
    runif(1)
  }), 8)
  expect_equal(value(function(state, rexp = function(n) 9) rexp(1)), 9)
  data <- list(rnorm = function(n) 10)
  expect_equal(value(function(state) with(data, rnorm(1))), 10)
  rt <- 3
  expect_coupled(function(state) rt(1, Inf) + rt - 3)
  expect_coupled(function(state) {
    rnorm <- rnorm(1)
    rnorm + rnorm(1)
  })
  expect_coupled(function(state) {
    pvec <- 1
    pvec * rnorm(1)
  })
  expect_equal(value(function(state) nchar(deparse(quote(rnorm(1))))), 8)
})

test_that("nothing of the user's or of a package is changed", {
  skip_if_not_installed("MASS")
  env <- new.env()
  evalq(
    {
      helper <- function() MASS::mvrnorm(1, 0, 1) + stats::rnorm(1)
      steps <- list(helper)
      update <- function(state) steps[[1]]() + helper()
    },
    env
  )
  snapshot <- function() {
    list(
      as.list(env, TRUE, sorted = TRUE), MASS::mvrnorm, stats::rnorm,
      search(), ls(globalenv())
    )
  }
  before <- snapshot()
  expect_coupled(env$update)
  expect_identical(snapshot(), before)
})

test_that("randomness out of reach is valid, and reported once", {
  expect_uncoupled(function(state) rwilcox(1, 9, 9), culprit = "`rwilcox()`")
  expect_uncoupled(function(state) get(paste0("r", "norm"))(1))
  seeded <- function(seed = NULL) {
    if (!is.null(seed)) set.seed(seed)
    rnorm(1)
  }
  expect_uncoupled(function(state) seeded())
  expect_uncoupled(function(state) {
    parallel::mclapply(1, function(i) rnorm(1), mc.cores = 1)[[1]]
  })
  `%dopar%` <- function(loop, code) code
  expect_uncoupled(function(state) NULL %dopar% rnorm(1))
  messages <- capture_messages(
    x <- draws_of(c(rnorm(1), get(paste0("r", "f"))(1, 3, 9)), 1000, groups = 2)
  )
  expect_length(messages, 1)
  expect_law(x[, 4, 2], pf, 3, 9)
  expect_independent(pnorm(x[, 4, 1]), pf(x[, 4, 2], 3, 9))
})

test_that("a function that the update replaces is used as it is then", {
  step <- function() -abs(rnorm(1))
  update <- function(state) {
    x <- step()
    step <<- function() 5
    x
  }
  model <- anti_model(update, 0)
  draws <- suppressMessages(anti_mcmc(model, 2, 2, 0, seed = 1))
  expect_equal(draws$x > 0, c(FALSE, TRUE, FALSE, TRUE))

  here <- environment()
  hidden <- function(state) {
    assign("step", function() 5, here)
    step()
  }
  expect_refusal(anti_mcmc(anti_model(hidden, 0)), "`step` changed")
})

test_that("a generator that outlives its run is R's own", {
  kept <- NULL
  pair_sums(function(state) {
    kept <<- function() rnorm(2)
    0
  })
  expect_identical(withr::with_seed(1, kept()), withr::with_seed(1, rnorm(2)))
})

test_that("an update may run a sampler of its own", {
  inner <- anti_model(function(state) rnorm(1), 0)
  expect_coupled(function(state) {
    anti_mcmc(inner, 2, 1, 0, seed = 1)
    rnorm(1)
  }, iter = 3)
})
