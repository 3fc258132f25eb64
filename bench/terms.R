# Default fits with a smooth, beside mgcv's, and with a phylogeny.

smooth_data <- mgcv::gamSim(1, n = 10000, verbose = FALSE)
smooth_data$yes <- stats::rbinom(10000, 1, stats::plogis(smooth_data$f / 2 - 4))
smooth_data$count <- stats::rpois(10000, exp(smooth_data$f / 6))

smooth_model <- function(formula, family) {
  times <- race(
    ours = function() anti_glm(formula, family, smooth_data),
    theirs = function() {
      mgcv::gam(formula, family, smooth_data, method = "REML")
    },
    rounds = 3
  )
  data.frame(model = deparse1(formula), family, t(times))
}

publish(rbind(
  smooth_model(y ~ s(x2), "gaussian"), smooth_model(yes ~ s(x2), "binomial"),
  smooth_model(y ~ s(x0) + s(x1) + s(x2) + s(x3), "gaussian"),
  smooth_model(count ~ s(x0) + s(x1) + s(x2) + s(x3), "poisson"),
  smooth_model(y ~ t2(x1, x2), "gaussian")
), "smooths")

# The correlations on a random tree in which each lineage splits at the same
# rate.
tree_correlations <- function(n) {
  clades <- as.list(seq_len(n))
  apart <- matrix(0, n, n, dimnames = list(seq_len(n), seq_len(n)))
  time <- 0
  while (length(clades) > 1) {
    time <- time + stats::rexp(1, length(clades))
    pair <- sample(length(clades), 2)
    apart[clades[[pair[1]]], clades[[pair[2]]]] <- time
    clades <- c(clades[-pair], list(unlist(clades[pair])))
  }
  1 - (apart + t(apart)) / time
}

phylogeny <- function(n, family, repeats = 1, own_effect = FALSE) {
  tree <- tree_correlations(n)
  species <- rep(seq_len(n), 1 + stats::rpois(n, repeats - 1))
  data <- data.frame(species, own = species, x = stats::rnorm(length(species)))
  eta <- data$x / 2 + (c(stats::rnorm(n) %*% chol(tree)) +
    own_effect * stats::rnorm(n, 0, 0.3))[species]
  data$y <- switch(family,
    gaussian = stats::rnorm(length(eta), eta, 0.5),
    bernoulli = stats::rbinom(length(eta), 1, stats::plogis(eta)),
    poisson = stats::rpois(length(eta), exp(1 + eta))
  )
  formula <- y ~ x + (1 | gr(species, cov = A))
  if (own_effect) formula <- stats::update(formula, ~ . + (1 | own))
  time <- race(rounds = if (n > 1000) 1 else 3, function() {
    anti_brm(formula, data, family, data2 = list(A = tree))
  })
  data.frame(species = n, rows = nrow(data), family, own_effect, seconds = time)
}

hushed(anti_brm(dist ~ speed, cars)) # loads what it needs
publish(rbind(
  phylogeny(500, "gaussian"), phylogeny(500, "bernoulli"),
  phylogeny(500, "gaussian", 3, TRUE), phylogeny(500, "poisson", 1, TRUE),
  phylogeny(2000, "gaussian")
), "phylogenies")
