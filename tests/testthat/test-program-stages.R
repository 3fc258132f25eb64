factors_of <- function(code, coupling = "leading", n = 2000) {
  call <- bquote(
    anti_replicate(.(n), .(substitute(code)), coupling = .(coupling), seed = 1)
  )
  vrf(eval(call, parent.frame()))$vrf
}

test_that("stages and batches cover the runs once, and no group spans stages", {
  withr::local_seed(1)
  for (n in c(1:5, 64, 100, 2000, 1e5, sample(3000, 10))) {
    k <- if (n %% 3 == 0) sample(2:300, 1)
    sizes <- group_sizes(replicate_design(n, k))
    design <- run_design(sizes, ceiling(n / 32), anti_coupling("leading"), 1)
    expect_true(all(c(cumsum(sizes), design$stages) %in% design$ends))
    batches <- unlist(recursive = FALSE, lapply(
      seq_along(design$stages), batches_of,
      design = design, plan = NULL
    ))
    runs <- lapply(batches, function(x) x$first + seq_len(x$count) - 1)
    expect_identical(unlist(runs), as.double(seq_len(n)))
    expect_lt(c(0, design$stages)[length(design$stages)], 1500)
  }
})

test_that("a group's leading numbers are spread evenly, for any k", {
  for (k in c(2, 7, 30, 61, 64, 1000)) {
    u <- anti_replicate(3 * k, runif(1), k = k, seed = k)
    places <- sort(utils::tail(plain_replicates(u), k)) * k
    expect_lt(max(abs(places - (seq_len(k) - 0.5))), 1)
  }
})

test_that("a squared error and a coverage gain, as they do not under LHS", {
  study <- function() {
    x <- rnorm(30)
    fit <- stats::.lm.fit(cbind(1, x), rnorm(30, 1 + x))
    error <- fit$coefficients[2] - 1
    se <- sqrt(sum(fit$residuals^2) / 28 / sum((x - mean(x))^2))
    c(error, error^2, abs(error) < 1.3 * se)
  }
  expect_true(all(factors_of(study()) < c(0.03, 0.2, 0.4)))
  expect_gt(min(factors_of(study(), "lhs")), 0.4)
})

test_that("the plan learns a combination, from a yes or no alone", {
  # A Latin hypercube leaves about 1 - 2 / pi.
  expect_lt(factors_of(sum(rnorm(6)) > 0, n = 4000), 0.07)
})

test_that("directions come from wherever a design is kept", {
  design <- data.frame(x = sin(1:40), arm = c("a", "b", "b", "c"))
  expect_lt(factors_of(sum(design$x * rnorm(40))^2), 0.1)
  expect_lt(factors_of(sum((design$arm == "c") * rnorm(40))^2), 0.1)
  expect_lt(factors_of(sum((cars$dist - 43) * rnorm(50))^2), 0.1)
  with_argument <- function(x) factors_of(sum(x * rnorm(40))^2)
  expect_lt(with_argument(cos(1:40)), 0.1)
  expect_lt(factors_of(sum(rexp(40) * rnorm(40))^2), 0.2)
})

test_that("matrices, groups, loops, samples and 0/1 outcomes all gain", {
  expect_lt(factors_of(cor(matrix(rnorm(60), 30))[1, 2]^2), 0.1)
  expect_lt(factors_of(cor(matrix(rnorm(60), 30, byrow = TRUE))[1, 2]^2), 0.1)
  expect_lt(factors_of(cor(t(matrix(rnorm(60), 2)))[1, 2]^2), 0.1)
  treated <- rep(c(1, -1, -1, 1, 1, -1, 1, -1, -1, 1), each = 5)
  expect_lt(factors_of(sum(treated * rep(rnorm(10), each = 5))^2), 0.1)
  sds <- rep(1:2, c(30, 10))
  expect_lt(factors_of(var(rnorm(40, 0, sds)[31:40]) > 4), 0.15)
  expect_lt(factors_of(sum(vapply(1:20, function(i) rnorm(1), 0))^2), 0.1)
  expect_lt(factors_of((mean(sample(precip, replace = TRUE)) - 34.9)^2), 0.4)
  expect_lt(factors_of(cor(cars$dist, sample(cars$speed))^2), 0.4)
  expect_lt(factors_of((sum(rbinom(50, 1, 0.3)) - 15)^2), 0.1)
  chances <- plogis(cars$speed / 10 - 2)
  expect_lt(factors_of(sum(rbinom(50, 1, chances) - chances)^2), 0.25)
  fit <- lm(dist ~ 1, cars)
  expect_lt(factors_of(sum(simulate(fit) - fitted(fit))^2, n = 1000), 0.2)
})

test_that("cut-offs and autocorrelations gain, though no sum describes them", {
  # The factor varies from 0.1 to 0.5 with the seed, so average over five.
  factors <- vapply(1:5, function(seed) {
    vrf(anti_replicate(2000, (sum(rnorm(100) > 0) - 50)^2, seed = seed))$vrf
  }, 0)
  expect_lt(mean(factors), 0.4)
  lagged <- function(z) sum(z[-1] * z[-length(z)])
  expect_lt(factors_of(lagged(rnorm(100))), 0.2)
})

test_that("a call whose sums do not matter stays a hypercube", {
  u <- anti_replicate(2000, c(rnorm(1), runif(400)[17]), seed = 1)
  expect_values(sort(ceiling(120 * u[2, 1881:2000])), 1:120)
})

test_that("what the program does not read cannot change its draws", {
  run <- function() {
    anti_replicate(200, seed = 1, with(list(x = 1), x + sum(rnorm(20))))
  }
  alone <- run()
  x <- sin(1:20)
  expect_identical(run(), alone)
})

test_that("a seed repeats the draws of a program that times itself", {
  run <- function(pause) {
    anti_replicate(200, seed = 1, {
      started <- proc.time()
      z <- rnorm(20)
      if (z[1] > pause) Sys.sleep(0.002)
      c(sum(z), (proc.time() - started)[["elapsed"]])
    })[1, ]
  }
  expect_identical(run(1), run(Inf))
})

test_that("odd values and odd vectors in sight do no harm", {
  odd <- list(
    c(NA, 1:19), c(Inf, -Inf, 1:18), rep(c(1e308, -1e308), 10), 1:20 * 1e-320,
    c(NA, letters[1:19]), factor(rep(NA, 20)), matrix(0, 20, 0), 1e15 + 1:20,
    complex(20), as.raw(1:20), list(NULL, quote(x), globalenv())
  )
  values <- anti_replicate(400, simplify = FALSE, seed = 1, {
    force(odd)
    z <- c(rnorm(20), rnorm(20, 0, rep(0:1, 10)), rbinom(20, 1, 0))
    list(z, if (z[1] > 0) c(NA, Inf) else "text", sample(odd[[5]]))
  })
  z <- sapply(values, `[[`, 1)
  expect_true(all(is.finite(z)))
  expect_law(z[1:20, ], pnorm)
})

test_that("led draws are repeated when the seed is put back", {
  same <- anti_replicate(200, seed = 1, {
    draw <- function() {
      c(rnorm(20), rbeta(2, 3, 4), rbinom(20, 1, 0.4), sample(9))
    }
    before <- .Random.seed
    x <- draw()
    assign(".Random.seed", before, globalenv())
    c(sum(x[1:20]), sum(x[21:22]), identical(draw(), x))
  })
  expect_values(same[3, ], rep(1, 200))
  expect_lt(max(vrf(same[1:2, ])$vrf), 0.3)
})

test_that("samplers and variates refuse the leading directions", {
  expect_refusal(anti_run(rnorm(9), coupling = "leading"), "`anti_replicate()`")
  expect_refusal(anti_runif(3, 4, "leading"), "`coupling")
  expect_identical(anti_coupling("l")$method, "lhs")
})
