test_that("a third argument without a default gets the time", {
  clock <- anti_model(function(x, u, t) t, 1, 0)
  expect_equal(anti_mcmc(clock, 2, 6, warmup = 2, thin = 3)$x, c(5, 8, 5, 8))
  fixed <- anti_model(function(x, u, rate = 7) rate, 1, 0)
  expect_equal(anti_mcmc(fixed, 2, 1)$x, c(7, 7))
  past <- anti_model(function(x, u, t) t, 1, 0, list(lower = -9, upper = 9))
  expect_equal(anti_cftp(past, 2, 1)$x, c(0, 0))
})

test_that("models print and check their arguments", {
  expect_output(print(reflecting_walk()), "vectorised R.*from the past")
  expect_output(print(model_pumps()), "C\\+\\+.*beta.*11 uniforms")
  expect_refusals(anti_model, list(update = `+`, n_unif = 1, init = 0), list(
    update = "f", update = function(x) x, update = function(x, u, t, z) x,
    n_unif = 0, n_unif = NULL, init = NULL, init = Inf, vectorized = 1,
    bounds = c(0, 1), bounds = list(lower = 1, upper = 0),
    bounds = list(lower = 0:1, upper = 2:3)
  ))
  expect_refusal(anti_mcmc(slice_update), "`model`")
})

compile <- function(...) {
  skip_on_cran()
  env <- new.env()
  withr::local_envvar(R_TESTS = "")
  Rcpp::sourceCpp(test_path("cpp", "user.cpp"), env = env, ...)
  env
}

test_that("the slice sampler is the same in R, in a user's C++ and built in", {
  built_in <- anti_mcmc(model_slice(), iter = 200, groups = 2, seed = 1)
  by_rows <- function(x, u) u[, 1]^(1 / 3) * log(exp(x) - log1p(-u[, 2]))
  run <- function(...) {
    model <- anti_model(..., init = c(x = 1))
    anti_mcmc(model, iter = 200, groups = 2, seed = 1, threads = 2)
  }
  expect_same_draws(run(slice_update, 2), built_in, 1e-12)
  expect_same_draws(run(by_rows, 2, vectorized = TRUE), built_in, 1e-12)
  expect_same_draws(run(compile()$slice()), built_in, 1e-12)
})

test_that("a user's C++ runs from the past, knows the time and can fail", {
  user <- compile()
  walk <- anti_model(user$walk(), bounds = list(lower = 0, upper = 4))
  expect_identical(
    c(anti_cftp(walk, iter = 50, seed = 1, threads = 2)),
    c(anti_cftp(reflecting_walk(), iter = 50, seed = 1))
  )
  timer <- anti_model(user$timer(), init = 0)
  expect_equal(anti_mcmc(timer, 2, 2, warmup = 3)$x, c(4, 5, 4, 5))
  expect_refusal(
    anti_mcmc(timer, warmup = 3, groups = 2, threads = 2),
    "iteration 7", "time is up"
  )
})

test_that("a user's C++ density gives the draws of the same one in R", {
  user <- compile()
  run <- function(...) anti_hmc(..., init = c(a = 1, b = 1), seed = 1)
  expect_same_draws(
    run(user$normal()), run(function(x) -sum(x^2) / 2, function(x) -x), 1e-6
  )
  expect_refusal(anti_model(user$normal(), init = 1:2), "a compiled model")
  expect_refusal(run(user$slice()), "a compiled density")
})

test_that("a compiled model must match its arguments, and be alive", {
  pointer <- cpp_model_slice()
  expect_refusal(anti_model(pointer, init = 1:2), "`init`", "n_state()")
  expect_refusal(anti_model(pointer, 3, 1), "`n_unif`")
  saved <- unserialize(serialize(anti_model(pointer, init = 1), NULL))
  expect_refusal(anti_mcmc(saved), "sourceCpp")
  expect_refusal(anti_model(new("externalptr"), init = 1), "sourceCpp")
})

test_that("a missing method is a readable compile error", {
  skip_on_cran()
  file <- withr::local_tempfile(fileext = ".cpp", lines = c(
    "#include <antithetic/model.h>",
    "struct Lazy { std::size_t n_state() const { return 1; } };",
    "antithetic::CompiledModel<Lazy> model{Lazy{}};"
  ))
  compiler <- callr::rcmd("config", "CXX")$stdout
  output <- suppressWarnings(system(intern = TRUE, paste(
    trimws(compiler), "-fsyntax-only -I",
    shQuote(system.file("include", package = "antithetic")), shQuote(file),
    "2>&1"
  )))
  errors <- grep("error", output, value = TRUE)
  expect_match(errors[1], "needs the public method `std::size_t n_unif")
  expect_match(errors[2], "needs the public method `void update")
})

test_that("a third argument that does not look like a time draws a warning", {
  expect_warning(anti_model(function(x, u, data) u, 1, 0), "time as `data`")
  expect_silent(anti_model(function(x, u, data = 1) u, 1, 0))
})

test_that("an infinite lower bound cannot stand in for init", {
  bounds <- list(lower = -Inf, upper = Inf)
  expect_refusal(anti_model(max, 1, bounds = bounds), "Give `init`")
})
