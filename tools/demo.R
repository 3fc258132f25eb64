# Installs the package, and runs a simulation and a sampler both plainly and
# coupled. Then it fits a mixed model. Run from the package's root.
source(file.path("tools", "setup.R"))
install_package()
library(antithetic)
set.seed(1)

# The plain draws below are independent, or almost so.
compare <- function(plain, coupled) {
  table <- data.frame(
    mean = c(mean(plain), coupled$mean),
    error = c(sd(plain) / sqrt(length(plain)), coupled$mcse),
    row.names = c("plain", "coupled")
  )
  print(round(table, 4))
}

cat("\nThe power of a t test, from 2,000 replicates:\n")
p_value <- function() t.test(rnorm(20), rnorm(20, 0.8))$p.value
compare(
  replicate(2000, p_value()) < 0.05,
  anti_summary(anti_replicate(2000, p_value()) < 0.05)
)

cat("\nThe mean rainfall of cities, from 8,000 draws of a Gibbs sampler:\n")
gibbs <- function(y, sweeps) {
  mu <- sigma <- rep(1, sweeps)
  for (i in 2:sweeps) {
    mu[i] <- rnorm(1, mean(y), sigma[i - 1] / sqrt(length(y)))
    sigma[i] <- 1 / sqrt(rgamma(1, length(y) / 2, sum((y - mu[i])^2) / 2))
  }
  mu
}
compare(
  gibbs(precip, 8100)[-(1:100)],
  summary(anti_run(gibbs(precip, 1100), warmup = 100))
)

cat("\nA Poisson mixed model of seizure counts:\n")
print(anti_glmer(y ~ lbase + trt + (1 | subject), MASS::epil, poisson))
