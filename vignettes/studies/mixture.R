f0 <- dnorm(mixture$x, 3.2, sqrt(3.2))
f1 <- dnorm(mixture$x, 1.4, sqrt(1.4))

factors <- function(update, coupling, k) {
  run <- function(coupling, ...) {
    model <- model_mixture(f0, f1, update)
    anti_cftp(model, k, 7500 %/% k, coupling = coupling, ...)
  }
  draws <- run(coupling, groups = 20, threads = 2, seed = k)
  draws$`sin 5p` <- sin(5 * draws$p)
  seconds <- function(coupling) system.time(run(coupling))[["elapsed"]]
  cost <- median(replicate(5, seconds(coupling) / seconds("independent")))
  data.frame(update, coupling, vrf(draws), cost)
}

cases <- expand.grid(
  k = c(2, 3, 4, 6, 10, 15), coupling = c("displacement", "lhs", "ilhs"),
  update = c("exponential", "inverse"), stringsAsFactors = FALSE
)
study <- do.call(rbind, Map(factors, cases$update, cases$coupling, cases$k))
