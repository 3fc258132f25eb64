# Each idiom returns some numbers from one run. Their laws, in one chain of many
# groups, are compared with those of the plain code.

helper_cache <- new.env()
tally <- local({
  total <- 0
  function(x) total <<- total + x
})
below <- function(top) {
  repeat {
    x <- rnorm(1)
    if (x < top) return(x)
  }
}

idioms <- expression(
  branch = {
    x <- 0
    for (i in 1:4) x <- if (runif(1) < 0.4) x + rexp(1) else rnorm(1, x / 2)
    c(x, x * rnorm(1))
  },
  rejection = c(below(-0.5), sum(sapply(c(0, 1), below)), below(1)^2),
  adaptation = {
    x <- 0
    step <- 1
    for (i in 1:8) {
      proposal <- x + step * rnorm(1)
      accepted <- runif(1) < dnorm(proposal) / dnorm(x)
      if (accepted) x <- proposal
      step <- step * if (accepted) 1.3 else 0.8
    }
    c(x, step)
  }
)
idioms <- c(idioms, expression(
  caches = {
    for (i in 1:2) helper_cache$x <- c(helper_cache$x, rnorm(1))
    c(sum(helper_cache$x), tally(runif(1)), tally(runif(1)))
  },
  sizes = {
    atoms <- rnorm(1)
    for (i in 1:3) {
      atoms <- c(atoms[runif(length(atoms)) < 0.7], rnorm(rpois(1, 1.5)))
      for (j in seq_along(atoms)) atoms[j] <- rnorm(1, atoms[j] / 2)
    }
    c(length(atoms), sum(atoms))
  },
  recursion = {
    tree <- function(depth) {
      if (depth == 0 || runif(1) < 0.3) return(rexp(1))
      tree(depth - 1) + tree(depth - 1)
    }
    c(tree(3), tree(1) - tree(1))
  },
  closures = {
    makers <- lapply(1:2, function(i) function() rgamma(1, i))
    lazy <- function(a, b) b - a
    c(makers[[2]]() - makers[[2]](), lazy(makers[[1]](), makers[[1]]()))
  },
  unreached = c(rwilcox(1, 4, 4) + rnorm(1), sample(5, 2))
))

for (name in names(idioms)) {
  test_that(paste("each run has the law of the plain code:", name), {
    code <- idioms[[name]]
    plain <- withr::with_seed(1, replicate(3000, {
      helper_cache$x <- NULL
      environment(tally)$total <- 0
      eval(code, new.env())
    }))
    helper_cache$x <- NULL
    environment(tally)$total <- 0
    calls <- list(
      bquote(anti_replicate(3000, .(code), k = 3, seed = 1)[, 3 * 1:1000]),
      bquote(t(as.array(anti_run(rbind(.(code), 0), 2, 300, seed = 1))[1, , ]))
    )
    for (call in calls) {
      ours <- unname(suppressWarnings(suppressMessages(eval(call))))
      # Products show whether the numbers of one run depend on each other
      # rightly.
      both <- lapply(list(ours, plain), function(x) rbind(x, x[1, ] * x[2, ]))
      for (i in seq_len(nrow(both[[1]]))) {
        test <- suppressWarnings(ks.test(both[[1]][i, ], both[[2]][i, ]))
        expect_gt(test$p.value, 1e-4)
      }
    }
  })
}

# Two reflected runs have normals that cancel, if they read the same addresses.
expect_in_line <- function(code, env = parent.frame()) {
  code <- substitute(code)
  call <- bquote(anti_run(.(code), 2, coupling = "reflected", seed = 1))
  draws <- expect_silent(eval(call, env))
  expect_lt(max(abs(apply(as.array(draws), c(1, 3), sum))), 1e-6)
}

test_that("a sweep that draws more in one run leaves later sweeps in line", {
  first_of <- function(n) rnorm(n + 1)[1]
  expect_in_line(sapply(1:30, function(i) first_of(rpois(1, 3))))
  expect_in_line({
    out <- NULL
    while (length(out) < 30) {
      below(0)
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
      if (i > 100) break
    }
    out
  })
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

test_that("set.seed() is an error that explains itself, or is ignored", {
  seeded <- function(seed = 3) {
    set.seed(seed)
    rnorm(9)
  }
  expect_refusal(anti_run(seeded()), "run 1", "set.seed(3)", "ignore_set_seed")
  expect_refusal(anti_replicate(4, base::set.seed(1)), "run 1", "all runs")
  expect_in_line(seeded(NULL))
  ignored <- anti_replicate(4, seeded(), seed = 1, ignore_set_seed = TRUE)
  expect_identical(anti_replicate(4, seeded(NULL), seed = 1), ignored)

  hidden <- function() get(paste0("set.", "seed"))(1)
  expect_refusal(
    anti_replicate(8, c(hidden(), rnorm(1))), "set R's seed", "in run 2"
  )
})

test_that("a block under its own seed runs as plain R", {
  by_hand <- function(simulate) {
    saved <- .Random.seed
    on.exit(assign(".Random.seed", saved, globalenv()))
    set.seed(4)
    simulate()
  }
  for (kind in c("Mersenne-Twister", "L'Ecuyer-CMRG")) {
    withr::local_seed(1, .rng_kind = kind)
    frozen <- withr::with_seed(4, rnorm(1))
    x <- expect_silent(anti_replicate(64, seed = 1, c(
      withr::with_seed(4, rnorm(1)), by_hand(function() rnorm(1)), runif(1)
    )))
    expect_identical(unique(c(x[1:2, ])), frozen)
    expect_lt(vrf(x)$vrf[3], 0.5)
  }
})

test_that("a program that replays R's generator is left to R", {
  save_state <- function() get(".Random.seed", globalenv())
  restore <- function(state) assign(".Random.seed", state, globalenv())
  expect_message(
    x <- anti_replicate(6, seed = 1, {
      state <- save_state()
      first <- rnorm(1)
      restore(state)
      first - rnorm(1)
    }),
    "not coupled"
  )
  expect_true(all(x == 0))
})

test_that("randomness out of reach is named in one message", {
  messages <- capture_messages(anti_run(rwilcox(9, 5, 5) + rnorm(9), seed = 1))
  expect_length(messages, 1)
  expect_match(messages, "perhaps in `rwilcox()`", fixed = TRUE)
  step <- function(x) UseMethod("step")
  step.default <- function(x) rnorm(x) # nolint: object_name_linter.
  expect_message(anti_run(step(9), seed = 1), "`step()`", fixed = TRUE)
})

test_that("a program cannot hide a set.seed() by catching the error", {
  expect_refusal(
    anti_replicate(4, tryCatch(set.seed(1), error = function(e) NA)),
    "run 1", "set.seed(1)"
  )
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

test_that("functions that are compared or redefined behave as in plain R", {
  centred <- function(draw) draw(1) - identical(draw, rexp)
  x <- suppressMessages(anti_replicate(900, centred(rexp), seed = 1))
  expect_within(mean(x), 0, 1 / 30)

  step <- function() rnorm(1)
  file <- withr::local_tempfile(lines = "step <- function() 7")
  redefined <- expression(
    with(list(rnorm = function(n) 7), rnorm(1)),
    assign("rnorm", function(n) 7)(0) * 0 + rnorm(1),
    source(file, local = TRUE)$visible + step(),
    {
      source(file, local = TRUE)
      step()
    }
  )
  for (code in redefined) {
    expect_identical(eval(bquote(anti_replicate(2, .(code)))), c(7, 7))
  }
})
