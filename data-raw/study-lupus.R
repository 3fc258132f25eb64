# Figure 6 of Craiu and Meng (2005), and the same under marginal augmentation.
mle <- suppressWarnings(glm(disease ~ igg + iga, binomial("probit"), lupus))
away <- c(1, -1, -1) * sqrt(diag(vcov(mle)))
starts <- list(
  "MLE" = coef(mle), "2 SD" = coef(mle) + 2 * away,
  "4 SD" = coef(mle) + 4 * away
)

estimate <- function(fit) {
  b0 <- fit[[1]]
  eta <- b0 - 0.5 * fit$igg + 1.5 * fit$iga
  c(
    "E b0" = mean(b0), "E b1" = mean(fit$igg), "Var b0" = var(b0),
    "Var b1" = var(fit$igg), "E LD50" = mean(-b0 / fit$igg),
    "E Q" = mean(pnorm(eta) / pnorm(-eta))
  )
}
# By quadrature. That of LD50 is over b1 > 0.1.
truth <- c(-3.018193, 6.913209, 2.926679, 10.50541, 0.42707, 1.116457)

sampler <- function(init, augmentation) {
  function(k, iter, coupling) {
    suppressWarnings(anti_probit(
      disease ~ igg + iga, lupus,
      augmentation = augmentation, k = k, iter = iter, warmup = 0, init = init,
      coupling = coupling
    ))
  }
}
two_steps <- anti_coupling("ilhs", 2)

publish(rows_of(names(starts), function(start) {
  study <- vrf_study(
    sampler(starts[[start]], "standard"), estimate,
    k = c(2:6, 10, 15), coupling = two_steps, draws = 9000, replicates = 1000,
    truth = truth, seed = 1
  )
  cbind(start, study[grep("^(estimand|k|rel_.*|se_[bsr].*)$", names(study))])
}), "lupus")

publish(rows_of(c("standard", "marginal"), function(augmentation) {
  rmse <- function(coupling) {
    run <- sampler(starts$MLE, augmentation)
    sqrt(mean((replicate(1000, mean(run(6, 1500, coupling)$igg)) - truth[2])^2))
  }
  data.frame(
    augmentation, independent = rmse("independent"), coupled = rmse(two_steps)
  )
}), "lupus-rmse")
