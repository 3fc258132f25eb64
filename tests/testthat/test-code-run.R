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
  by_method <- function(x) UseMethod("by_method")
  by_method.odd <- function(x) rnorm(x) # nolint: object_name_linter.
  reference <- methods::setRefClass(
    "AntitheticDrawer", methods = list(draw = function() rnorm(1)),
    where = environment()
  )$new()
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
    compiler::cmpfun(function(state) outer(1)),
    function(state) get(paste0("r", "norm"))(1),
    function(state) by_method(structure(1, class = "odd")),
    function(state) model.frame(~ rnorm(1))[[1]],
    function(state) reference$draw()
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
})

test_that("a generator that outlives its run is R's own", {
  kept <- NULL
  pair_sums(function(state) {
    kept <<- rnorm
    0
  })
  for (f in list(kept, unserialize(serialize(kept, NULL)))) {
    expect_identical(withr::with_seed(1, f(2)), withr::with_seed(1, rnorm(2)))
  }
})

test_that("an update may run a sampler of its own", {
  inner <- anti_model(function(state) rnorm(1), 0)
  expect_coupled(function(state) {
    anti_mcmc(inner, 2, 1, 0, seed = 1)
    rnorm(1)
  }, iter = 3)
})

test_that("a script's own definitions win over those in the workspace", {
  draw <- function() 100 + rnorm(1)
  sweep <- function() draw()
  expect_in_line({
    draw <- function() rnorm(1)
    replicate(9, sweep())
  })
  expect_in_line({
    rt <- rt(9, Inf)
    rt + rt(9, Inf)
  })
  expect_gt(withr::with_seed(1, draw()), 90)
})

test_that("a script may clear the workspace, load packages and source files", {
  file <- withr::local_tempfile(lines = "f <- function() rnorm(9); x <- f()")
  kept <- 1
  eval(bquote(expect_in_line({
    rm(list = ls(all.names = TRUE))
    source(.(file), local = TRUE)
    x + f()
  })))
  expect_identical(kept, 1)

  skip_if("package:MASS" %in% search())
  withr::defer(detach("package:MASS"))
  attached <- union(search(), "package:MASS")
  expect_in_line({
    library(MASS)
    attach(cars)
    mvrnorm(9, c(0, 0), diag(2)) + 0 * speed[1]
  })
  expect_setequal(search(), attached)
})

test_that("stored calls and the names of columns are those of the plain code", {
  fits <- anti_replicate(64, seed = 1, simplify = FALSE, {
    lm(dist ~ speed, cars[sample(50, replace = TRUE), ])
  })
  expect_identical(getCall(fits[[1]])$data[[3]][[1]], quote(sample))
  recorded <- function(n) list(call = match.call(), x = rnorm(n))
  expect_in_line({
    stopifnot(identical(recorded(1)$call[[1]], as.name("recorded")))
    recorded(9)$x + data.frame(rnorm(9))$rnorm.9.
  })
})

test_that("a package's generator of the same name wins over the stand-in", {
  withr::defer(detach("rival"))
  attach(list(sample = function(...) 7), name = "rival", warn.conflicts = FALSE)
  x <- as_script(anti_replicate(2, c(sample(3), base::sample(3, 1))))
  expect_identical(x[1, ], c(7, 7))
})

test_that("R is left as it was, however a call ends", {
  skip_on_os("windows")
  endings <- expression(
    NULL, stop("no"), invokeRestart("leave"), set.seed(1, "L'Ecuyer-CMRG"),
    rm(".Random.seed", envir = globalenv()), attach(cars),
    assign("made", 1, globalenv()), detach("antithetic:stats"),
    {
      tools::pskill(Sys.getpid(), tools::SIGINT)
      repeat rwilcox(1, 2, 2)
    }
  )
  calls <- alist(
    anti_replicate(3, f(), seed = 1), anti_run(f(), seed = 1),
    anti_mcmc(anti_model(function(x) f()[1], 0), 2, 2, 0, seed = 1)
  )
  withr::local_seed(1)
  for (ending in endings) {
    f <- as.function(list(bquote({
      x <- rnorm(9) + rwilcox(1, 2, 2)
      options(has_drawn = TRUE)
      .(ending)
      x
    })))
    # Skip the model for these endings. An update may write to the workspace,
    # and its trial steps may change the search path.
    own <- call_name(ending) %in% c("assign", "attach", "detach")
    for (call in calls[seq_len(3 - own)]) {
      withr::local_options(has_drawn = FALSE)
      before <- state_of_r()
      withRestarts(leave = function() NULL, tryCatch(
        suppressMessages(eval(call)),
        error = identity, interrupt = identity
      ))
      expect_true(options(has_drawn = FALSE)$has_drawn)
      expect_identical(state_of_r(), before, label = deparse1(ending))
    }
  }
})

test_that("a call that is given a seed leaves none where there was none", {
  withr::local_preserve_seed()
  suppressWarnings(rm(".Random.seed", envir = globalenv()))
  anti_replicate(2, rwilcox(1, 2, 2), seed = 1)
  expect_null(r_seed())
  expect_identical(RNGkind(), default_kinds)
})
