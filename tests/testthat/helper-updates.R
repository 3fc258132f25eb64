# Independent draws of `code`, run as an update: iterations by chains by values.
draws_of <- function(code, iter = 2000, k = 3, ..., env = parent.frame()) {
  body <- substitute(code)
  update <- eval(bquote(function(state) .(body)), env)
  init <- withr::with_seed(1, c(update(NULL)) + 0)
  model <- anti_model(function(state) c(update(state)), unname(init))
  as.array(uncoupled(anti_mcmc(model, k, iter, warmup = 0, seed = 1, ...)))
}

# Two chains that are coupled have standard normals that nearly cancel.
pair_sums <- function(update, init = 0, iter = 30) {
  draws <- anti_mcmc(
    anti_model(update, init), 2, iter, 0, coupling = "reflected", seed = 1
  )
  apply(as.array(draws), c(1, 3), sum)
}

expect_coupled <- function(update, ...) {
  expect_silent(sums <- pair_sums(update, ...))
  expect_lt(max(abs(sums)), 1e-6)
}

# A test of independence between two vectors of uniforms, on a 4 x 4 grid.
expect_independent <- function(u, v) {
  cells <- floor(4 * u) * 4 + floor(4 * v) + 1
  expect_gt(count_test(cells, rep(1, 16)), 1e-4)
}

pumps_update <- local({
  failures <- c(5, 1, 5, 14, 3, 19, 1, 1, 4, 22)
  times <- c(
    94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48
  )
  function(state) {
    lambda <- rgamma(10, 1.802 + failures, state$beta + times)
    list(lambda = lambda, beta = rgamma(1, 18.03, 1 + sum(lambda)))
  }
})

pumps_model <- function() {
  anti_model(pumps_update, list(lambda = rep(1, 10), beta = 1))
}

# An environment like a script's. A test's own environment inherits from the
# package's namespace, so it would find base R before the search path.
new_workspace <- function(...) list2env(list(...), parent = globalenv())

as_script <- function(code, ...) eval(substitute(code), new_workspace(...))

# Two reflected runs have normals that cancel, if they read the same addresses.
expect_in_line <- function(code, env = parent.frame(), ...) {
  call <- bquote(splice = TRUE, anti_run(
    .(substitute(code)), 2, coupling = "reflected", seed = 1, ..(list(...))
  ))
  draws <- expect_silent(eval(call, env))
  expect_lt(max(abs(apply(as.array(draws), c(1, 3), sum))), 1e-6)
}

undoing <- function(code) {
  suppressMessages(code, classes = "antithetic_restored")
}

uncoupled <- function(code) {
  suppressMessages(code, classes = "antithetic_uncoupled")
}

# All that a call must leave as it was.
state_of_r <- function() {
  list(
    seed = r_seed(), kinds = RNGkind(), path = search(),
    variables = ls(globalenv(), all.names = TRUE),
    libraries = sum(names(getLoadedDLLs()) == "antithetic")
  )
}
