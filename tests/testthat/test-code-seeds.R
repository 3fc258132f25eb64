# Code that sets, saves or restores R's seed.

arm <- function(shift) mean(rnorm(10, shift))

test_that("a seed that is put back repeats its draws, by any route", {
  save_state <- function() get(".Random.seed", globalenv())
  restore <- function(state) assign(".Random.seed", state, globalenv())
  mixed <- function() c(rgamma(2, 0.5), sample(99, 2), rwilcox(1, 9, 9))
  gaps <- expect_silent(anti_replicate(70, seed = 1, c(
    withr::with_preserve_seed(arm(0.5)) - arm(0) - 0.5,
    withr::with_preserve_seed(rnorm(4)) - c(rnorm(1), stats::rnorm(3)),
    withr::with_preserve_seed(mixed()) - mixed(),
    {
      state <- save_state()
      first <- rexp(2)
      restore(state)
      first - rexp(2)
    },
    {
      state <- .Random.seed
      first <- runif(1)
      .Random.seed <<- state # nolint: object_name_linter.
      first - runif(1)
    },
    {
      state <- get(".Random.seed", globalenv())
      first <- mixed()
      restore(state)
      first - mixed()
    }
  )))
  expect_lt(max(abs(gaps)), 1e-12)
})

test_that("a long call is repeated to the last digit, a draw at a time", {
  for (coupling in c("lhs", "leading", "normal")) {
    for (k in c(8, 17, 70, 128)) {
      x <- anti_replicate(k, k = k, coupling = coupling, seed = k, c(
        withr::with_preserve_seed(rnorm(150)), replicate(150, rnorm(1))
      ))
      expect_identical(c(x[1:150, ]), c(x[151:300, ]))
    }
  }
})

test_that("draws past a repeat are new, and both stay coupled", {
  x <- anti_replicate(3200, seed = 1, {
    first <- withr::with_preserve_seed(runif(2))
    c(first[1], runif(3)[3], runif(1))
  })
  expect_lt(max(vrf(x)$vrf), 0.01)
  x <- plain_replicates(x)
  for (pair in list(1:2, 2:3)) expect_independent(x[pair[1], ], x[pair[2], ])
})

test_that("set.seed() is obeyed, and one message says that it is not coupled", {
  messages <- capture_messages(x <- anti_replicate(70, seed = 1, {
    s <- sample.int(1e9, 1)
    set.seed(s)
    a <- rnorm(1)
    set.seed(s)
    c(s, a, rnorm(1), sample(1000, 1))
  }))
  expect_length(messages, 1)
  expect_match(messages, "in 70 runs.*plain R")
  plain <- withr::with_seed(x[1, 9], c(rnorm(1), sample(1000, 1)))
  expect_identical(x[2:4, 9], plain[c(1, 1, 2)])
})

test_that("it is an error only if it makes the runs the same", {
  seeded <- function(seed = 3) {
    set.seed(seed)
    rnorm(9)
  }
  words <- c("fixed seed", "ignore_set_seed")
  expect_refusal(anti_run(seeded()), words)
  expect_refusal(anti_replicate(70, runif(1) * 0 + seeded()), words)
  expect_refusal(anti_replicate(4, lm(seeded() ~ 1)), words)
  expect_refusal(anti_replicate(4, sapply(1, set.seed)), words)
  x <- uncoupled(anti_replicate(4, c(runif(1), seeded()), seed = 1))
  expect_identical(x[-1, 4], withr::with_seed(3, rnorm(9)))
  expect_in_line(seeded(NULL))
})

test_that("with ignore_set_seed, each seed names a coupled stream of its run", {
  streams <- function() {
    set.seed(1)
    a <- runif(1)
    expect_invisible(set.seed(2, "Mersenne-Twister"))
    b <- runif(1)
    base::set.seed(1)
    c(a, b, runif(2))
  }
  x <- expect_silent(
    anti_replicate(960, streams(), seed = 1, ignore_set_seed = TRUE)
  )
  expect_lt(max(vrf(x)$vrf), 0.01)
  x <- plain_replicates(x)
  expect_identical(x[1, ], x[3, ])
  expect_independent(x[1, ], x[2, ])
  expect_independent(x[1, ], x[4, ])
})

test_that("a block under its own seed runs as plain R, in a method too", {
  frozen <- function(x) UseMethod("frozen")
  frozen.default <- function(x) { # nolint: object_name_linter.
    saved <- .Random.seed
    on.exit(assign(".Random.seed", saved, globalenv()))
    set.seed(4)
    c(rnorm(1), sample(1000, 1))
  }
  fit <- lm(dist ~ 1, cars)
  blocks <- function() {
    c(
      withr::with_seed(4, c(rnorm(1), sample(1000, 1))), frozen(1),
      simulate(fit, seed = 1)[1, 1]
    )
  }
  for (kind in c("Mersenne-Twister", "L'Ecuyer-CMRG")) {
    withr::local_seed(1, .rng_kind = kind)
    for (ignore in c(FALSE, TRUE)) {
      x <- expect_silent(anti_replicate(
        640, c(blocks(), runif(1)),
        seed = 1, ignore_set_seed = ignore
      ))
      expect_identical(unique(t(x)[, 1:5]), rbind(blocks()))
      expect_lt(vrf(x)$vrf[6], 0.01)
    }
  }
})

test_that("code sees the user's kind of generator, and may choose another", {
  withr::local_seed(1, .rng_kind = "Wichmann-Hill")
  before <- state_of_r()
  x <- expect_silent(anti_replicate(2, c(RNGkind(), rnorm(1))))
  expect_identical(x[1:3, 2], before$kinds)
  seeds <- uncoupled(anti_replicate(3, seed = 1, {
    RNGkind("L'Ecuyer-CMRG")
    parallel::nextRNGStream(.Random.seed)
  }))
  expect_identical(seeds[1, ], rep(10407L, 3))
  expect_identical(anyDuplicated(seeds[2, ]), 0L)
  expect_identical(state_of_r()[-1], before[-1])
})

test_that("a script may remove the seed", {
  clear <- function() rm(".Random.seed", envir = globalenv())
  expect_in_line({
    clear()
    rnorm(9)
  })
  cleared <- function(seed) {
    clear()
    set.seed(seed)
    rnorm(9)
  }
  expect_in_line(cleared(1), ignore_set_seed = TRUE)
  x <- uncoupled(anti_replicate(2, c(runif(1), cleared(1))))
  expect_identical(x[-1, 2], withr::with_seed(1, rnorm(9)))
})

test_that("a forked child has draws of its own", {
  skip_on_os("windows")
  skip_on_cran()
  fork <- function(i) c(runif(1), rwilcox(1, 99, 99) + rnorm(1))
  for (kind in c("Mersenne-Twister", "L'Ecuyer-CMRG")) {
    withr::local_seed(1, .rng_kind = kind)
    before <- state_of_r()
    x <- uncoupled(anti_replicate(3, seed = 1, {
      unlist(c(parallel::mclapply(1:2, fork, mc.cores = 2), fork()))
    }))
    expect_type(x, "double")
    expect_identical(anyDuplicated(c(x)), 0L)
    expect_identical(state_of_r()[1:4], before[1:4])
  }
})

test_that("an argument that reads the seed is not taken for the generator", {
  x <- anti_replicate(4, rchisq(1, 0, ncp = 1e4 + 0 * length(.Random.seed)))
  expect_gt(min(x), 5000)
})

test_that("a program may run a program", {
  inner <- function() mean(anti_replicate(2, rnorm(1), coupling = "reflected"))
  for (ignore in c(FALSE, TRUE)) {
    expect_in_line(inner() + rnorm(9), ignore_set_seed = ignore)
  }
})
