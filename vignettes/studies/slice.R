study <- vrf_study(
  function(k, iter, coupling) {
    anti_mcmc(model_slice(), k, iter, warmup = 20, coupling = coupling)
  },
  function(draws) {
    x <- draws$x
    c(
      "x" = mean(x), "x^2" = mean(x^2), "x <= 1" = mean(x <= 1),
      "sin 5x" = mean(sin(5 * x)), "2x / (1 + x^2)" = mean(2 * x / (1 + x^2)),
      "x (1 - 5x)" = mean(x * (1 - 5 * x))
    )
  },
  k = c(2, 3, 4, 6, 10, 15), coupling = c("displacement", "lhs", "ilhs"),
  draws = 5000, replicates = 5000, seed = 1
)
