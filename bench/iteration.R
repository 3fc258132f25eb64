# The time of anti_probit()'s Gibbs sweep, beside those of two peers.

# It has no flat prior, so it gets a very wide one.
bayesm <- function(data) {
  function(n) {
    x <- stats::model.matrix(y ~ ., data)
    quiet(bayesm::rbprobitGibbs(
      list(y = data$y, X = x), list(A = diag(1e-8, ncol(x))),
      list(R = n, nprint = 0)
    ))
  }
}

# Nanoseconds for each row in one iteration of one chain. The time of a short
# call is subtracted from that of a long one, which removes the set-up time.
iteration_times <- function(data, peers, paths) {
  n <- ceiling(1.5e6 / nrow(data))
  ours <- function(path) {
    function(n) {
      on_path(path, quiet(anti_probit(y ~ ., data, iter = n, warmup = 0)))
    }
  }
  samplers <- c(
    list(MCMCprobit = mcmc_probit(data, 0), bayesm = bayesm(data))[peers],
    sapply(paths, ours)
  )
  runs <- function(n) lapply(samplers, function(run) function() run(n))
  times <- do.call(race, c(runs(10), runs(10 + n), rounds = 5))
  times <- matrix(times, ncol = 2)
  chains <- ifelse(names(samplers) %in% paths, 8, 1)
  each <- 1e9 * (times[, 2] - times[, 1]) / (n * nrow(data) * chains)

  fit <- suppressWarnings(stats::glm(y ~ ., stats::binomial("probit"), data))
  data.frame(
    rows = nrow(data), coefficients = fit$rank,
    predicted = 1 - mean(abs(data$y - stats::fitted(fit))),
    t(stats::setNames(each, names(samplers)))
  )
}

# The sweep was never tuned on these.
other_data <- function() {
  read <- function(name, package, formula) {
    frame <- stats::model.frame(formula, read_data(name, package))
    cbind(frame[-1], y = as.integer(factor(frame[[1]])) - 1L)
  }
  list(
    biopsy = read(
      "biopsy", "MASS", class ~ V1 + V2 + V3 + V4 + V5 + V6 + V7 + V8 + V9
    ),
    Mroz = read("Mroz", "carData", lfp ~ .),
    CreditCard = read(
      "CreditCard", "AER", card ~ reports + age + income + owner + selfemp +
        dependents + months + majorcards + active
    ),
    ResumeNames = read(
      "ResumeNames", "AER", call ~ gender + ethnicity + quality + city + jobs +
        experience + honors + volunteer + military + holes + school + email +
        computer + special + college + equal + wanted + industry
    ),
    flchain = read(
      "flchain", "survival", death ~ age + sex + kappa + lambda + mgus
    )
  )
}

data <- c(regression_data(), other_data())
publish(rows_of(names(data), function(name) {
  peers <- c("MCMCprobit", "bayesm")
  cbind(data = name, iteration_times(data[[name]], peers, simd_paths()))
}), "iteration")

# What the ratio depends on. A large intercept makes the response predictable.
shapes <- expand.grid(intercept = c(0, 1.75), p = c(5, 20, 60))
publish(rows_of(seq_len(nrow(shapes)), function(i) {
  x <- matrix(stats::rnorm(2000 * (shapes$p[i] - 1)), 2000)
  y <- as.integer(shapes$intercept[i] + stats::rnorm(2000) > 0)
  iteration_times(data.frame(x, y), "MCMCprobit", simd_paths())
}), "iteration-shapes")
