# Figure 2 of Craiu and Meng (2005), from 20 runs of 7,500 draws. Perfect draws
# form independent sets, so vrf() on all of them is far more precise than the
# spread of 20 estimates would be.
f0 <- dnorm(mixture$x, 3.2, sqrt(3.2))
f1 <- dnorm(mixture$x, 1.4, sqrt(1.4))

measure <- function(update, coupling, k) {
  model <- model_mixture(f0, f1, update)
  run <- function(coupling, groups = 1) {
    anti_cftp(model, k, 7500 %/% k, groups = groups, coupling = coupling)
  }
  draws <- run(coupling, 20)
  draws$`sin 5p` <- sin(5 * draws$p)
  table <- vrf(draws)
  times <- race(function() run(coupling), function() run("independent"))
  cost <- times[[1]] / times[[2]]
  data.frame(
    update, estimand = table$variable, coupling, k, vrf = table$vrf,
    se = table$se, cost, vrf_time = cost * table$vrf
  )
}

cases <- expand.grid(
  k = c(2, 3, 4, 6, 10, 15), coupling = c("displacement", "lhs", "ilhs"),
  update = c("exponential", "inverse"), stringsAsFactors = FALSE
)
publish(do.call(rbind, do.call(Map, c(measure, cases))), "mixture")
