# Draws the README's picture from the sampler in its first example. Run it from
# the package's root, with the package installed.
library(antithetic)

gibbs <- function(y, sweeps) {
  mu <- sigma <- rep(1, sweeps)
  for (i in 2:sweeps) {
    mu[i] <- rnorm(1, mean(y), sigma[i - 1] / sqrt(length(y)))
    sigma[i] <- 1 / sqrt(rgamma(1, length(y) / 2, sum((y - mu[i])^2) / 2))
  }
  cbind(mu, sigma)
}

panel <- function(coupling, title) {
  draws <- anti_run(
    gibbs(precip, 140), warmup = 100, coupling = coupling, seed = 1
  )
  chains <- matrix(draws$mu, ncol = 8)
  matplot(
    chains,
    type = "l", lty = 1, col = "#9CC7E4", ylim = c(29.5, 41.5), las = 1,
    xlab = "Sweep", ylab = "mu", main = title, font.main = 1, bty = "l"
  )
  lines(rowMeans(chains), lwd = 2.5)
  legend(
    "top", c("Each chain", "Their mean"),
    col = c("#9CC7E4", "black"), lwd = c(1, 2.5), bty = "n", horiz = TRUE
  )
}

path <- file.path("man", "figures", "coupling.png")
png(path, width = 7.5, height = 2.6, units = "in", res = 120, pointsize = 10)
par(mfrow = c(1, 2), mar = c(3.2, 3.4, 1.8, 0.8), mgp = c(2.1, 0.7, 0))
panel("independent", "Eight independent chains")
panel("ilhs", "Eight coupled chains")
invisible(dev.off())
