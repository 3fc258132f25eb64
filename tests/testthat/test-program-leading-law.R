# The leading directions must leave the law of a whole replicate as it was.
#
# Each test makes statistics that are uniform under that law. Some come from the
# sums that are led, and others from order statistics and products, which are
# not. The replicate returns them all, so the plan learns to lead what it can.

expect_uniform_rows <- function(code, n = 3000, seed = 1) {
  u <- eval(bquote(anti_replicate(.(n), .(substitute(code)), seed = .(seed))),
    parent.frame()
  )
  expect_gt(least_p_value(plain_replicates(rbind(u))), 1e-4)
}

# The least p-value of the rows, with Bonferroni's correction. Coupling only
# makes the tests conservative. `pairs` adds the differences of adjacent rows
# modulo 1, which are uniform if the rows are independent.
least_p_value <- function(u, pairs = FALSE) {
  if (pairs) u <- rbind(u, (u[-1, ] - u[-nrow(u), ]) %% 1)
  nrow(u) * min(apply(u, 1, function(x) stats::ks.test(x, punif)$p.value))
}

# Independent uniforms, if z is a sample of standard normals.
parts_of <- function(z, x = seq_along(z)) {
  n <- length(z)
  fit <- stats::.lm.fit(cbind(1, x), z)
  rest <- sum(fit$residuals^2)
  c(
    pnorm(sum(z) / sqrt(n)),
    pnorm(sum((x - mean(x)) * z) / sqrt(sum((x - mean(x))^2))),
    pchisq(rest, n - 2)
  )
}

# Uniforms too, but not independent of each other.
checks_of <- function(z, x = seq_along(z)) {
  n <- length(z)
  c(
    parts_of(z, x), pnorm(max(z))^n, pnorm(z[1]),
    pnorm((z[2] - z[n]) / sqrt(2)),
    pbeta(pnorm(sort(z)[n %/% 2]), n %/% 2, n + 1 - n %/% 2),
    pnorm(sum(z[c(TRUE, FALSE)] * z[c(FALSE, TRUE)]) /
      sqrt(sum(z[c(TRUE, FALSE)]^2)))
  )
}

# A uniform from a count, by spreading it over its step of the cdf.
spread_count <- function(x, cdf, ...) {
  stats::runif(1, cdf(x - 1, ...), cdf(x, ...))
}

test_that("the parts of a call, and of two calls, are independent", {
  u <- anti_replicate(4000, seed = 1, {
    x <- rnorm(12)
    y <- rnorm(12, 2 * x)
    c(parts_of(x), parts_of(y - 2 * x, x))
  })
  expect_gt(least_p_value(plain_replicates(u), pairs = TRUE), 1e-4)
  expect_lt(max(vrf(u)$vrf), 0.2)
  scores <- qnorm(t(u))
  expect_lt(max(abs(cor(scores^2) - diag(6))), 4 / sqrt(4000))
})

test_that("normals keep their law, whatever shape the call has", {
  fixed <- sqrt(1:20)
  arms <- rep(1:3, c(6, 4, 10))
  expect_uniform_rows(checks_of(rnorm(8)))
  expect_uniform_rows(checks_of(rnorm(20, fixed) - fixed, fixed))
  expect_uniform_rows(checks_of(rnorm(20, 0, fixed) / fixed, 1 / fixed))
  expect_uniform_rows(checks_of(rnorm(20, 0, arms) / arms, arms))
  expect_uniform_rows(checks_of(c(rnorm(3), rnorm(1), rnorm(4))))
  expect_uniform_rows({
    z <- matrix(rnorm(30), 10, byrow = TRUE)
    c(checks_of(z[, 3], z[, 1]), checks_of(c(z)))
  })
  expect_uniform_rows({
    effects <- rnorm(8)
    noise <- rnorm(32)
    c(checks_of(effects), checks_of(noise, rep(effects, each = 4)))
  })
})

test_that("a remainder that is chosen for its shape keeps the law", {
  expect_uniform_rows({
    z <- rnorm(16)
    c(spread_count(sum(z > 0), pbinom, 16, 0.5), checks_of(z))
  })
  values <- anti_replicate(6000, seed = 1, {
    z <- rnorm(16)
    c(sum(z[-1] * z[-16]), sum(z^3))
  })
  expect_lt(max(vrf(values)$vrf), 0.6)
  table <- anti_summary(values^2, NULL)
  expect_within(table$mean, c(15, 16 * 15), table$mcse)
})

test_that("loops keep their law, also when their length is random", {
  expect_uniform_rows({
    x <- y <- numeric(20)
    for (i in 1:20) {
      x[i] <- rnorm(1)
      y[i] <- rnorm(1, x[i])
    }
    c(checks_of(x), checks_of(y - x, x))
  })
  expect_uniform_rows({
    z <- numeric()
    size <- 2 * (4 + rgeom(1, 0.15))
    while (length(z) < size) z <- c(z, rnorm(2))
    checks_of(z)
  })
  expect_uniform_rows(checks_of(vapply(1:30, function(i) rnorm(1), 0)))
})

test_that("draws through R's generator keep their law", {
  fit <- lm(dist ~ speed, cars)
  expect_uniform_rows(n = 1500, {
    checks_of((simulate(fit)[[1]] - fitted(fit)) / sigma(fit), cars$speed)
  })
  expect_uniform_rows(spread_count(sum(rsignrank(16, 1)), pbinom, 16, 0.5))
})

test_that("other laws keep theirs, in long calls and in short ones", {
  rates <- rep(1:2, 8)
  expect_uniform_rows(checks_of(qnorm(runif(16))))
  expect_uniform_rows(checks_of(qnorm(pexp(rexp(16, rates), rates)), rates))
  expect_uniform_rows(checks_of(qnorm(pgamma(rgamma(16, 0.7), 0.7))))
  expect_uniform_rows(checks_of(qnorm(pt(rt(16, 3), 3))))
  expect_uniform_rows(checks_of(qnorm(
    c(pbeta(rbeta(4, 2, 0.6), 2, 0.6), pgamma(rgamma(4, 3), 3))
  )))
  expect_uniform_rows({
    counts <- rpois(20, 1:20 / 10)
    spread_count(sum(counts), ppois, 21)
  })
  expect_uniform_rows({
    cells <- rmultinom(10, 5, 1:3)
    spread_count(sum(cells[2, ]), pbinom, 50, 1 / 3)
  })
  expect_uniform_rows(pchisq(sum(rWishart(8, 3, diag(2))[2, 2, ]), 24))
})

# cell_of() puts the `draw` in one of a few hundred cells. The replicate also
# returns led(), for the plan to aim at.
expect_cells <- function(draw, cell_of, led, weights) {
  draw <- substitute(draw)
  values <- eval(bquote(anti_replicate(8000, seed = 1, {
    y <- .(draw)
    c(.(cell_of)(y), .(led)(y))
  })), parent.frame())
  expect_gt(count_test(values[1, ], weights), 1e-4)
  expect_lt(vrf(values[2, ])$vrf, 0.4)
}

test_that("every pattern of 0/1 outcomes has its chance", {
  patterns <- as.matrix(expand.grid(rep(list(0:1), 8)))
  cell_of <- function(y) 1 + sum(y * 2^(0:7))
  for (p in list(rep(0.3, 8), rep(0.8, 8), c(0, 1:6 / 8, 1))) {
    chances <- apply(patterns, 1, function(y) prod(dbinom(y, 1, p)))
    expect_cells(
      rbinom(8, 1, p), cell_of, function(y) sum(y * 1:8), chances + 1e-12
    )
  }
})

test_that("steered 0/1 outcomes have the exact moments of their sums", {
  x <- sin(1:40)
  for (p in list(rep(0.1, 40), plogis(3 * x))) {
    sums <- anti_replicate(4000, seed = 1, {
      y <- rbinom(40, 1, p) - p
      c(sum(y), sum(x * y), sum(x^2 * y))
    })
    weights <- rbind(1, x, x^2)
    cumulants <- list(p * (1 - p), p * (1 - p) * (1 - 2 * p))
    for (power in 2:3) {
      table <- anti_summary(sums^power, NULL)
      exact <- c(weights^power %*% cumulants[[power - 1]])
      expect_within(table$mean, exact, table$mcse)
    }
  }
})

test_that("every sample has its chance", {
  labels <- rep(0:1, 5)
  subsets <- colSums(2^(utils::combn(10, 5) - 1))
  expect_cells(
    sample(labels), function(y) match(sum(y * 2^(0:9)), subsets),
    function(y) sum(y * 1:10), rep(1, 252)
  )
  cell_of <- function(y) 1 + sum(y * 2^(0:7))
  ones <- rowSums(expand.grid(rep(list(0:1), 8)))
  expect_cells(sample(0:1, 8, TRUE), cell_of, sum, rep(1, 256))
  expect_cells(sample(0:1, 8, TRUE, 1:2), cell_of, sum, 2^ones)
  cells <- as.matrix(expand.grid(rep(list(1:3), 5)))
  expect_cells(
    sample(3, 5, TRUE, 1:3), function(y) 1 + sum((y - 1) * 3^(0:4)), sum,
    apply(cells, 1, prod)
  )
  expect_uniform_rows({
    rows <- sample(50, replace = TRUE)
    slow <- cars$speed <= 12
    c(
      spread_count(sum(slow[rows]), pbinom, 50, mean(slow)),
      spread_count(sum(rows == 7), pbinom, 50, 1 / 50)
    )
  })
})

test_that("a run takes no direction from another run", {
  # A package's store is not put back between runs, so it can hold the last
  # run's draws. The sum of squares is returned as text, which no plan aims at.
  store <- structure(new.env(), name = "package:store")
  store$last <- 1:24
  finish <- function(z) {
    store$last <- z
    list(sum(z), format(sum(z^2), digits = 15))
  }
  p_value <- function(code) {
    values <- eval(bquote(anti_replicate(2000, .(code), k = 2, seed = 1)))
    stats::ks.test(as.double(values[2, ]), pchisq, 24)$p.value
  }
  expect_gt(p_value(quote(finish(evalq(rnorm(24), store)))), 1e-4)
  # The test can fail: this program copies the last run's draws to its frame.
  leaking <- quote({
    last <- store$last
    finish(rnorm(24))
  })
  expect_lt(p_value(leaking), 1e-8)
})
