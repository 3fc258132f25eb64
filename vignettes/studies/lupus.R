mle <- suppressWarnings(glm(disease ~ igg + iga, binomial("probit"), lupus))
inward <- c(1, -1, -1) * sqrt(diag(vcov(mle)))
distances <- c("MLE" = 0, "2 SE inward" = 2, "4 SE outward" = -4)
starts <- lapply(distances, function(distance) coef(mle) + distance * inward)

sampler <- function(init, augmentation = "standard") {
  function(k, iter, coupling) {
    anti_probit(
      disease ~ igg + iga, lupus,
      augmentation = augmentation, k = k, iter = iter, warmup = 0, init = init,
      coupling = coupling
    )
  }
}
estimate <- function(fit) {
  b0 <- fit[[1]]
  eta <- b0 - 0.5 * fit$igg + 1.5 * fit$iga
  c(
    "E b0" = mean(b0), "E b1" = mean(fit$igg), "Var b0" = var(b0),
    "Var b1" = var(fit$igg), "E LD50" = mean(-b0 / fit$igg),
    "E Q" = mean(pnorm(eta) / pnorm(-eta))
  )
}
truth <- c(-3.018193, 6.913209, 2.926679, 10.50541, 0.42707, 1.116457)

studies <- lapply(starts, function(start) {
  vrf_study(
    sampler(start), estimate,
    k = c(2:6, 10, 15), coupling = anti_coupling("ilhs", steps = 2),
    draws = 9000, replicates = 1000, truth = truth, seed = 1
  )
})
