# Seconds to the accuracy of a default anti_probit() fit and its summary.
data <- regression_data()

publish(rows_of(names(data), function(name) {
  d <- data[[name]]
  peers <- list(
    MCMCprobit = mcmcpack(MCMCpack::MCMCprobit, d), bayesm = bayesm(d),
    rstanarm = rstanarm(stats::binomial("probit"), d)
  )
  # Long enough for a stable error, which on lupus takes very many draws.
  draws <- switch(name,
    lupus = c(2e6, 2e6, 5e4),
    simulated = c(1e4, 1e4, 2e3),
    c(1e5, 1e5, 2e4)
  )
  reference <- reference_values(d)
  ours <- repeated_fits(
    function() anti_probit(y ~ ., d), reference, replicates_for(d)
  )
  times <- rbind(
    antithetic = ours[["seconds"]],
    t(mapply(time_to_match, peers, draws, MoreArgs = list(ours, reference)))
  )
  data.frame(data = name, sampler = rownames(times), times)
}), "bench-peers")
