test_that("the driver is a plain loop over the coupled uniforms", {
  for (method in stateless_couplings) {
    settings <- settings_for(3, method, 5)
    x <- c(0.5, 1, 2)
    draws <- anti_mcmc(model_slice(), 3, 360, 0, 1, 1, matrix(x), method, 5)
    for (time in 1:360) {
      u <- feed_at(settings, "update", time, 2)
      x <- vapply(1:3, function(j) slice_update(x[j], u[, j]), 0)
    }
    expect_equal(draws$x[draws$.iteration == 360], x)
  }
})

test_that("warm-up, thinning and groups only choose among the same draws", {
  all <- anti_mcmc(model_slice(), 2, 30, 0, groups = 2, seed = 1)
  some <- anti_mcmc(model_slice(), 2, 20, 10, thin = 6, seed = 1)
  kept <- all$.group == 1 & all$.iteration %in% c(16, 22, 28)
  expect_identical(some$x, all$x[kept])
  expect_identical(anyDuplicated(all$x), 0L)
})

test_that("under every coupling, one chain alone has the exact law", {
  for (method in c(stateless_couplings, "sorted")) {
    draws <- anti_mcmc(model_slice(), 16, 20000, 50, 10, 1, NULL, method, 1)
    expect_law(draws$x[draws$.chain == 3], slice_cdf)
    expect_means(draws, c(x = slice_mean))
  }
})

test_that("the tests of a law catch a slightly biased sampler", {
  biased <- anti_model(
    function(x, u) u[, 1]^0.31 * log(exp(x) - log1p(-u[, 2])), 2, 1, NULL, TRUE
  )
  draws <- anti_mcmc(biased, 16, 60000, thin = 5, seed = 1)
  expect_failure(expect_law(draws$x[draws$.chain == 3], slice_cdf))
  expect_failure(expect_means(draws, c(x = slice_mean)))
})

sorted_vrf <- function(k) {
  draws <- anti_mcmc(model_slice(), k, 3000, coupling = "sorted", seed = 1)
  draws$wave <- sin(5 * draws$x)
  vrf(draws)$vrf
}

test_that("the sorted coupling's gain keeps growing with k", {
  expect_true(all(sorted_vrf(64) < c(0.025, 0.15)))
  expect_lt(sorted_vrf(256)[1], 0.01)
  for (k in c(50, 61, 100)) expect_lt(sorted_vrf(k)[1], 0.04)
})

test_that("sorted uniforms are independent of each other and of the past", {
  model <- anti_model(function(x, u) u, 3, 1:3 / 4, vectorized = TRUE)
  for (k in c(2, 7, 16)) {
    draws <- anti_mcmc(model, k, 6000, coupling = "sorted", seed = k)
    u <- floor(3 * as.matrix(draws[draws$.chain == 1, ]))
    cells <- cbind(u[-1, ], u[-6000, 1]) %*% 3^(0:3) + 1
    expect_gt(count_test(cells, rep(1, 81)), 1e-4)
  }
})

test_that("the sorting key may be names or a function", {
  update <- function(x, u) c(u[1], x[2] / 2 + u[2])
  run <- function(key, model = anti_model(update, 2, c(a = 0, b = 0))) {
    coupling <- anti_coupling("sorted", key = key)
    c(anti_mcmc(model, 16, 20, 0, coupling = coupling, seed = 1))
  }
  expect_identical(run(NULL), run("a"))
  expect_identical(run("b"), run(function(x) x[["b"]]))
  expect_identical(run(c("a", "b")), run(sum))
  expect_false(identical(run("a"), run("b")))
  expect_identical(run(exp, model_slice()), run(NULL, model_slice()))
  expect_refusal(run("c"), "`key`", "\"c\"")
  expect_error(run(function(x) NaN), "`key` returned NaN")
  expect_error(run(identity), "`key` returned a vector of length 2")
})

test_that("an unchanged Gibbs sampler has the right means, and gains", {
  draws <- anti_mcmc(pumps_model(), iter = 2000, seed = 1)
  exact <- c(
    beta = 2.47097489, `lambda[1]` = 0.07027894, `lambda[7]` = 0.82829080
  )
  expect_means(draws, exact)
  expect_lt(median(vrf(draws)$vrf), 0.1)
  for (method in setdiff(c(stateless_couplings, "sorted"), "ilhs")) {
    draws <- anti_mcmc(pumps_model(), 4, 500, 20, coupling = method, seed = 1)
    expect_means(draws, exact)
    expect_identical(vrf(draws)$vrf[11] < 0.5, method != "independent")
  }
})

test_that("an update(state) follows its seed, and survives saving", {
  run <- function(model = pumps_model(), ...) {
    c(anti_mcmc(model, 2, 10, 0, groups = 2, ...))
  }
  withr::local_seed(1)
  before <- .Random.seed
  draws <- run(seed = 1)
  expect_identical(.Random.seed, before)
  expect_identical(anyDuplicated(draws$beta), 0L)
  reopened <- unserialize(serialize(pumps_model(), NULL))
  expect_identical(run(reopened, seed = 1), draws)
  expect_false(identical(run(seed = 2), draws))
  expect_identical(withr::with_seed(3, run()), withr::with_seed(3, run()))
})

test_that("a sorting key gets the state in its own shape", {
  run <- function(key) {
    coupling <- anti_coupling("sorted", key = key)
    c(anti_mcmc(pumps_model(), 16, 5, 0, coupling = coupling, seed = 1))
  }
  expect_identical(run(function(state) state$beta), run("beta"))
})

test_that("a run to a tolerance continues the same chains", {
  last <- 0
  remembering <- function(state) {
    last <<- last / 2 + rnorm(1)
    list(x = last, high = if (state$x > 0) TRUE else FALSE)
  }
  models <- list(
    model_slice(), anti_model(function(x, u, t) x / 2 + u + t %% 2, 1, 0),
    anti_model(remembering, list(x = 0, high = 0))
  )
  for (model in models) {
    run <- function(...) {
      anti_mcmc(model, 4, thin = 2, groups = 2, seed = 1, ...)
    }
    draws <- run(tolerance = 0.04)
    kept <- max(draws$.iteration)
    expect_gt(kept, 250)
    expect_identical(c(draws), c(run(iter = 2 * kept)))
    table <- summary(draws)
    expect_true(all(table$mcse <= 0.04 * table$sd))
  }
  expect_equal(nrow(anti_mcmc(model_slice(), 2, 5, tolerance = 0.01)), 10)
  expect_refusal(anti_mcmc(model_slice(), tolerance = 0), "`tolerance`")
})

test_that("a continued run does not replay R's generator", {
  model <- anti_model(function(state) rexp(1) + rwilcox(1, 9, 9), 1)
  draws <- anti_mcmc(model, tolerance = 0.03, seed = 1)
  expect_gt(max(draws$.iteration), 250)
  expect_identical(anyDuplicated(draws$x), 0L)
})

test_that("vrf_study() measures an update(state)", {
  model <- anti_model(function(state) rnorm(1, state / 2), 0)
  study <- vrf_study(
    function(k, iter, coupling) {
      anti_mcmc(model, k, iter, 0, coupling = coupling)
    },
    k = 4, draws = 80, replicates = 30, seed = 1
  )
  expect_lt(study$vrf, 0.2)
})

test_that("workers find an update's helpers, and give the same draws", {
  skip_on_cran()
  skip_if_not_installed("future")
  skip_if_not_built()
  evalq(
    {
      pull_by <- 0.5
      pulled <- function(x) rnorm(1, pull_by * x)
      listed_steps <- list(function(x) pulled(x))
      listed_update <- function(state) list(x = listed_steps[[1]](state$x))
    },
    globalenv()
  )
  withr::defer(rm(
    "pull_by", "pulled", "listed_steps", "listed_update", envir = globalenv()
  ))
  model <- anti_model(get("listed_update"), list(x = 0))
  run <- function() {
    c(anti_mcmc(model, 4, groups = 2, tolerance = 0.05, seed = 1))
  }
  local <- run()
  saved <- future::plan(future::multisession, workers = 2)
  withr::defer(suppressWarnings(future::plan(saved)))
  expect_identical(expect_silent(run()), local)
})
