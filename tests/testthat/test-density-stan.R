known_program <- local({
  program <- NULL
  function() {
    skip_unless_slow("rstan")
    program <<- program %||% compiling(rstan::stan_model(
      test_path("models", "known.stan"),
      boost_lib = boost_headers()
    ))
  }
})

test_that("Stan's names become R's", {
  expect_equal(
    bracketed(c("mu", "z.10", "S.1.2")), c("mu", "z[10]", "S[1,2]")
  )
})

test_that("a tuple's name covers all its parts", {
  names <- bracketed(c("t:1", "t:2.1", "t:2.2", "a.1:1", "a.2:2.3", "tau"))
  expect_equal(names[c(2, 5)], c("t:2[1]", "a[2]:2[3]"))
  expect_equal(chosen_variables(names, "t"), 1:3)
  expect_equal(chosen_variables(names, c("a", "t:2")), 2:5)
  expect_equal(match_variables("x", c("x[1]", "x:z", "xx")), 1)
})

test_that("a method that Rcpp did not write is called as it is", {
  expect_equal(eval(direct_call(function(a, b) a - b, 5, 2)), 3)
})

test_that("only a Stan model is taken", {
  expect_refusal(anti_stan("model.stan"), "`model`", "rstan, cmdstanr or brms")
})

test_that("a Stan model has its exact moments, on the constrained scale", {
  draws <- anti_stan(known_program(), known_data(), seed = 1)
  expect_known_moments(draws)
  draws$fixed <- NULL
  table <- summary(draws, mcse = "all")
  expect_lte(max(table$mcse_sd / table$sd), 0.05)
  expect_lt(table$vrf[1], 0.2)
  plain <- summary(draws, control_variates = FALSE)
  expect_lt(table$mcse[2], plain$mcse[2] / 2)
})

test_that("the direct call gives what rstan gives", {
  program <- known_program()
  model <- rstan_model_of(program, known_data(), NULL, 1)
  call <- model$link$gradient_call
  expect_identical(call[[1]], .External)
  x <- sin(seq_along(model$blocks))
  expect_identical(eval(call), rstan::grad_log_prob(model$instance$fit, x))
})

test_that("reject() rejects the proposal", {
  expect_warning(
    draws <- anti_stan(
      known_program(), known_data(cap = 0.25), "mu",
      iter = 500, seed = 1
    ),
    "mu is over the cap",
    class = "antithetic_rejection"
  )
  expect_lte(max(draws$mu), 0.25)
  suppressMessages(expect_means(draws, c(mu = 0.25 - sqrt(0.5 / pi))))
})

test_that("an error in the generated quantities gives NA and a warning", {
  expect_warning(
    draws <- brief_run(known_program(), known_data(gq_cap = 0.5)),
    "no quantities here",
    class = "antithetic_missing_draws"
  )
  mu <- brief_run(known_program())$mu
  expect_equal(draws$mu, replace(mu, mu > 0.5, NA))
})

test_that("a model with 2,500 parameters runs, mostly on a diagonal metric", {
  draws <- short(anti_stan(
    known_program(), known_data(J = 2500),
    iter = 30, warmup = 50, seed = 1
  ))
  expect_length(attr(draws, "scores")$gradient, 10)
  z <- scale(as.matrix(draws)[, indexed("z", 2500)], 1:2500, sqrt(1:2500))
  expect_lt(max(abs(colMeans(z))), 0.4)
  expect_equal(mean(z^2), 1, tolerance = 0.02)
})

test_that("a seed fixes every column, and leaves R's generator alone", {
  program <- known_program()
  before <- r_seed()
  draws <- brief_run(program)
  expect_identical(r_seed(), before)
  expect_identical(brief_run(program), draws)
  expect_identical(unserialize(serialize(draws, NULL)), draws)
})

test_that("a stanfit has its data until it is saved", {
  program <- known_program()
  fit <- suppressMessages(rstan::sampling(program, known_data(), chains = 0))
  expected <- brief_run(known_program())$mu
  expect_identical(brief_run(fit, list())$mu, expected)
  saved <- unserialize(serialize(fit, NULL))
  expect_refusal(anti_stan(saved), "lacks `N`", "when it is saved")
  expect_identical(brief_run(saved)$mu, expected)
})

test_that("bad data are named, and never taken from the workspace", {
  run <- function(...) brief_run(known_program(), known_data(...))
  assign("cap", 5, globalenv())
  withr::defer(rm("cap", envir = globalenv()))
  expect_refusal(run(cap = NULL), "`data` lacks `cap`")
  expect_refusal(run(y = c(1, NA, 0, 0)), "NA (in y)")
  expect_refusal(run(N = 3), "dimension", "name=y")
  expect_refusal(run(J = -1), "J is -1")
  expect_refusal(run(cap = -1e9), "`init`", "mu is over the cap")
  expect_refusal(brief_run(known_program(), list(1, 2)), "`data`")
  expect_silent(run(unused = c("a", NA)))
})

test_that("`init` may name some of the parameters", {
  run <- function(init, ...) {
    brief_run(known_program(), known_data(...), init = init)
  }
  draws <- suppressWarnings(run(list(mu = -6), cap = -5))
  expect_lte(max(draws$mu), -5)
  expect_refusal(run(list(nu = 1)), "`init`", "not \"nu\"")
  expect_refusal(run(list(rate = -1)), "Stan refused `init`", "-1")
})

test_that("a plan does not change the draws of a run to a tolerance", {
  run <- function() {
    anti_stan(
      known_program(), known_data(),
      groups = 2, k = 4, warmup = 50, tolerance = 0.05, seed = 1,
      control_variates = FALSE # so that the first batch cannot be enough
    )
  }
  expected <- run()
  expect_gt(max(expected$.iteration), 250)
  local_cluster()
  expect_identical(run(), expected)
})

test_that("a worker gets a model of its own, which outlives a collection", {
  program <- known_program()
  model <- rstan_model_of(program, known_data(), NULL, 1)
  x <- sin(seq_along(model$blocks))
  gradient <- in_new_process(function(relink, x) {
    link <- relink()
    for (i in 1:3) gc()
    eval(link$gradient_call)
  }, model$relink, x)
  expect_identical(gradient, eval(model$link$gradient_call))
})
