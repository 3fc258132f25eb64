# A user's script, written for version 0.4.0. Never edit it to make it pass.

set.seed(1)
largest <- numeric(400)
anti_loop(for (i in 1:400) largest[i] <- max(stats::runif(3)))
looped <- anti_summary(largest)

wait <- anti_each(function(rate) stats::rexp(1, rate), 400, seed = 1)
waits <- anti_summary(vapply(rep(2, 400), wait, 0))

costs <- anti_vectorized(function(n) stats::rgamma(n, 3), 400, seed = 1)
ratio <- anti_summary(costs, statistic = function(x) mean(x^2) / mean(x))

results <- anti_replicate(320, seed = 1, {
  c(estimate = mean(stats::rnorm(25, 0.5)), se = 0.2)
})
again <- anti_rerun(7)
performance <- anti_performance(results, truth = 0.5)

stopped <- anti_replicate(1e5, stats::rnorm(1)^2, tolerance = 0.02, seed = 1)
