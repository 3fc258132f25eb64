test_that("successive calls are replicates, in sets", {
  draw <- anti_each(function(n, shift = 0) rnorm(n, shift), 640, seed = 1)
  expect_named(formals(draw), c("n", "shift"))
  means <- sapply(c(0, 0, 3), function(shift) {
    replicate(640, mean(draw(16, shift)) - shift) * 4
  })
  expect_law(means, pnorm)
  expect_lt(max(anti_summary(means^2)$vrf), 0.3)
  expect_lt(max(abs(cor(means)[upper.tri(diag(3))])), 0.15)
})

test_that("a seed repeats the sets, and the caller's stream is its own", {
  set_of <- function(f) replicate(50, f(2))
  expect_identical(
    set_of(anti_each(rnorm, 50, seed = 1)),
    set_of(anti_each(rnorm, 50, seed = 1))
  )
  draw <- anti_each(runif, 50)
  first <- withr::with_seed(1, set_of(draw))
  expect_identical(withr::with_seed(1, set_of(draw)), first)
  expect_false(any(set_of(draw) %in% first))
  withr::local_seed(1)
  before <- list(r_seed(), search())
  set_of(anti_each(rnorm, 50, seed = 1))
  expect_identical(list(r_seed(), search()), before)
})

test_that("counters are no change of inputs, and errors are the function's", {
  calls <- 0
  draw <- anti_each(seed = 1, n = 640, function(i) {
    calls <<- calls + 1
    if (i %in% c(1, 2, 9, 300)) stop("no luck") else rnorm(1)
  })
  z <- expect_silent(lapply(1:640, function(i) try(draw(i), silent = TRUE)))
  expect_identical(conditionMessage(attr(z[[300]], "condition")), "no luck")
  expect_identical(calls, 640)
  expect_lt(anti_summary(z, na.rm = TRUE)$vrf, 0.1)
})

test_that("a chain is left uncoupled, or draws a warning", {
  state <- 0
  box <- list2env(list(x = 0))
  by_argument <- anti_each(function(x) rnorm(1, x), 400, seed = 1)
  by_variable <- anti_each(function() rnorm(1, state), 400, seed = 1)
  by_object <- anti_each(function(e) e$x <- rnorm(1, e$x), 400, seed = 1)
  for (step in c(
    function() state <<- by_argument(state), function() state <<- by_variable(),
    function() by_object(box)
  )) {
    expect_message(path <- replicate(400, step()), "keeps changing")
    expect_gt(vrf(diff(path))$vrf, 0.4)
  }
  sticky <- anti_each(function(x) if (runif(1) < 0.1) !x else x, 400, seed = 1)
  state <- TRUE
  suppressMessages(
    expect_warning(for (i in 1:400) state <- sticky(state), "`x` changed")
  )
})

test_that("copies never repeat each other", {
  draw <- anti_each(runif, 20, seed = 1)
  saved <- serialize(draw, NULL)
  sets <- list(draw, unserialize(saved), unserialize(saved))
  u <- sapply(sets, function(f) replicate(20, f(1)))
  expect_identical(anyDuplicated(c(u)), 0L)
  skip_on_os("windows")
  skip_if_not_installed("parallel")
  forked <- parallel::mclapply(
    1:2, function(i) replicate(20, draw(1)),
    mc.cores = 2, mc.set.seed = FALSE
  )
  expect_identical(anyDuplicated(c(u, unlist(forked))), 0L)
})

test_that("workers find what the function needs", {
  local_cluster()
  assign("centre", 50, globalenv())
  withr::defer(rm("centre", envir = globalenv()))
  f <- eval(quote(function() rnorm(1, centre)), globalenv())
  draw <- anti_each(f, 9)
  x <- unlist(lapply(1:2, function(i) {
    future::value(future::future(replicate(9, draw()), seed = NULL))
  }))
  expect_identical(anyDuplicated(x), 0L)
  expect_within(mean(x), 50, 0.25)
})

test_that("boot's parametric bootstrap is coupled", {
  skip_if_not_installed("boot")
  fit <- boot::boot(
    1:12, function(x) 1 / mean(x), 640,
    sim = "parametric", mle = 2,
    ran.gen = anti_each(function(data, rate) rexp(12, rate), 640, seed = 1)
  )
  table <- anti_summary(c(fit$t))
  expect_within(table$mean, 24 / 11, table$mcse)
  expect_lt(table$vrf, 0.2)
})

test_that("SimDesign's studies are coupled, one condition at a time", {
  skip_if_not_installed("SimDesign")
  generate <- function(condition, fixed_objects) rnorm(condition$size)
  study <- SimDesign::runSimulation(
    SimDesign::createDesign(size = c(10, 40)), 320,
    generate = anti_each(generate, 320),
    analyse = function(condition, dat, fixed_objects) c(square = mean(dat)^2),
    summarise = function(condition, results, fixed_objects) colMeans(results),
    seed = 1:2, verbose = FALSE, save = FALSE
  )
  table <- anti_summary(SimDesign::SimResults(study), by = "size")
  expect_equal(table$mean, study$square)
  expect_within(table$mean, 1 / c(10, 40), table$mcse)
  expect_lt(max(table$vrf), 0.5)
})

test_that("simr's power is coupled", {
  skip_if_not_installed("simr")
  trial <- data.frame(x = rep(0:1, 10), y = sin(1:20))
  fit <- lm(y ~ x, trial)
  fit$coefficients[] <- c(0, 1)
  fit$fitted.values <- trial$x
  result <- simr::powerSim(
    fit,
    sim = anti_each(function() simr::doSim(fit), 320, seed = 1), nsim = 320,
    progress = FALSE
  )
  table <- anti_summary(result$pval < 0.05)
  exact <- power.t.test(10, 1, sigma(fit), strict = TRUE)$power
  expect_within(table$mean, exact, table$mcse)
  expect_lt(table$vrf, 0.6)
})

test_that("bad arguments are named", {
  expect_refusals(anti_each, list(f = rnorm, n = 9), list(
    f = 1, n = 0, n = 2.5, k = 1, coupling = "sorted", seed = "a",
    ignore_set_seed = NA
  ))
})
