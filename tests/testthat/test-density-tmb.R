brief_run <- function(obj, ...) {
  short(anti_tmb(obj, iter = 10, warmup = 20, seed = 1, ...))
}

test_that("a Poisson regression from glmmTMB has its exact posterior", {
  # Under a flat prior, each spray's rate is gamma.
  draws <- anti_tmb(sprays(count ~ 0 + spray), seed = 1)
  totals <- c(rowsum(InsectSprays$count, InsectSprays$spray))
  expect_equal(colnames(as.matrix(draws)), indexed("beta", 6))
  expect_moments(draws, list(
    mean = digamma(totals) - log(12), sd = sqrt(trigamma(totals))
  ))
})

test_that("random effects are sampled, and agree with quadrature", {
  draws <- anti_tmb(
    sprays(), c("beta", "theta"),
    prior_sd = c(theta = 0.5), iter = 500, seed = 1
  )
  totals <- c(rowsum(InsectSprays$count, InsectSprays$spray))
  eta <- seq(-1, 4, by = 0.02)
  likelihoods <- outer(exp(eta) * 12, totals, function(rate, y) dpois(y, rate))
  grid <- expand.grid(beta = seq(-4, 8, 0.1), theta = seq(-1.5, 2, 0.1))
  priors <- dnorm(outer(grid$beta, eta, "-") / exp(grid$theta)) /
    exp(grid$theta)
  weights <- apply(priors %*% likelihoods, 1, prod) * dnorm(grid$theta, 0, 0.5)
  expect_means(draws, colSums(grid * weights) / sum(weights))
})

test_that("reports are included, and the user's object is left as it was", {
  fit <- sprays()
  state <- function() mget(c("last.par", "last.par.best"), fit$obj$env)
  before <- state()
  expect_message(draws <- brief_run(fit), "flat prior on `theta`")
  expect_equal(draws$`sd[1,1]`, exp(draws$theta))
  expect_true(all(indexed("b", 6) %in% names(draws)))
  expect_identical(state(), before)
  expect_silent(draws <- brief_run(fit, lower = c(theta = 0)))
  expect_gt(min(draws$theta), 0)
})

test_that("the direct calls give what TMB's own function gives", {
  env <- sprays()$obj$env
  direct <- tmb_link(env)
  expect_identical(direct$gradient_call[[1]], .Call)
  x <- sin(1:8)
  expect_identical(eval(direct$gradient_call), env$f(x, order = 1))
  expect_identical(eval(direct$value_call), env$f(x))

  own <- env$f
  env$f <- function(...) 2 * own(...)
  expect_identical(eval(tmb_link(env)$gradient_call), 2 * own(x, order = 1))
})

test_that("a saved object is rebuilt, or says which library it lacks", {
  obj <- sprays()$obj
  saved <- function() unserialize(serialize(obj, NULL))
  expect_false(cpp_is_live(saved()$env$ADFun$ptr))
  expect_identical(brief_run(saved()), brief_run(obj))
  orphan <- saved()
  orphan$env$DLL <- "absent"
  expect_refusal(anti_tmb(orphan), "saved", "dynlib(\"absent\")")
})

test_that("priors and starts are matched to the parameters", {
  names <- c("a", "u[1]", "u[2]")
  expect_null(tmb_prior(0, Inf, names, 2:3))
  expect_equal(tmb_prior(0, 2, names, 2:3)$precision, c(0.25, 0, 0))
  expect_equal(
    tmb_prior(c(`u[2]` = 5), c(u = 1), names, 2:3),
    list(mean = c(0, 0, 5), precision = c(0, 1, 1))
  )
  expect_equal(tmb_start(1:3, list(u = 7:8), names, NULL), c(1, 7, 8))
  expect_equal(tmb_start(1:3, c(`u[2]` = 0), names, NULL), c(1, 2, 0))
})

test_that("bad arguments are named", {
  expect_refusals(anti_tmb, list(obj = sprays()$obj), list(
    obj = list(par = 1), obj = 1, init = list(gamma = 1), init = list(b = 1:2),
    init = list(beta = NA), init = 1, prior_sd = 0, prior_sd = c(gamma = 1),
    prior_mean = Inf, lower = c(gamma = 0), variables = "gamma"
  ))
})

known_object <- local({
  library <- NULL
  function(...) {
    skip_unless_slow("TMB")
    if (is.null(library)) {
      folder <- tempfile()
      dir.create(folder)
      file.copy(test_path("models", "known.cpp"), folder)
      withr::with_dir(folder, TMB::compile("known.cpp", "-O0 -g0 -w"))
      library <<- dyn.load(TMB::dynlib(file.path(folder, "known")))
    }
    parameters <- list(
      mu = 0, log_sd = 0, rate = 1, M = matrix(0, 2, 2), u = numeric(3)
    )
    TMB::MakeADFun(
      list(y = c(1, 2, 6)), parameters,
      map = list(log_sd = factor(NA), M = factor(c(2, NA, 1, 2))),
      DLL = "known", silent = TRUE, ...
    )
  }
})

test_that("a compiled model has its exact moments, with a map and reports", {
  draws <- anti_tmb(known_object(random = "u"), lower = c(rate = 0), seed = 1)
  expect_equal(colnames(as.matrix(draws)), c(
    "mu", "rate", "M[1,2]", "M[1,1]", indexed("u", 3),
    paste0("doubled[", c("1,1", "2,1", "1,2", "2,2"), "]"), "shifted"
  ))
  expect_equal(draws$shifted, draws$mu + 10)
  expect_equal(draws$`doubled[2,2]`, 2 * draws$`M[1,1]`)
  expect_equal(draws$`doubled[1,2]`, 2 * draws$`M[1,2]`)
  expect_moments(draws[!grepl("doubled|shifted", names(draws))], list(
    mean = c(3, 3, 3, 2.5, (c(1, 2, 6) + 3) / 2),
    sd = sqrt(c(2 / 3, 1.5, 1, 0.5, rep(2 / 3, 3)))
  ))
})

test_that("an object without a scalar objective is refused", {
  expect_refusal(anti_tmb(known_object(ADreport = TRUE)), "`ADreport`")
})

test_that("workers load the library, and give the draws of a local run", {
  obj <- known_object(random = "u")
  run <- function() anti_tmb(obj, lower = c(rate = 0), groups = 2, seed = 1)
  expected <- run()
  local_cluster()
  expect_identical(run(), expected)
})

test_that("a changed objective is refused, unless it only gains a constant", {
  obj <- sprays()$obj
  own <- obj$fn
  expected <- brief_run(obj, prior_sd = 1)
  obj$fn <- function(x) own(x) + 5
  expect_identical(brief_run(obj, prior_sd = 1), expected)
  obj$fn <- function(x) own(x) + sum(x^2)
  expect_refusal(anti_tmb(obj), "`obj$fn`", "penalty")
})

test_that("an objective that TMB normalises is refused", {
  obj <- known_object(random = "u")
  expect_refusal(anti_tmb(TMB::normalize(obj, "y")), "TMB::normalize()")
})

test_that("an RTMB objective has its exact law, also under a plan", {
  skip_if_not_installed("RTMB")
  assign("precip", c(1, 2, 6), globalenv()) # which hides R's data set
  withr::defer(rm("precip", envir = globalenv()))
  objective <- function(p) sum((precip - p$mu)^2) / 2
  environment(objective) <- globalenv()
  obj <- RTMB::MakeADFun(objective, list(mu = 0), silent = TRUE)
  run <- function() anti_tmb(obj, groups = 2, iter = 300, seed = 1)
  expected <- run()
  expect_moments(expected, list(mean = 3, sd = sqrt(1 / 3)))
  expect_warning(brief_run(unserialize(serialize(obj, NULL))), "was saved")
  local_cluster()
  expect_identical(run(), expected)
})
