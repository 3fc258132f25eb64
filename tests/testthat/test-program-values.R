variables_in <- function(draws) colnames(as.matrix(draws))
quietly <- function(...) suppressMessages(..., classes = "antithetic_aside")

# Draws whose values show where they came from: element e is near 100 e.
marked <- function(...) {
  extents <- c(...)
  array(rep(100 * seq_len(prod(extents[-1])), each = extents[1]), extents) +
    rnorm(prod(extents))
}
expect_marked <- function(draws, names, values = seq_along(names)) {
  expect_identical(variables_in(draws), names)
  expect_values(round(colMeans(as.matrix(draws)) / 100), values)
}

test_that("vectors, matrices and data frames are read by rows", {
  expect_marked(anti_run(100 + rnorm(20)), "x")
  expect_marked(names = c("theta[1]", "theta[2]"), anti_run({
    theta <- marked(20, 2)
    theta
  }))
  expect_marked(anti_run(cbind(mu = 100 + rnorm(9), 200)), c("mu", "x[2]"))
  frame <- quietly(anti_run(data.frame(marked(20, 2), label = "a")))
  expect_marked(frame, c("X1", "X2"))
  expect_warning(anti_run(t(marked(50, 2))), "transpose")
})

test_that("a list's parts may have their iterations along any dimension", {
  draws <- anti_run(seed = 1, list(
    a = c(marked(30, 1)), b = t(marked(30, 2)),
    S = aperm(marked(30, 2, 2), c(2, 3, 1)),
    post = list(c = `colnames<-`(marked(30, 2), c("u", "v"))),
    each = lapply(1:30, function(i) 100 * 1:2 + rnorm(2))
  ))
  expect_marked(draws, values = c(1, 1:2, 1:4, 1:2, 1:2), c(
    "a", "b[1]", "b[2]", "S[1,1]", "S[2,1]", "S[1,2]", "S[2,2]", "post.c[u]",
    "post.c[v]", "each[1]", "each[2]"
  ))
})

test_that("a message says if no part is read by rows, and `along` settles it", {
  wide <- function() list(theta = matrix(rnorm(6000), 20))
  iterations <- function(draws) max(draws$.iteration)
  expect_message(draws <- anti_run(wide()), "300 iterations.*along")
  expect_equal(iterations(draws), 300)
  expect_equal(iterations(expect_silent(anti_run(wide(), along = 1))), 20)
  expect_equal(iterations(anti_run(wide(), along = c(theta = 2))), 300)
  expect_marked(anti_run(t(marked(9, 2)), along = 2), indexed("x", 2))
  mixed <- function() list(a = t(marked(9, 9)), b = c(marked(9, 1)))
  draws <- anti_run(mixed(), along = 2)
  expect_marked(draws, c(indexed("a", 9), "b"), c(1:9, 1))
  for (bad in list(3, c(beta = 1), 1:2, 0, "rows")) {
    expect_refusal(anti_run(wide(), along = bad), "`along`")
  }
})

test_that("parts that are not draws are set aside, in one message", {
  y <- sin(1:40)
  sampler <- function() {
    list(
      mu = rnorm(40), rate = runif(1), y = y, call = quote(f()), note = "a",
      fitted = cos(1:500) + rnorm(500, 0, 0.1), last = rnorm(rpois(1, 9))
    )
  }
  messages <- capture_messages(draws <- anti_run(sampler(), seed = 1))
  expect_length(messages, 1)
  expect_match(messages, "`rate`, `y`, `call`, `note`, `fitted`, `last`")
  expect_identical(variables_in(draws), "mu")
  expect_length(attr(draws, "aside"), 8)
  expect_identical(attr(draws, "aside")[[3]]$y, y)
})

test_that("`variables` picks parts and elements", {
  sampler <- function() list(a = marked(20, 3), long = rnorm(900))
  run <- function(...) quietly(anti_run(sampler(), seed = 1, ...))
  expect_marked(run(variables = "a"), indexed("a", 3))
  expect_marked(run(variables = "a[2]"), "a[2]", 2)
})

test_that("each chain of a coda or posterior object makes a group", {
  skip_if_not_installed("coda")
  two <- function() {
    coda::mcmc.list(lapply(1:2, function(i) {
      coda::mcmc(cbind(a = 100 * i + rnorm(30)))
    }))
  }
  expect_marked(anti_run(two()[[2]]), "a", 2)
  draws <- anti_run(two(), k = 3)
  expect_identical(round(draws$a / 100), as.double(draws$.group))
  skip_if_not_installed("posterior")
  draws <- anti_run(posterior::as_draws_df(two()), k = 3)
  expect_identical(round(draws$a / 100), as.double(draws$.group))
})

test_that("a value that is not draws is refused after one run", {
  values <- expression(
    rnorm(1), NULL, "a", list(), sd, c(mu = rnorm(1), sigma = 1),
    for (i in 1:2) rnorm(1), list(a = rnorm(1), b = "c"), list(1:2, 1:3),
    summary(rnorm(9)), quantile(rnorm(9))
  )
  for (value in values) {
    output <- capture_output(expect_refusal(
      eval(bquote(anti_run({
        cat("run")
        .(value)
      }))),
      "Run 1 of `expr`", "no draws"
    ))
    expect_identical(output, "run")
  }
})

test_that("runs that differ in length or in parts are refused by number", {
  expect_refusal(
    anti_run(rnorm(10 + rbinom(1, 1, 0.5)), seed = 1),
    "differ in length", "run "
  )
  expect_refusal(
    anti_run(seed = 1, {
      n <- 50 + rbinom(1, 1, 0.5)
      list(a = rnorm(n), rates = runif(3))
    }),
    "differ in length", "`a`"
  )
  expect_refusal(
    anti_run(if (runif(1) < 0.5) list(a = rnorm(9)) else list(b = rnorm(9))),
    "but run 1 gave"
  )
  expect_refusal(anti_run(1:10), "same value")
})

test_that("a list of states is read, and a saved seed is not", {
  states <- anti_run(lapply(1:20, function(i) {
    list(a = 100 + rnorm(1), b = 200 + rnorm(1))
  }))
  expect_marked(states, c("a", "b"))
  draws <- quietly(anti_run(list(
    a = c(marked(20, 1)), seed = withr::with_seed(sample(1e6, 1), r_seed())
  )))
  expect_marked(draws, "a")
})

test_that("weighted draws are refused", {
  skip_if_not_installed("posterior")
  expect_refusal(
    anti_run(posterior::weight_draws(posterior::draws_df(a = rnorm(9)), 1:9)),
    "weighted draws"
  )
})
