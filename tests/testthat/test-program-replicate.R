test_that("the result has the form that replicate() gives", {
  values <- expression(
    1, c(a = 1), c(a = 1, b = 2), diag(2), "a", NULL, list(a = 1, b = "c"),
    data.frame(a = 1, b = 2), factor("a"), TRUE
  )
  for (value in values) {
    for (simplify in list("array", TRUE, FALSE)) {
      for (n in c(0, 1, 5)) {
        expect_identical(
          plain_replicates(eval(bquote(anti_replicate(n, .(value), simplify)))),
          eval(bquote(replicate(n, .(value), simplify)))
        )
      }
    }
  }
})

test_that("every group is a whole Latin hypercube, whatever n and k are", {
  withr::local_seed(1)
  for (trial in 1:25) {
    n <- sample(2:300, 1)
    k <- sample(2:80, 1)
    u <- anti_replicate(n, runif(2), k = k, coupling = "lhs")
    groups <- ceiling(n / k)
    sizes <- n %/% groups + (seq_len(groups) <= n %% groups)
    expect_lte(max(sizes), k)
    strata <- split(ceiling(u[2, ] * rep(sizes, sizes)), rep(1:groups, sizes))
    expect_values(unlist(lapply(strata, sort)), sequence(sizes))
  }
})

test_that("each coupling has uniform margins, and the engine's dependence", {
  for (coupling in stateless_couplings) {
    for (k in c(2, 3, 8, 21, 70)) {
      u <- anti_replicate(k, runif(4000), k = k, coupling = coupling, seed = k)
      u <- plain_replicates(u)
      expect_law(u[, k], punif)
      expect_independent(u[-1, 1], u[-4000, 1])
      engine <- anti_runif(4000, k, coupling, seed = 1)
      for (f in list(identity, function(u) abs(u - 0.3))) {
        spreads <- c(sd(rowSums(f(u))), sd(rowSums(f(engine))))
        # Sums that are constant differ only by rounding.
        expect_lt(abs(diff(log(spreads + 1e-9))), 0.08)
      }
    }
  }
})

test_that("any two runs take any two strata equally often", {
  for (k in c(5, 16, 17, 40)) {
    u <- anti_replicate(k, runif(30000), k = k, coupling = "lhs", seed = 1)
    for (pair in list(1:2, c(1, k), c(2, k - 1))) {
      strata <- floor(k * u[, pair])
      gaps <- (strata[, 1] - strata[, 2]) %% k
      # Only the gain rests on this, so a few per cent are allowed.
      expect_lt(sd(tabulate(gaps, k - 1)) / mean(tabulate(gaps, k - 1)), 0.15)
    }
  }
})

test_that("bad arguments are named", {
  expect_refusals(anti_replicate, list(n = 4, expr = quote(rnorm(1))), list(
    n = -1, n = 1.5, n = 1e12, n = NA, simplify = "yes", k = 1, k = 1e6,
    coupling = "sorted", seed = 0.5
  ))
  expect_refusal(anti_replicate(4), "`expr`")
})

test_that("a result past the limit is refused after the first replicate", {
  for (code in expression(rnorm(1e4), list(1, list(rnorm(1e4))))) {
    output <- capture.output(expect_refusal(
      eval(bquote(anti_replicate(1e6, c(cat("run\n"), .(code))))), "the limit"
    ))
    expect_length(output, 1)
  }
})
