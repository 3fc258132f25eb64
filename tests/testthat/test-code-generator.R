# Compiled code, methods and packages, which draw through R's generator.

compiled <- local({
  env <- NULL
  function() {
    skip_on_cran()
    if (!is.null(env)) return(env)
    withr::local_envvar(R_TESTS = "")
    env <<- new_workspace()
    Rcpp::sourceCpp(test_path("cpp", "samplers.cpp"), env = env)
    env
  }
})

test_that("samplers in Rcpp and Armadillo have their exact means, and gain", {
  cpp <- compiled()
  pumps <- environment(pumps_update)
  draws <- expect_silent(anti_run(
    cpp$pumps_in_rcpp(3000, pumps$failures, pumps$times),
    warmup = 20, seed = 1
  ))
  expect_means(draws, c(`x[1]` = 2.47097489, `x[2]` = 0.07027894))
  expect_lt(max(vrf(draws)$vrf), 0.45)

  for (k in 7:8) {
    draws <- anti_run(cpp$walk_in_armadillo(3000), k, warmup = 20, seed = 1)
    chain <- as.array(draws)[seq(1, 2980, 10), k, ]
    expect_law(chain, pnorm)
    expect_lt(max(vrf(draws)$vrf), if (k == 7) 0.25 else 1e-12)
  }
})

test_that("a rejection sampler leaves the other draws in step", {
  cpp <- compiled()
  draws <- anti_run(cpp$after_rejections(4000), seed = 1)
  expect_lt(max(vrf(draws)$vrf[c(1, 3)]), 0.05)
  expect_gt(vrf(draws)$vrf[2], 0.5)
  expect_law(as.array(draws)[, 5, 2], function(x) {
    (pnorm(x) - pnorm(0.5)) / pnorm(-0.5)
  })
})

test_that("a run's uniforms and normals are independent, in any coupling", {
  cpp <- compiled()
  for (coupling in stateless_couplings) {
    u <- unlist(lapply(c(2, 5, 40), function(k) {
      anti_replicate(
        k, cpp$mixed_stream(19201)[-1],
        simplify = FALSE, k = k, coupling = coupling, seed = k
      )[[k]]
    }))
    expect_identical(anyDuplicated(u), 0L)
    expect_law(u, punif)
    for (lag in c(1, 2, 32)) {
      pairs <- array(u, c(lag, 2, length(u) / lag / 2))
      expect_independent(pairs[, 1, ], pairs[, 2, ])
    }
  }
})

test_that("compiled code that is called often, or calls back, stays in line", {
  cpp <- compiled()
  expect_in_line(sapply(1:50, function(i) {
    for (try in 0:rpois(1, 2)) cpp$draws_nothing(try)
    cpp$normal_in_rcpp()
  }))
  in_package <- `environment<-`(cpp$one_by_one, asNamespace("stats"))
  for (f in list(cpp$one_by_one, in_package)) {
    expect_in_line(c(f(50), f(50)))
    expect_identical(anyDuplicated(c(anti_replicate(2, c(f(99), f(99))))), 0L)
  }
  for (f in list(function() rnorm(1), cpp$normal_in_rcpp, function() 0)) {
    expect_in_line(cpp$calling_back(40, f))
    x <- anti_replicate(2, cpp$calling_back(500, f), seed = 1)[, 1]
    expect_identical(anyDuplicated(x[x != 0]), 0L)
  }
})

test_that("a saved seed repeats compiled draws, also at other sites", {
  cpp <- compiled()
  same <- anti_replicate(4, seed = 1, {
    first <- withr::with_preserve_seed(cpp$mixed_stream(200))
    identical(first, cpp$mixed_stream(200))
  }, coupling = "ilhs")
  expect_true(all(same))
  gaps <- anti_replicate(9, seed = 1, {
    withr::with_preserve_seed(rnorm(3)) - replicate(3, cpp$normal_in_rcpp())
  })
  expect_lt(max(abs(gaps)), 1e-12)
  expect_refusal(
    anti_replicate(2, for (i in 1:2) {
      withr::with_preserve_seed(cpp$mixed_stream(3e6))
    }),
    "run 1", "more draws than can be remembered"
  )
})

test_that("code that draws on threads of its own does no harm", {
  u <- anti_replicate(2, compiled()$on_threads(50000), seed = 1)
  expect_identical(anyDuplicated(c(u)), 0L)
  expect_law(u[, 2], punif)
})

test_that("an update may return a buffer that it reuses", {
  cpp <- compiled()
  model <- anti_model(function(x) cpp$step_into_buffer(x), 0)
  draws <- expect_silent(anti_mcmc(model, iter = 2000, seed = 1))
  chain <- as.array(draws)[, 3, 1]
  expect_within(cor(chain[-1], chain[-2000]), 0.6, 0.8 / sqrt(2000))
})

test_that("only a function that drew is blamed when nothing is gained", {
  cpp <- compiled()
  messages <- capture_messages(anti_run(seed = 1, {
    cpp$draws_nothing(1)
    cpp$after_rejections(2000)[, 2]
  }))
  expect_length(messages, 1)
  expect_match(messages, "`after_rejections()` drew from", fixed = TRUE)
  expect_match(messages, "normals in a run", fixed = TRUE)
})

test_that("simulate() and boot() are coupled, and keep their laws", {
  fit <- glm(am ~ wt, binomial, mtcars)
  total <- anti_replicate(2000, sum(simulate(fit)[[1]]), seed = 1)
  table <- anti_summary(total, NULL, "all")
  expect_within(table$mean, 13, table$mcse)
  expect_within(table$sd, sqrt(sum(fit$weights)), table$mcse_sd)
  expect_lt(table$vrf, 0.3)

  skip_if_not_installed("boot")
  x <- sort(precip)
  average <- function(data, rows) mean(data[rows])
  means <- anti_replicate(1000, boot::boot(x, average, 2)$t[1], seed = 1)
  table <- anti_summary(means, NULL, "all")
  expect_within(table$mean, mean(x), table$mcse)
  expect_within(table$sd, sqrt(mean((x - mean(x))^2) / 70), table$mcse_sd)
  expect_lt(table$vrf, 0.1)
})

test_that("a seed that boot() stores works in its run and after it", {
  skip_if_not_installed("boot")
  withr::local_seed(1)
  average <- function(data, rows) mean(data[rows]) + 0 * rnorm(1)
  again <- function(fit) c(boot::boot.array(fit) %*% precip / 70)
  runs <- anti_replicate(4, simplify = FALSE, {
    fit <- boot::boot(precip, average, 30)
    list(fit = fit, again = again(fit))
  })
  for (run in runs) {
    expect_equal(run$again, c(run$fit$t))
    expect_equal(again(run$fit), c(run$fit$t))
  }
  expect_identical(RNGkind(), default_kinds)
})

test_that("slice_sample() is coupled", {
  skip_if_not_installed("dplyr")
  rows <- data.frame(x = 1:50)
  x <- anti_replicate(640, dplyr::slice_sample(rows, n = 1)$x, seed = 1)
  expect_gt(count_test(x[seq(1, 640, 2)], rep(1, 50)), 1e-4)
  expect_lt(vrf(x)$vrf, 0.02)
})

test_that("another package's generator is left alone, whenever it is loaded", {
  skip_on_cran()
  folder <- withr::local_tempdir()
  file.copy(test_path("cpp", "rival.cpp"), folder)
  withr::with_dir(folder, withr::with_envvar(c(R_TESTS = ""), {
    tools::Rcmd(c("SHLIB", "rival.cpp"), stdout = FALSE)
  }))
  rival <- file.path(folder, paste0("rival", .Platform$dynlib.ext))
  for (when in c("before", "after", "during")) {
    seen <- in_new_process(rival = rival, when = when, function(rival, when) {
      if (when == "before") dyn.load(rival)
      library(antithetic)
      if (when == "after") dyn.load(rival)
      pair <- function(...) {
        anti_replicate(2, k = 2, coupling = "reflected", seed = 1, {
          if (!is.loaded("user_unif_rand", "rival")) dyn.load(rival)
          c(withr::with_seed(1, stats::runif(1)), stats::rsignrank(1, 9))
        })
      }
      ours <- pair()
      chosen <- try(anti_replicate(2, RNGkind("user")), silent = TRUE)
      RNGkind("user-supplied")
      set.seed(1)
      next_ones <- stats::runif(3)
      set.seed(1)
      before <- .Random.seed
      heard <- NULL
      plain <- withCallingHandlers(pair(), message = function(m) heard <<- m)
      list(
        ours = unclass(ours), chosen = chosen, heard = heard,
        frozen = plain[1, ], kept = identical(before, .Random.seed),
        theirs = stats::runif(3), next_ones = next_ones
      )
    })
    frozen <- withr::with_seed(1, runif(1))
    expect_values(c(seen$ours[1, ], seen$frozen), rep(frozen, 4))
    expect_equal(sum(seen$ours[2, ]), 45)
    expect_match(seen$chosen, "chose a user-supplied generator")
    expect_match(conditionMessage(seen$heard), "user-supplied")
    expect_true(seen$kept)
    expect_identical(seen$theirs, seen$next_ones)
    expect_identical((16 * seen$theirs) %% 2, c(1, 1, 1))
  }
})

test_that("R has no generator of ours outside a call, or after unloading", {
  seen <- in_new_process(function() {
    set.seed(1)
    kept <- antithetic::anti_replicate(2, .Random.seed, simplify = FALSE)[[1]]
    asked <- try(RNGkind("user-supplied"), silent = TRUE)
    rm(".Random.seed", envir = globalenv())
    fresh <- stats::runif(1)
    unloadNamespace("antithetic")
    library.dynam.unload("antithetic", system.file(package = "antithetic"))
    assign(".Random.seed", kept, globalenv())
    list(asked, fresh, suppressWarnings(stats::rnorm(1)), RNGkind())
  })
  expect_match(seen[[1]], "user_unif_rand")
  expect_true(is.finite(seen[[2]] + seen[[3]]))
  expect_identical(seen[[4]], default_kinds)
})
