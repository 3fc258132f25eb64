x <- anti_replicate(640, seed = 1, {
  cost <- rexp(1) * runif(1)
  c(cost = cost, effect = 2 + sin(40 * cost) + rnorm(1, 0, 0.1))
})
plain <- plain_replicates(x)
frame <- as.data.frame(t(plain))
ratio <- function(rows) mean(rows$cost) / mean(rows$effect)

test_that("the mean as a statistic has the summary's error", {
  u <- anti_replicate(2000, runif(1), coupling = "lhs", seed = 1)
  for (y in list(x["effect", ], u < 0.0497, u < 0.002, exp(qnorm(u)))) {
    table <- anti_summary(y, statistic = mean)
    expect_named(table, c("variable", "mean", "mcse", "vrf"))
    usual <- anti_summary(y)
    expect_equal(table$mcse / usual$mcse, 1)
    expect_lt(abs(log(table$vrf / usual$vrf)), 0.5)
  }
})

test_that("a jump inside the statistic has a floor too", {
  p <- anti_replicate(1024, runif(1), coupling = "lhs", seed = 1)
  table <- anti_summary(p, statistic = function(p) mean(abs(p - 0.5) < 0.125))
  expect_equal(table$mcse, 1.75 / 1024)
})

test_that("halves of the groups raise the error of a median, not of a mean", {
  # Ties hide the median's error from any one group.
  tied <- withr::with_seed(1, rnorm(640))
  middle <- abs(rank(tied) - 320.5) < 9
  tied[middle] <- median(tied)
  expect_gt(anti_summary(tied, statistic = median)$mcse, 0.02)
  y <- frame$cost
  grouping <- grouping_of(rep(1:5, c(100, 140, 100, 200, 100)), 640)
  totals <- function(sets) t(sapply(sets, function(i) sum(y[i] - mean(y))))
  expect_equal(
    half_sample_squares(totals, grouping), sum(group_totals(y, grouping)^2)
  )
})

test_that("many small groups do not cost a call each", {
  pairs <- anti_replicate(4000, rnorm(1) + rexp(1), k = 2, seed = 1)
  calls <- 0
  table <- anti_summary(pairs, statistic = function(x) {
    calls <<- calls + 1
    mean(x)
  })
  expect_lt(calls, 1000)
  expect_lt(abs(log(table$mcse / anti_summary(pairs)$mcse)), 0.25)
})

test_that("a ratio has the error of the delta method, in any form", {
  table <- anti_summary(frame, statistic = ratio)
  expect_identical(table$mean, ratio(frame))
  linear <- (frame$cost - table$mean * frame$effect) / mean(frame$effect)
  expect_equal(table$mcse / anti_summary(linear)$mcse, 1, tolerance = 0.02)
  of_rows <- function(m) ratio(as.data.frame(m))
  expect_equal(anti_summary(t(plain), statistic = of_rows), table)
  expect_equal(anti_summary(x, statistic = function(m) of_rows(t(m))), table)
  of_list <- function(l) ratio(as.data.frame(do.call(rbind, l)))
  list <- lapply(1:640, function(i) plain[, i])
  expect_equal(anti_summary(list, statistic = of_list), table)
})

test_that("replicates need not be numbers, and values get names", {
  text <- ifelse(frame$cost > 1, "high", "low")
  expect_equal(
    anti_summary(text, statistic = function(x) mean(x == "high"))$mcse,
    anti_summary(frame$cost > 1)$mcse
  )
  ragged <- lapply(ceiling(3 * frame$cost), seq_len)
  mean_length <- function(x) mean(lengths(x))
  expect_gt(anti_summary(ragged, statistic = mean_length)$mcse, 0)
  table <- anti_summary(frame$cost, statistic = function(x) c(m = mean(x), 1))
  expect_identical(rownames(coef(table)), c("m", "statistic[2]"))
  expect_output(print(table), "variable +mean +mcse +vrf")
})

test_that("failures affect only the statistics that use them", {
  frame$effect[c(2, 90)] <- NA
  both <- function(rows) c(cost = mean(rows$cost), ratio = ratio(rows))
  expect_message(table <- anti_summary(frame, statistic = both), "2 of 640")
  expect_equal(table$mcse, c(anti_summary(frame$cost)$mcse, NA))
  table <- anti_summary(frame$effect, statistic = mean, na.rm = TRUE)
  usual <- anti_summary(frame$effect, na.rm = TRUE)
  expect_equal(table[c("mean", "mcse", "failed")], usual[c(2, 3, 10)])
  expect_message(table <- anti_summary(frame$effect, statistic = quantile))
  expect_identical(table$mean, rep(NA_real_, 5))
  cells <- rbind(cbind(frame, m = "a"), cbind(frame * NA, m = "b"))
  table <- anti_summary(cells, statistic = ratio, by = "m", na.rm = TRUE)
  expect_identical(table$failed, c(2L, 640L))
  expect_identical(table$mean, c(ratio(na.omit(frame)), NA))
})

test_that("a bad statistic is refused, and a warning comes once", {
  expect_refusals(anti_summary, list(frame$cost, statistic = mean), list(
    statistic = "mean", statistic = toString, statistic = identity,
    statistic = function(x) weighted.mean(x, frame$effect),
    probs = 0.5, mcse = "all"
  ))
  expect_length(capture_warnings(anti_summary(x, statistic = function(x) {
    warning("noise")
    mean(x)
  })), 1)
})
