share_covered <- function(table, exact, estimate = "mean", error = "mcse") {
  mean(abs(table[[estimate]] - exact) < 1.96 * table[[error]])
}

expect_covers <- function(table, ...) {
  expect_within(
    share_covered(table, ...), 0.95, sqrt(0.95 * 0.05 / nrow(table))
  )
}

# The sizes of the groups that version 0.3.0 made.
old_sizes <- function(n) {
  groups <- ceiling(n / max(n %/% 32, 2))
  n %/% groups + (seq_len(groups) <= n %% groups)
}

test_that("errors come from the groups' totals", {
  x <- anti_replicate(650, c(a = rnorm(1), b = sin(1e4 * runif(1))), seed = 1)
  plain <- plain_replicates(x)
  group <- rep(1:17, c(20, rep(c(40, 38), c(11, 5))))
  spread <- sqrt(17 * var(c(rowsum(plain[2, ] - mean(plain[2, ]), group))))
  table <- anti_summary(x)
  expect_equal(table$mcse[2], qt(0.975, 16) / 1.96 * spread / 650)
  expect_equal(vrf(x)$vrf[2], spread^2 / 650 / table$sd[2]^2)
  expect_equal(table$q97.5, unname(apply(plain, 1, quantile, 0.975)))
  expect_identical(anti_summary(x, variables = "b")$variable, "b")
  expect_output(print(table), "variable +mean +mcse")
  expect_warning(anti_summary(anti_replicate(9, rnorm(1), k = 3)), "3 groups")
})

test_that("each group is a union of those that version 0.3.0 made", {
  for (n in c(1:200, 999, 2000, 12345, 1.5e6, 1e8)) {
    sizes <- group_sizes(replicate_design(n))
    expect_identical(sum(sizes), n)
    if (n <= 2^21) expect_true(all(cumsum(sizes) %in% cumsum(old_sizes(n))))
    expect_lte(max(sizes), limits$k)
  }
})

test_that("a plain vector with the groups of 0.3.0 has valid errors", {
  withr::local_seed(1)
  hypercubes <- function() {
    unlist(lapply(old_sizes(650), function(k) (sample(k) - runif(k)) / k))
  }
  table <- do.call(rbind, replicate(300, simplify = FALSE, {
    anti_summary(hypercubes() * qexp(hypercubes()), NULL)
  }))
  expect_covers(table, 0.5)
  expect_lt(mean(table$vrf), 0.25)
})

test_that("stated errors cover exact means, sds and quantiles", {
  # Each row is a study of its own, since their uniforms are independent.
  z <- anti_replicate(640, rnorm(400) + rnorm(400), coupling = "lhs", seed = 1)
  table <- anti_summary(z / sqrt(2), 0.9, "all")
  expect_covers(table, 0)
  expect_covers(table, 1, "sd", "mcse_sd")
  expect_covers(table, qnorm(0.9), "q90", "mcse_q90")
  expect_covers(anti_summary(z > sqrt(2), NULL), pnorm(-1))
})

test_that("groups that agree by accident do not give a small error", {
  u <- anti_replicate(2000, runif(400), coupling = "lhs", seed = 1)
  # Nearly every group has the same count below this cut.
  jump <- anti_summary(100 * (u < 0.0497), NULL)
  expect_gt(share_covered(jump, 4.97), 0.92)
  skewed <- anti_summary(exp(qnorm(u)), NULL)
  expect_gt(share_covered(skewed, exp(0.5)), 0.91)
})

test_that("a jump under noise shows in the groups of the default coupling", {
  table <- do.call(rbind, lapply(1:100, function(seed) {
    x <- anti_replicate(640, 10 * (runif(1) < 0.1015) + rnorm(1), seed = seed)
    anti_summary(x, NULL)
  }))
  expect_covers(table, 1.015)
})

test_that("a slow chain and sorted replicates are refused", {
  withr::local_seed(1)
  chain <- function(rho) c(stats::filter(rnorm(2000), rho, "recursive"))
  x <- anti_replicate(2000, rnorm(1))
  for (bad in list(chain(0.998), sort(x), sort(x > 1))) {
    expect_refusal(anti_summary(bad), "sorted", "Markov chain")
    expect_refusal(vrf(bad), "Markov chain")
  }
  # The groups of a fast chain are batches, which give its error.
  expect_lt(abs(log(anti_summary(chain(0.5))$mcse * sqrt(2000) / 2)), 0.6)
  slow <- chain(0.998)
  as_told <- data.frame(slow, .group = 1, .chain = 1, .iteration = 1:2000)
  expect_warning(anti_summary(as_told), class = "antithetic_short_run")
})

test_that("a matrix from sapply() is not taken for coupled variates", {
  values <- anti_replicate(640, list(rnorm(2)), seed = 1)
  expect_refusal(vrf(sapply(values, identity)), "`sapply()`", "`x[1, ]`")
  expect_lt(vrf(sapply(values, identity)[1, ])$vrf, 0.1)
})

test_that("unequal groups have fewer degrees of freedom", {
  withr::local_seed(1)
  sizes <- rep(c(10, 200), c(16, 4))
  y <- rnorm(960)
  totals <- rowsum(y - mean(y), rep(1:20, sizes))
  # 960^2 / sum(sizes^2) is 5.7.
  expect_equal(
    error_of_mean(y, sizes),
    qt(0.975, 5) / 1.96 * sqrt(sum(totals^2) * 6 / 5) / 960
  )
  table <- as.data.frame(t(replicate(1000, {
    y <- rnorm(960)
    c(mean = mean(y), mcse = error_of_mean(y, sizes))
  })))
  expect_covers(table, 0)
})

test_that("error_of_mean() is the summary's error", {
  y <- anti_replicate(650, rexp(1) * runif(1), seed = 1)
  sizes <- group_sizes(replicate_design(650))
  for (y in list(y, y > 1, replace(y, c(3, 100:180), NA), y / 0, y * NA)) {
    expect_identical(
      error_of_mean(y, sizes), anti_summary(y, na.rm = TRUE)$mcse
    )
  }
})

test_that("groups that agree on their failures do not give a small error", {
  u <- anti_replicate(1024, runif(400), coupling = "lhs", seed = 1)
  # Nearly every group has the same count above this cut.
  cut <- 56.04 / 64
  table <- anti_summary(replace(u, u > cut, NA), NULL, na.rm = TRUE)
  expect_gt(share_covered(table, cut / 2), 0.95)
  expect_true(all(table$mcse > 0.4 / 900))
})

test_that("filtered and shuffled replicates get errors that are too large", {
  withr::local_seed(1)
  z <- anti_replicate(640, rnorm(200), coupling = "lhs")
  right <- mean(anti_summary(z, NULL)$mcse)
  for (columns in list(sample(640), which(runif(640) < 0.8))) {
    table <- anti_summary(z[, columns], NULL, along = 2)
    expect_gt(share_covered(table, 0), 0.95)
    expect_gt(mean(table$mcse), 2 * right)
  }
})
