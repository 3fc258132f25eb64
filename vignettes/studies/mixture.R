f0 <- dnorm(mixture$x, 3.2, sqrt(3.2))
f1 <- dnorm(mixture$x, 1.4, sqrt(1.4))
estimands <- list(
  "p" = function(p) p,
  "p^2" = function(p) p^2,
  "p <= 0.25" = function(p) p <= 0.25,
  "sin 5p" = function(p) sin(5 * p),
  "2p / (1 + p^2)" = function(p) 2 * p / (1 + p^2),
  "p (1 - 5p)" = function(p) p * (1 - 5 * p)
)
couplings <- c("displacement", "lhs", "ilhs")

# 7,500 draws, with a row for each set of k, and their processor time.
run <- function(coupling, model, k) {
  time <- system.time(p <- anti_cftp(model, k, 7500 / k, coupling = coupling)$p)
  list(p = matrix(p, ncol = k), seconds = time[["user.self"]])
}

factors <- function(update, k) {
  model <- model_mixture(f0, f1, update)
  runs <- replicate(8, sapply(c("independent", couplings), run, model, k))
  seconds <- function(coupling) unlist(runs["seconds", coupling, ])
  do.call(rbind, lapply(couplings, function(coupling) {
    p <- do.call(rbind, runs["p", coupling, ])
    table <- do.call(rbind, lapply(estimands, function(f) vrf(f(p))))
    cost <- median(seconds(coupling) / seconds("independent"))
    data.frame(update, coupling, estimand = names(estimands), table[-1], cost)
  }))
}

cases <- expand.grid(
  k = c(2, 3, 4, 6, 10, 15), update = c("exponential", "inverse"),
  stringsAsFactors = FALSE
)
study <- do.call(rbind, Map(factors, cases$update, cases$k))
