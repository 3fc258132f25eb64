# The sweep has tiles of rows, columns and chains, a faster route for the
# default coupling, and a slower one for the tails. These cases reach them all.
test_that("the sweep's sums are R's for any shape, in the centre and tails", {
  withr::local_seed(1)
  cases <- data.frame(
    rows = c(1024, 1000, 9, 97, 1024, 333, 41),
    p = c(1, 2, 3, 4, 5, 40, 7),
    k = c(8, 8, 5, 8, 13, 6, 2),
    spread = c(0.5, 3, 1, 10, 2, 1, 6)
  )
  for (case in split(cases, seq_len(nrow(cases)))) {
    x <- matrix(rnorm(case$rows * case$p), case$rows)
    y <- rbinom(case$rows, 1, 0.5)
    o <- rnorm(case$rows, sd = case$spread)
    beta <- matrix(rnorm(case$p * case$k, sd = 0.2), case$p)

    sign <- 2 * y - 1
    uniforms <- settings_for(case$k, "reflected", 1)
    u <- stream_at(uniforms, "update", 0, 1, case$rows)
    mass <- pnorm(sign * (x %*% beta + o), log.p = TRUE)
    e <- -sign * qnorm(log(u) + mass, log.p = TRUE)
    normals <- settings_for(case$k, "normal", 1)
    z <- feed_at(normals, "normal", 1, case$p + 1, TRUE)
    root <- chol(crossprod(x) + diag(case$p))
    expected <- beta + chol2inv(root) %*% (crossprod(x, e) - beta) +
      backsolve(root, z[seq_len(case$p), , drop = FALSE])

    for (path in cpp_simd_paths()) {
      fit <- on_path(path, short(anti_probit(
        y ~ 0 + x + offset(o),
        prior_sd = 1, k = case$k, iter = 1, warmup = 0, init = t(beta), seed = 1
      )))
      expect_lt(max(abs(as.matrix(fit) - t(expected))), 1e-10)
    }
  }
})
