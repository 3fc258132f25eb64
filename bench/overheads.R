# What coupling, R callbacks and summary() cost.

# Runs this long leave the fixed cost of a call no room to flatter the ratio.
publish(rows_of(2:10, function(k) {
  run <- function(coupling) {
    function() anti_mcmc(model_slice(), k, 5e5 %/% k, coupling = coupling)
  }
  times <- race(
    run("independent"), run("lhs"), run("ilhs"), rounds = 11, repeats = 5
  )
  data.frame(k, lhs = times[2] / times[1], ilhs = times[3] / times[1])
}), "cost")

weight <- model_mixture(
  dnorm(mixture$x, 3.2, sqrt(3.2)), dnorm(mixture$x, 1.4, sqrt(1.4))
)
perfect <- function(coupling, iter = 200) {
  function() anti_cftp(weight, 10, iter, coupling = coupling)
}

ratio <- function(a, b, repeats = 1) {
  times <- race(a, b, rounds = 11, repeats = repeats)
  times[1] / times[2]
}

update <- function(x, u) u[, 1]^(1 / 3) * log(exp(x) - log1p(-u[, 2]))
bare_loop <- function() {
  x <- matrix(1, 8)
  kept <- matrix(0, 20000, 8)
  for (i in 1:20000) kept[i, ] <- x <- update(x, matrix(runif(16), 8))
  kept
}
driven <- function() {
  anti_mcmc(anti_model(update, 2, 1, vectorized = TRUE), 8, 20000, warmup = 0)
}

summary_share <- function(d) {
  draws <- hushed(anti_probit(y ~ ., d))
  ratio(
    function() hushed(summary(draws)), function() hushed(anti_probit(y ~ ., d)),
    repeats = 20
  )
}

data <- regression_data()
ratios <- c(
  "Time-fixed factor of the mixture's weight, k = 10" =
    vrf(perfect("ilhs", 10000)())$vrf *
    ratio(perfect("ilhs"), perfect("independent")),
  "A vectorised R model over the same update in a bare loop" =
    ratio(driven, bare_loop),
  "summary() over a default anti_probit(), Pima.tr" =
    summary_share(data$Pima.tr),
  "summary() over a default anti_probit(), lupus" = summary_share(data$lupus)
)
publish(data.frame(measure = names(ratios), ratio = ratios), "overheads")
