# Textbook samplers, unchanged, in anti_run(), anti_mcmc() and a plain R loop.

# Gaver and O'Muircheartaigh's pump failures.
pumps <- local({
  failures <- c(5, 1, 5, 14, 3, 19, 1, 1, 4, 22)
  times <- c(
    94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48
  )
  update <- function(state) {
    lambda <- rgamma(10, 1.802 + failures, state$beta + times)
    beta <- rgamma(1, 0.01 + 10 * 1.802, 1 + sum(lambda))
    list(lambda = lambda, beta = beta)
  }
  list(update = update, init = list(lambda = rep(1, 10), beta = 1))
})

# Yearly coal-mining disasters, with one change of rate after year m: the model
# of Carlin, Gelfand and Smith (1992), with gamma priors on the rates' rates.
coal <- local({
  y <- tabulate(floor(boot::coal$date) - 1850)
  n <- length(y)
  sums <- cumsum(y)
  update <- function(state) {
    m <- state$m
    early <- rgamma(1, 0.5 + sums[m], state$b1 + m)
    late <- rgamma(1, 0.5 + sums[n] - sums[m], state$b2 + n - m)
    b1 <- rgamma(1, 1.5, 1 + early)
    b2 <- rgamma(1, 1.5, 1 + late)
    log_weight <- (late - early) * (1:n) + sums * log(early / late)
    m <- sample(1:n, 1, prob = exp(log_weight - max(log_weight)))
    list(early = early, late = late, b1 = b1, b2 = b2, m = m)
  }
  init <- list(early = 1, late = 1, b1 = 1, b2 = 1, m = 56)
  list(update = update, init = init)
})

# Chick weights by feed, with normal group means, a flat prior on their centre
# and gamma priors on both precisions.
one_way <- local({
  y <- datasets::chickwts$weight
  feed <- as.integer(datasets::chickwts$feed)
  sizes <- tabulate(feed)
  totals <- c(rowsum(y, feed))
  update <- function(state) {
    v <- 1 / (sizes / state$sigma2 + 1 / state$tau2)
    centre <- v * (totals / state$sigma2 + state$mu / state$tau2)
    theta <- rnorm(6, centre, sqrt(v))
    mu <- rnorm(1, mean(theta), sqrt(state$tau2 / 6))
    tau2 <- 1 / rgamma(1, 1 + 6 / 2, 1000 + sum((theta - mu)^2) / 2)
    rate <- 1000 + sum((y - theta[feed])^2) / 2
    sigma2 <- 1 / rgamma(1, 1 + length(y) / 2, rate)
    list(theta = theta, mu = mu, tau2 = tau2, sigma2 = sigma2)
  }
  init <- list(theta = rep(250, 6), mu = 250, tau2 = 1000, sigma2 = 1000)
  list(update = update, init = init)
})

# Random-walk Metropolis for a logistic regression of a car's transmission on
# its weight, with a flat prior.
metropolis <- local({
  x <- cbind(1, scale(datasets::mtcars$wt))
  sign <- 2 * datasets::mtcars$am - 1
  log_posterior <- function(b) sum(plogis(sign * (x %*% b), log.p = TRUE))
  update <- function(state) {
    proposal <- state$b + rnorm(2, 0, c(1, 2.4))
    ratio <- log_posterior(proposal) - log_posterior(state$b)
    if (log(runif(1)) < ratio) list(b = proposal) else state
  }
  list(update = update, init = list(b = c(0, 0)))
})

plain_loop <- function(sampler, warmup, iter) {
  update <- sampler$update
  state <- sampler$init
  draws <- matrix(0, iter, length(unlist(state)))
  for (i in seq_len(warmup)) state <- update(state)
  for (i in seq_len(iter)) {
    state <- update(state)
    draws[i, ] <- unlist(state, use.names = FALSE)
  }
  draws
}

# Each design keeps 8,000 draws. The first two have the default k and coupling.
designs <- data.frame(
  via = c("anti_run", "anti_mcmc", "anti_run"), k = c(8, 8, 32),
  iter = c(1000, 1000, 250), warmup = c(250, 250, 25),
  coupling = c("ilhs", "ilhs", "reflected")
)

coupled_draws <- function(sampler, via, k, iter, warmup, coupling) {
  if (via == "anti_run") {
    return(anti_run(plain_loop(sampler, warmup, iter), k, coupling = coupling))
  }
  model <- anti_model(sampler$update, sampler$init)
  anti_mcmc(model, k, iter, warmup, coupling = coupling)
}

# One run of the loop, then four of each design, so that a slow spell of the
# machine hits them alike. Our time includes all set-up.
one_round <- function(sampler) {
  loop_time <- seconds(loop <- plain_loop(sampler, 250, 8000))
  ours <- replicate(4, do.call(mapply, c(designs, FUN = function(...) {
    time <- seconds(draws <- hushed(coupled_draws(sampler, ...)))
    c(time, colMeans(as.matrix(draws)))
  })))
  list(loop_time = loop_time, loop = loop, ours = ours)
}

compare <- function(sampler) {
  rounds <- replicate(16, one_round(sampler), simplify = FALSE)
  part <- function(name) lapply(rounds, `[[`, name)
  loops <- simplify2array(part("loop"))
  loop_step <- mean(unlist(part("loop_time"))) / 8250
  loop_errors <- rowMeans(apply(loops, 2:3, posterior::mcse_mean)^2)
  ours <- array(unlist(part("ours")), c(ncol(loops) + 1, nrow(designs), 64))
  times <- rowMeans(ours[1, , ])
  # Errors are taken about the mean of all default runs, so that any bias from
  # the shorter warm-up counts.
  centre <- rowMeans(ours[-1, 1, ])
  shares <- rowMeans((ours[-1, , ] - centre)^2, dims = 2) / loop_errors
  gaps <- (apply(loops, 2, mean) - centre) /
    sqrt(loop_errors * (1 / 16 + shares[, 1] / 64))
  stopifnot(abs(gaps) < 4)

  # The loop pays for one warm-up, as long as that of each of our chains.
  cost <- times / (loop_step * (8000 + designs$warmup))
  median_shares <- apply(shares, 2, stats::median)
  data.frame(
    designs,
    loop_microseconds = 1e6 * loop_step,
    step_time = times / (designs$k * (designs$iter + designs$warmup)) /
      loop_step,
    draw_time = cost, median_vrf = median_shares,
    worst_vrf = apply(shares, 2, max),
    median_speed_up = 1 / cost / median_shares,
    worst_speed_up = 1 / cost / apply(shares, 2, max)
  )
}

samplers <- list(
  pumps = pumps, `coal mining` = coal, `one-way` = one_way,
  Metropolis = metropolis
)
publish(rows_of(names(samplers), function(name) {
  cbind(sampler = name, compare(samplers[[name]]))
}), "own-samplers")
