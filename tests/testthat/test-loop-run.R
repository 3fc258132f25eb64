test_that("each form of loop returns what it would", {
  expect_as_plain(NULL, for (i in list(1, "a", NULL)) x <- list(i, draw()))
  expect_as_plain(NULL, for (i in factor(c("b", "a"))) x <- list(i, draw()))
  expect_as_plain(NULL, lapply(c(a = 1, b = 2), function(x, y) x + draw(), 3))
  expect_as_plain(NULL, x <- sapply(letters, function(x) c(u = draw(), v = 1)))
  expect_as_plain(f <- function(i) diag(2) * draw(), {
    sapply(X = 1:9, "f", simplify = "array")
  })
  expect_as_plain(NULL, vapply(1:9, function(i, by) by * draw(), 0, by = 2))
  expect_as_plain(NULL, mapply(\(a, b) a + draw(), 1:9, MoreArgs = list(1)))
  expect_as_plain(NULL, Map(function(a, b) a * draw(), c(x = 1, y = 2), 3:4))
  expect_as_plain(NULL, base::replicate(9, c(draw(), 1)))
  expect_as_plain(NULL, do.call(rbind, lapply(1:9, \(i) data.frame(draw()))))
  expect_as_plain(NULL, 1:9 |> lapply(\(i) draw()) |> unlist() |> sum())
  expect_as_plain(mu <- 9, with(list(mu = 5), replicate(9, mu + draw())))
  expect_as_plain(x <- 1, local({
    for (i in 1:9) x[i] <- draw()
    x
  }))
  expect_identical(anti_loop(sapply(NULL, rnorm)), list())
  expect_null(anti_loop(for (i in NULL) stop()))
})

test_that("purrr's loops return what they would", {
  skip_if_not_installed("purrr")
  skip_if_not_installed("dplyr")
  expect_as_plain(NULL, purrr::map(c(a = 1, b = 2), ~ .x + draw()))
  expect_as_plain(NULL, purrr::map_lgl(1:9, \(i, cut) draw() > cut, cut = 1))
  expect_as_plain(NULL, purrr::map2_dbl(1:9, 9:1, ~ .x * draw() + .y))
  expect_as_plain(NULL, purrr::imap_chr(c(a = 1), ~ paste(.y, draw())))
  expect_as_plain(NULL, purrr::pmap_dbl(cars, \(dist, speed) dist + draw()))
  expect_as_plain(NULL, purrr::walk(1:3, ~ print(draw())))
  expect_as_plain(x <- NULL, purrr::walk(1:9, ~ (x <<- c(x, draw()))))
  expect_as_plain(`%>%` <- purrr::`%>%`, {
    1:9 %>% purrr::map_dfr(~ data.frame(z = draw()), .id = "run") %>% head()
  })
  z <- anti_loop(purrr::map_dbl(1:640, ~ mean(rnorm(9))^2), seed = 1)
  expect_lt(vrf(z)$vrf, 0.2)
})

test_that("foreach's loops return what they would", {
  skip_if_not_installed("foreach")
  `%do%` <- foreach::`%do%`
  loops <- expression(
    foreach(i = 1:9, j = 9:1, .combine = rbind) %do% (z <- c(i, j, draw())),
    foreach(i = 1:9, .combine = "+", .final = sqrt) %dopar% (z <- draw()^2),
    foreach(i = 1:3) %:% foreach(j = 1:2, .combine = c) %do% (i + draw()),
    foreach(1:20, .errorhandling = "remove") %do% stopifnot(draw() > 0),
    times(9) %do% draw()
  )
  foreach::registerDoSEQ()
  withr::local_package("foreach")
  for (loop in loops) {
    ways <- both_ways(NULL, loop)
    expect_identical(ways$coupled, ways$plain)
  }
  z <- anti_loop(seed = 1, foreach(i = 1:640, .combine = c) %dopar% rnorm(1))
  expect_lt(vrf(z)$vrf, 0.1)
})

test_that("passes keep their law, and gain as replicates do", {
  x <- sin(1:20)
  slope <- covers <- numeric(2000)
  anti_loop(seed = 1, for (i in 1:2000) {
    y <- rnorm(20)
    slope[i] <- sum(x * y) / sqrt(sum(x^2))
    covers[i] <- abs(slope[i]) < 1
  })
  expect_law(slope, pnorm)
  table <- anti_summary(data.frame(square = slope^2, covers))
  expect_within(table$mean, c(1, 2 * pnorm(1) - 1), table$mcse)
  expect_lt(max(table$vrf), 0.1)
})

test_that("one pass has its law, whatever the others have left", {
  z <- vapply(1:300, function(seed) {
    out <- NULL
    anti_loop(k = 6, seed = seed, for (i in 1:6) {
      y <- rnorm(12)
      out[i] <- sum(y^2)
    })
    out[6]
  }, 0)
  expect_law(z, pchisq, 12)
})

test_that("each inner loop of a grid is a study, and a seed repeats it", {
  study <- function(seed) {
    means <- matrix(NA, 640, 2)
    for (size in 1:2) {
      anti_loop(seed = seed, for (i in 1:640) {
        means[i, size] <- mean(rexp(10 * size))
      })
    }
    means
  }
  withr::local_seed(1)
  means <- study(NULL)
  expect_lt(max(anti_summary(means)$vrf), 0.3)
  expect_lt(abs(cor(means)[1, 2]), 0.15)
  expect_identical(study(3), study(3))
  expect_message(anti_loop(for (n in 1:3) for (i in 1:9) rnorm(n)), "inner")
})

test_that("a loop that ends early, or has no known length, is refused", {
  x <- NULL
  expect_refusal(anti_loop(for (i in 1:50) {
    x[i] <- rnorm(1)
    if (i == 20) break
  }), "Pass 20", "`break`")
  expect_length(x, 20)
  leaves <- function() anti_loop(for (i in 1:9) if (runif(1) < 2) return(i))
  expect_refusal(leaves(), "`return()`")
  expect_as_plain(NULL, for (i in 1:30) repeat if (draw() > 0) break)
  expect_refusal(anti_loop(while (TRUE) rnorm(1)), "`while`", "`tolerance`")
  expect_refusal(anti_loop(repeat sapply(1:3, rnorm)), "`repeat`")
  expect_refusal(anti_loop(rnorm(9)), "`for` loop")
  expect_refusal(anti_loop(c(sapply(1, rnorm), lapply(1, rnorm))), "2 loops")
  expect_refusals(anti_loop, list(expr = quote(sapply(1:3, rnorm))), list(
    k = 1, coupling = "sorted", seed = 0.5, ignore_set_seed = NA
  ))
})

test_that("seeds and conditions act as in the plain loop", {
  x <- NULL
  seeded <- quote(for (i in 1:200) {
    set.seed(i)
    x[i] <- rnorm(1)
  })
  expect_message(eval(call("anti_loop", seeded)), "ignore_set_seed")
  expect_identical(x[7], withr::with_seed(7, rnorm(1)))
  eval(call("anti_loop", seeded, ignore_set_seed = TRUE, seed = 1))
  expect_lt(vrf(x)$vrf, 0.5)
  warned <- 0
  withCallingHandlers(
    anti_loop(for (i in 1:50) x[i] <- log(rnorm(1)), seed = 1),
    warning = function(w) {
      warned <<- max(warned) + 1
      invokeRestart("muffleWarning")
    }
  )
  expect_equal(warned, sum(is.nan(x)))
})

test_that("loops that return values give the same on workers", {
  study <- function() {
    scale <- 3
    anti_loop(seed = 1, sapply(1:150, function(i) i + scale * rnorm(9)))
  }
  counting <- function(when) {
    count <- 0
    anti_loop(lapply(1:40, function(i) {
      if (i >= when) count <<- count + 1
      c(rnorm(1), Sys.getpid())
    }))
    count
  }
  environment(study) <- environment(counting) <- asNamespace("antithetic")
  alone <- study()
  local_cluster()
  expect_identical(study(), alone)
  where <- as_script(anti_loop(sapply(1:9, \(i) c(rnorm(1), Sys.getpid()))))
  expect_false(any(where[2, -(1:2)] == Sys.getpid()))
  expect_message(expect_identical(counting(1), 40), "this process")
  expect_warning(counting(30), "`count`")
  assign("helper", function() rnorm(1), globalenv())
  withr::defer(rm("helper", envir = globalenv()))
  passed <- quote(sapply(1:9, function(i, draw) draw(), function() helper()))
  expect_length(eval(as.call(list(anti_loop, passed)), globalenv()), 9)
})
