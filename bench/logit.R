# Seconds to the accuracy of a default anti_logit() fit, and what the coupling
# gains for each gradient.
pima <- regression_data()$Pima.tr
peers <- list(
  MCMClogit = mcmcpack(MCMCpack::MCMClogit, pima),
  rstanarm = rstanarm("logit", pima)
)
publish(against_peers(anti_logit, pima, peers, c(5e5, 2e4)), "bench-logit")

measure <- function(coupling, ...) {
  fit <- anti_logit(y ~ ., pima, groups = 40, coupling = coupling, ...)
  tuning <- attr(fit, "tuning")
  table <- summary(fit)
  data.frame(
    coupling, t(colMeans(tuning[c("path_length", "step_size", "acceptance")])),
    vrf = max(table$vrf), yield = min(table$ess) / (8 * sum(tuning$gradients))
  )
}
coupled <- measure("normal")
path <- coupled$path_length
publish(rbind(coupled, rows_of(1:3, function(steps) {
  measure("independent", path_length = path, step_size = path / steps)
})), "bench-gradients")
