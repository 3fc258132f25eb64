# Every test has a fixed seed. Statistical ones allow 4 standard errors.

expect_within <- function(estimate, exact, se, z = 4) {
  scores <- abs(estimate - exact) / se
  expect(
    length(scores) > 0 && all(scores < z),
    paste0(
      "Estimates ", toString(signif(estimate, 6)), " are ",
      toString(round(scores, 1)), " errors from ", toString(signif(exact, 6))
    )
  )
}

expect_means <- function(draws, exact) {
  table <- anti_summary(draws, NULL, variables = names(exact))
  expect_within(table$mean, exact, table$mcse)
}

expect_moments <- function(draws, exact) {
  table <- anti_summary(draws, NULL, "all")
  expect_within(table$mean, exact$mean, table$mcse)
  expect_within(table$sd, exact$sd, table$mcse_sd)
}

expect_law <- function(x, cdf, ...) {
  expect_gt(stats::ks.test(c(x), cdf, ...)$p.value, 1e-4)
}

# The p-value of draws from 1, ..., length(weights).
count_test <- function(cells, weights) {
  expected <- length(cells) * weights / sum(weights)
  counts <- tabulate(cells, length(weights))
  rare <- expected < 5
  pooled <- function(x) c(x[!rare], if (any(rare)) sum(x[rare]))
  statistic <- sum((pooled(counts) - pooled(expected))^2 / pooled(expected))
  stats::pchisq(statistic, length(pooled(counts)) - 1, lower.tail = FALSE)
}

expect_refusal <- function(code, ...) {
  error <- expect_error(code, class = "antithetic_error")
  for (part in c(...)) expect_match(conditionMessage(error), part, fixed = TRUE)
}

# Each of `bad` in turn replaces the argument of its name.
expect_refusals <- function(f, good, bad) {
  for (i in seq_along(bad)) {
    arguments <- good
    arguments[names(bad)[i]] <- bad[i]
    expect_refusal(do.call(f, arguments), paste0("`", names(bad)[i]))
  }
}

expect_same_draws <- function(a, b, tolerance = 1e-8) {
  expect_equal(
    unname(as.matrix(a)), unname(as.matrix(b)), tolerance = tolerance
  )
}

# For runs that are short on purpose.
short <- function(code) {
  slow(suppressWarnings(code, classes = "antithetic_short_run"))
}

# For data on which the probit's Gibbs sampler is known to mix slowly.
slow <- function(code) {
  suppressMessages(code, classes = "antithetic_slow_mixing")
}

on_path <- function(path, code) {
  withr::with_options(list(antithetic.simd = path), code)
}

stateless_couplings <- coupling_methods[is.na(coupling_limits)]

# Child processes need the package installed, which pkgload does not do.
skip_if_not_built <- function() {
  skip_if_not(nzchar(system.file("Meta", package = "antithetic")))
}

in_new_process <- function(f, ...) {
  skip_if_not_built()
  callr::r(f, list(...))
}
