init <- list(mu = 1, theta = c(a = 2, b = 3), S = matrix(4:7, 2), on = TRUE)
run <- function(update, start = init, ...) {
  anti_mcmc(anti_model(update, start), 2, 2, 0, seed = 1, ...)
}
first <- function(...) unname(as.matrix(run(...))[1, ])

test_that("the update gets the shape of init, and variables are named by it", {
  draws <- run(function(state) {
    expect_identical(state, init)
    state
  })
  expect_identical(colnames(as.matrix(draws)), c(
    "mu", "theta[1]", "theta[2]", "S[1,1]", "S[2,1]", "S[1,2]", "S[2,2]", "on"
  ))
  expect_equal(first(identity), c(1:7, 1))
  cube <- anti_model(identity, list(a = array(0, c(1, 2, 2))))
  expect_identical(cube$variables[3], "a[1,1,2]")
  expect_output(print(cube), "in R.*R's generators")
})

test_that("a result is matched by name, and may gain or lose extents of 1", {
  expect_equal(first(rev), c(1:7, 1))
  expect_equal(first(unname), c(1:7, 1))
  expect_equal(first(function(state) {
    expect_named(state$theta, c("a", "b"))
    state$theta <- diag(2) %*% state$theta
    state$mu <- matrix(state$mu)
    state
  }), c(1:7, 1))
  expect_equal(first(function(x) c(b = 1, a = 2), c(a = 0, b = 0)), 2:1)
  expect_equal(first(function(x) c(x[2], x[1]), c(a = 1, b = 2)), 2:1)
})

test_that("a part keeps the type that the update gave it", {
  draws <- run(function(state) {
    list(z = c(FALSE, TRUE), picked = sum(c(10, 20)[state$z]))
  }, list(z = c(0, 0), picked = 0))
  expect_equal(draws$picked, c(0, 20, 0, 20))
  expect_equal(first(function(state) state + 0.5, 1L), 1.5)
})

test_that("a state whose shape changes is an error that names the part", {
  changed <- function(...) run(function(state) modifyList(state, list(...)))
  place <- c("chain 1, iteration 1", "changed shape")
  expect_refusal(changed(theta = 1:3), place, "`theta` as", "length 3")
  expect_refusal(changed(S = 1:4), place, "`S`", "2 x 2")
  expect_refusal(changed(mu = "a"), place, "`mu`", "\"a\"")
  expect_refusal(changed(mu = factor(1)), place, "`mu`", "factor")
  expect_refusal(changed(mu = NULL), place, "has a list of `mu`")
  expect_refusal(changed(extra = 1), place, "returned a list of `extra`")
  expect_refusal(run(unlist), place, "vector of length 8")
  expect_refusal(run(function(state) NULL), place, "NULL")
  expect_refusal(run(function(x) c(x, x), 0), place, "length 2", "one number")
  expect_refusal(run(as.list, 1:2), place, "a list")
  expect_refusal(changed(theta = c(1, NA)), "`theta[2]` is NaN or NA")
  expect_refusal(changed(on = NA), "`on` is NaN or NA")
  expect_refusal(changed(mu = Inf), "`mu` is infinite")
})

test_that("chains can start apart", {
  starts <- list(list(a = 1, b = 2:3), list(b = 5:6, a = 4))
  last <- function(...) unname(as.matrix(run(identity, ...))[4, ])
  expect_equal(last(starts), 4:6)
  expect_equal(last(starts[[1]], init = starts), 4:6)
  expect_equal(last(starts[[1]], init = rbind(1:3, 7:9)), 7:9)
  expect_equal(last(rbind(c(a = 1, b = 2), 3:4)), 3:4)
  expect_refusal(last(starts, init = list(a = 1, b = 2)), "`init`", "`b`")
  expect_refusal(last(c(a = 1), init = list(a = 1)), "`init`", "a vector")
})

test_that("a bad init or a mixed-up call is refused", {
  for (bad in list(
    list(), list(1, 2), list(a = 1, a = 2), list(a = "x"), list(a = NULL),
    list(a = list(b = 1)), list(a = NA), list(a = factor(1)), "a", NULL
  )) {
    expect_refusal(anti_model(identity, init = bad), "`init")
  }
  expect_refusal(anti_model(identity, list(a = 1:2, `a[1]` = 1)), "unique")
  expect_refusal(anti_model(identity, 2, init), "no `n_unif`")
  expect_refusal(anti_model(identity, init, vectorized = TRUE), "(x, u)")
  expect_refusal(anti_model(function(state, y) state, init), "state alone")
  expect_refusal(anti_model(function(s, y) s, init = init), "state alone")
  expect_refusal(anti_model(function(s, y) s, c(a = 1)), "state alone")
  expect_refusal(run(identity, diag(3)), "one row for each chain", "list(x = )")
})

test_that("a part's elements are matched by name too", {
  swapped <- function(state) list(par = c(tau = 5, mu = state$par[["mu"]] + 1))
  expect_equal(first(swapped, list(par = c(mu = 0, tau = 5))), c(1, 5))
})

test_that("so are the rows and columns that cbind() and rbind() name", {
  a <- 1
  b <- 2
  for (bind in list(cbind, rbind)) {
    expect_equal(first(function(x) bind(b, a), c(a = 0, b = 0)), 1:2)
    listed <- list(p = c(a = 0, b = 0))
    expect_equal(first(function(state) list(p = bind(b, a)), listed), 1:2)
  }
  start <- list(m = cbind(a = 0:1, b = 0))
  swapped <- function(state) list(m = cbind(b = 3:4, a = 1:2))
  expect_equal(first(swapped, start), 1:4)
})

test_that("an attribute of the state is kept, or refused where it cannot be", {
  cached <- function(x) structure(x, twice = 2 * unlist(x, use.names = FALSE))
  updates <- list(
    function(state) cached(list(a = attr(state, "twice"))),
    function(state) cached(attr(state, "twice")),
    function(state) list(b = 0, a = cached(attr(state$a, "twice")))
  )
  starts <- list(
    cached(list(a = 1)), cached(c(a = 1)), list(a = cached(1), b = 0)
  )
  for (i in 1:3) expect_equal(run(updates[[i]], starts[[i]])$a, c(2, 4, 2, 4))
  expect_refusal(run(updates[[2]], starts[[2]], init = 5), "attribute `twice`")
})

test_that("what a state cannot hold is named, and a Matrix is a matrix", {
  skip_if_not_installed("Matrix")
  product <- function(state) list(b = Matrix::Diagonal(2) %*% state$b + 1)
  expect_equal(first(product, list(b = 1:2)), 2:3)
  expect_refusal(run(identity, list(d = cars)), "`init$d`", "anti_run()")
  expect_refusal(run(identity, list(lp = -Inf)), "`init$lp`", "-Inf")
  expect_refusal(run(function(s) list(lp = -Inf), list(lp = 0)), "anti_run()")
})

test_that("a matrix that is meant as one state is not taken for the starts", {
  by_columns <- function(state) cbind(state[, 2], rnorm(2))
  expect_refusal(run(by_columns, matrix(0, 2, 2)), "2 starts", "list(x = )")
  expect_message(run(function(state) state / 2, matrix(0, 2, 2)), "2 starts")
  expect_silent(run(function(state) c(state[2], 1), matrix(0, 2, 2)))
})

test_that("a counter is called one, and does not keep a run going", {
  count <- function(state) list(x = rnorm(1), n = state$n + rbinom(1, 1, 0.5))
  model <- anti_model(count, list(x = 0, n = 0))
  draws <- expect_silent(anti_mcmc(model, tolerance = 0.1, seed = 1))
  warnings <- capture_warnings(table <- summary(draws))
  expect_match(warnings, "`n` only ever rises")
  expect_identical(is.na(table$mcse), c(FALSE, TRUE))
})
