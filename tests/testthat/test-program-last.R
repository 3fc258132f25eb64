test_that("finished replicates outlast an error, and any can be run again", {
  x <- sin(1:20)
  one <- function(limit) {
    y <- rnorm(20, x) + rbinom(20, 1, 0.3)
    if (sum(x * y) == limit) stop("too large")
    c(sum(x * y), rgamma(1, 2))
  }
  limit <- Inf
  whole <- plain_replicates(anti_replicate(1500, one(limit), seed = 1))
  for (i in c(1:3, 90, 300, 1500)) expect_identical(anti_rerun(i), whole[, i])
  expect_refusal(anti_finished(), "ran to its end")

  failing <- 1234
  limit <- whole[1, failing]
  expect_refusal(anti_replicate(1500, one(limit), seed = 1), "too large")
  study <- anti_last()
  done <- anti_finished()
  expect_identical(plain_replicates(done), whole[, seq_len(failing - 1)])
  expect_lt(anti_summary(done)$vrf[1], 0.2)
  expect_output(print(study), "finished replicates")

  anti_replicate(9, rnorm(1))
  expect_error(anti_rerun(failing, study), "too large")
  limit <- Inf
  expect_identical(anti_rerun(failing, study), whole[, failing])
  expect_refusal(anti_rerun(10), "`replicate`")
  expect_refusal(anti_rerun(1, whole), "`study`")
})

test_that("an interrupt keeps them too", {
  skip_on_os("windows")
  caught <- tryCatch(interrupt = function(e) "stopped", {
    anti_loop(seed = 1, lapply(1:100, function(i) {
      if (i == 40) {
        tools::pskill(Sys.getpid(), tools::SIGINT)
        Sys.sleep(5)
      }
      rnorm(1)
    }))
  })
  expect_identical(caught, "stopped")
  expect_length(anti_finished(), 39)
  expect_identical(anti_rerun(39), anti_finished()[[39]])
})

test_that("values that cannot be put together are kept", {
  expect_error(anti_loop(vapply(1:30, function(i) rnorm(1 + (i == 3)), 0)))
  expect_identical(lengths(anti_finished())[2:3], 1:2)
})

test_that("a pass of a `for` loop is run again, and changes nothing", {
  design <- cos(1:12)
  means <- NULL
  expect_refusal(anti_loop(seed = 1, for (i in 1:300) {
    y <- rnorm(12) * design
    if (i == 250) stop("late")
    means <- c(means, mean(y))
  }), "250", "late")
  expect_length(means, 249)
  expect_refusal(anti_finished(), "your loop")
  again <- anti_rerun(200)
  expect_identical(mean(again$y), means[200])
  expect_length(means, 249)
})

test_that("a call of anti_each() is run again", {
  draw <- anti_each(function(n) rexp(n), 100)
  x <- replicate(80, draw(10))
  expect_identical(anti_rerun(70), x[, 70])

  z <- c(scale(1:10))
  draw <- anti_each(function(i, z, ...) c(i, ..., z + rnorm(10)), 100)
  x <- sapply(1:80, function(i) draw(i, z, -2 * i))
  for (i in c(1, 2, 70, 80)) expect_identical(anti_rerun(i), x[, i])
})

test_that("what workers have returned outlasts their error", {
  local_cluster()
  expect_error(as_script(anti_loop(lapply(1:2000, function(i) {
    if (i == 1500) stop("afar") else rnorm(1)
  }))), "afar")
  expect_gt(length(anti_finished()), 400)
})
