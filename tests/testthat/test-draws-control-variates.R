draws <- withr::with_seed(1, log_gamma_draws(8))
expected <- summary(draws, mcse = "all")
plain <- summary(draws, mcse = "all", control_variates = FALSE)
estimates <- c("mean", "sd", "q2.5", "q50", "q97.5")
errors <- c("mcse", paste0("mcse_", estimates[-1]))

log_gamma_exact <- function(shape) {
  c(
    digamma(shape), sqrt(trigamma(shape)),
    log(qgamma(c(0.025, 0.5, 0.975), shape))
  )
}

test_that("a normal's means and sds are exact on every path", {
  withr::local_seed(1)
  root <- chol(matrix(c(4, 1, 0, 1, 1, 0.05, 0, 0.05, 0.01), 3))
  centre <- c(100, 0, -1)
  normal <- scored_draws(
    function(z) sweep(z %*% root, 2, centre, `+`),
    function(x) -sweep(x, 2, centre) %*% chol2inv(root), d = 3
  )
  normal$sum <- normal$`x[1]` + normal$`x[2]`
  sd <- sqrt(c(4, 1, 0.01, 7))
  for (path in cpp_simd_paths()) {
    table <- on_path(path, summary(normal))
    expect_equal(table$mean, c(centre, 100), tolerance = 1e-9)
    expect_equal(table$sd, sd, tolerance = 1e-9)
    expect_lt(max(abs(table$q97.5 - table$mean - 1.959964 * sd) / sd), 2e-3)
  }
})

test_that("the first terms give the cross-fitted regression of plain R", {
  withr::local_seed(1)
  # With a score this noisy, no further term lowers the error by a tenth.
  noisy <- scored_draws(identity, function(x) rnorm(length(x), 0, 0.3) - x, 1)
  sums <- function(x) rowSums(matrix(x, 500))
  y <- sums(noisy[[1]])
  s <- sums(attr(noisy, "scores")$gradient[[1]])
  slope <- function(rows) cov(y[rows], s[rows]) / var(s[rows])
  control <- s * rep(c(slope(251:500), slope(1:250)), each = 250)
  expect_equal(summary(noisy)$mean, sum(y - control) / 2000)
})

test_that("errors are honest and far smaller on a skewed density", {
  withr::local_seed(1)
  runs <- do.call(rbind, lapply(1:100, function(i) {
    plain_frame(summary(log_gamma_draws(8, n = 250), mcse = "all"))
  }))
  gaps <- sweep(as.matrix(runs[estimates]), 2, log_gamma_exact(8))
  covered <- colMeans(abs(gaps) < 1.96 * runs[errors])
  expect_true(all(covered > 0.88))
  plain_errors <- colMeans(plain[errors]) * sqrt(2)
  expect_true(all(sqrt(colMeans(gaps^2)) < plain_errors / 3))
})

test_that("they are never much worse, whatever the column", {
  withr::local_seed(1)
  x <- draws$`x[1]`
  more <- transform(
    draws,
    noise = rnorm(2000), rare = x > 2.7, whole = round(exp(x)), constant = 2,
    product = x * draws$`x[2]`, falling = -exp(x), heavy = 1 / (x - 2),
    missing = replace(x, 1, NA)
  )
  corrected <- summary(more, mcse = "all")
  averages <- summary(more, mcse = "all", control_variates = FALSE)
  expect_true(all(corrected$mcse <= averages$mcse, na.rm = TRUE))
  expect_true(all(corrected[errors] <= 1.5 * averages[errors], na.rm = TRUE))
  same <- c("vrf", "rhat")
  expect_identical(corrected[same], averages[same])
  expect_equal(corrected$ess, (corrected$sd / corrected$mcse)^2)

  row <- function(name) corrected[corrected$variable == name, ]
  expect_within(row("product")$mean, digamma(8)^2, row("product")$mcse)
  falling <- row("falling")
  expect_within(falling$q2.5, -qgamma(0.975, 8), falling$mcse_q2.5)
  expect_within(
    row("rare")$mean, pgamma(exp(2.7), 8, lower.tail = FALSE), row("rare")$mcse
  )
  expect_true(is_whole(row("whole")$q97.5))
  expect_identical(row("constant")$mean, 2)
  expect_identical(row("missing")$mean, NA_real_)
})

test_that("many parameters get a few terms each", {
  withr::local_seed(1)
  wide <- log_gamma_draws(30, d = 150, n = 250)
  expect_identical(estimate(read_draws(wide, "x[1]"))$degree, 0L)
  table <- summary(wide, mcse = "all")
  gaps <- sweep(as.matrix(table[estimates]), 2, log_gamma_exact(30))
  expect_gt(min(colMeans(abs(gaps) < 1.96 * table[errors])), 0.85)
  expect_lt(sqrt(mean(gaps[, "sd"]^2)), table$sd[1] / sqrt(2000) / 5)
})

test_that("estimates do not depend on the other variables or the rows' order", {
  withr::local_seed(1)
  same <- function(x, ...) {
    table <- summary(x, mcse = "all", ...)
    expect_equal(unlist(table[nrow(table), -1]), unlist(expected[2, -1]))
  }
  same(draws, variables = "x[2]")
  same(draws[sample(2000), -1])
  same(replace(draws, 1, 0))
  same(stats::setNames(draws, c("a", "b", index_columns)))
  doubled <- replace(draws, 1, 2 * draws[[1]])
  expect_equal(summary(doubled)$mean[1], 2 * expected$mean[1])
})

test_that("the scores follow dropped iterations and groups", {
  withr::local_seed(1)
  both <- log_gamma_draws(8, groups = 2)
  part <- subset(both, .group == 2 & .iteration > 100 & .iteration %% 2 == 0)
  table <- expect_silent(summary(part))
  expect_within(table$mean, digamma(8), table$mcse)
  expect_lt(max(table$mcse / plain$mcse), 0.1)
})

test_that("each fall-back gives plain averages, and says why", {
  falls_back <- function(x, reason) {
    expect_message(
      table <- short(summary(x)), reason,
      class = "antithetic_plain_averages"
    )
    expect_identical(table, short(summary(x, control_variates = FALSE)))
  }
  withr::local_seed(1)
  falls_back(scored_draws(abs, function(x) -x), "do not average to zero")
  falls_back(scored_draws(identity, function(x) -2 * x), "do not average")
  falls_back(draws[draws$.iteration <= 60, ], "too few draws")
  falls_back(within(draws, .iteration <- .iteration + 250L), "renumbered")
  falls_back(rbind(draws, within(draws, .group <- 2L)), "renumbered")
  attr(draws, "scores")$unsound <- "1 path diverged"
  falls_back(draws, "1 path diverged")
})

test_that("a CSV file gives plain averages", {
  file <- withr::local_tempfile(fileext = ".csv")
  write.csv(draws, file, row.names = FALSE)
  csv <- read.csv(file, check.names = FALSE)
  expect_equal(expect_silent(anti_summary(csv, mcse = "all")), plain)
})

test_that("a half-normal is unbiased, with an edge or with a bound", {
  half <- function(log_density, ...) {
    anti_hmc(
      log_density, function(x) -x, 1, ...,
      iter = 500, vectorized = TRUE, control_variates = TRUE, seed = 1
    )
  }
  edge <- suppressWarnings(half(function(x) ifelse(x > 0, -x^2 / 2, -Inf)))
  expect_message(table <- summary(edge), "left the support")
  expect_within(table$mean, sqrt(2 / pi), table$mcse)
  table <- suppressMessages(summary(half(function(x) -x^2 / 2, lower = 0)))
  expect_within(table$mean, sqrt(2 / pi), table$mcse)
})

test_that("the stopping rule judges the errors that summary() shows", {
  run <- function(control_variates) {
    anti_hmc(
      function(x) 8 * x - exp(x), function(x) 8 - exp(x), 2,
      vectorized = TRUE, control_variates = control_variates, tolerance = 0.04,
      seed = 1
    )
  }
  corrected <- run(TRUE)
  expect_lte(worst_error(corrected), 0.04)
  expect_gt(worst_error(corrected, control_variates = FALSE), 0.04)
  expect_gt(nrow(run(FALSE)), 2 * nrow(corrected))
})

test_that("a stray divergent path leaves the control variates on", {
  calls <- 0
  gradient <- function(x) if ((calls <<- calls + 1) == 1500) NaN * x else -x
  expect_warning(
    draws <- anti_hmc(
      function(x) -x^2 / 2, gradient, 0,
      vectorized = TRUE, control_variates = TRUE, step_size = 1, seed = 1
    ),
    class = "antithetic_divergence"
  )
  table <- expect_silent(summary(draws, NULL, "all"))
  plain <- summary(draws, NULL, "all", control_variates = FALSE)
  expect_lt(table$mcse_sd, plain$mcse_sd / 2)
})

test_that("errors allow for the bias of an edge that is seldom met", {
  mean <- -dnorm(3.3) / pnorm(3.3)
  for (seed in 1:10) {
    table <- suppressMessages(summary(mcse = "all", suppressWarnings(anti_hmc(
      function(x) ifelse(x < 3.3, -x^2 / 2, -Inf), `-`, 0,
      vectorized = TRUE, control_variates = TRUE, iter = 2000, seed = seed
    ))))
    expect_within(table$mean, mean, table$mcse)
    expect_within(table$sd, sqrt(1 + 3.3 * mean - mean^2), table$mcse_sd)
  }
})

test_that("the errors of a very skewed variable's mean cover", {
  withr::local_seed(1)
  tables <- replicate(300, simplify = FALSE, {
    summary(log_gamma_draws(1, d = 1, n = 250, k = 8), NULL)
  })
  expect_gte(coverage(tables, digamma(1)), 0.92)
})
