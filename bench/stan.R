# anti_stan() beside rstan's NUTS on the same compiled programs: the CPU seconds
# that each needs to reach the errors of a default anti_stan() fit.

compile <- function(name) {
  compile_stan(file.path("vignettes", "models", paste0(name, ".stan")))
}

# Each row of a result has the seconds of `warmup` and of `sampling`, and the
# worst variable's squared error in its `mean` and `sd`, over its variance.

# Errors are the spread of repeated fits, so they do not rest on our own error
# estimates. Times include the set-up and the summary.
repeat_ours <- function(case, coupling) {
  fits <- lapply(seq_len(case$replicates), function(seed) {
    summarise <- function(...) {
      anti_summary(draws, NULL, variables = case$variables, ...)
    }
    suppressMessages(suppressWarnings({
      time <- seconds({
        draws <- anti_stan(
          case$model, case$data,
          iter = case$iter, coupling = coupling, seed = seed
        )
        corrected <- summarise()
      })
      plain <- summarise(control_variates = FALSE)
    }))
    kept <- max(draws$.iteration)
    share <- kept / (kept + attr(draws, "sampler")$warmup)
    list(
      corrected = corrected, plain = plain, kept = kept,
      times = time * c(warmup = 1 - share, sampling = share)
    )
  })
  times <- rowMeans(sapply(fits, `[[`, "times"))
  rows_of(c("corrected", "plain"), function(kind) {
    values <- function(name) sapply(fits, function(fit) fit[[kind]][[name]])
    variance <- rowMeans(values("sd")^2)
    worst <- function(name) max(apply(values(name), 1, stats::var) / variance)
    c(times, mean = worst("mean"), sd = worst("sd"))
  })
}

# One chain after rstan's default warm-up. The times are the sampler's own, and
# leave out rstan's work in R.
run_nuts <- function(case, metric) {
  fit <- suppressWarnings(rstan::sampling(
    case$model, case$data,
    pars = unique(sub("\\[.*", "", case$variables)), chains = 1, warmup = 1000,
    iter = 1000 + case$nuts_draws, control = list(metric = metric), refresh = 0,
    seed = 1
  ))
  draws <- as.matrix(fit)
  draws <- draws[, colnames(draws) != "lp__"]
  worst <- function(mcse) max(apply(draws, 2, function(x) mcse(x)^2 / var(x)))
  c(
    stats::setNames(c(rstan::get_elapsed_time(fit)), c("warmup", "sampling")),
    mean = worst(posterior::mcse_mean), sd = worst(posterior::mcse_sd)
  )
}

compare <- function(case) {
  metrics <- c(NUTS = "diag_e", `NUTS, dense metric` = "dense_e")
  if (isTRUE(case$large)) metrics <- metrics[1]
  runs <- as.data.frame(rbind(
    repeat_ours(case, "normal"), repeat_ours(case, "independent"),
    rows_of(metrics, function(metric) run_nuts(case, metric))
  ))
  to_match <- function(error) runs$warmup + runs$sampling * error / error[1]
  data.frame(
    model = case$name, replicates = case$replicates,
    sampler = c(
      "anti_stan()", "coupling alone", "control variates alone", "neither",
      names(metrics)
    ),
    mean = to_match(runs$mean), sd = to_match(runs$sd),
    ess = 1 / runs$mean
  )
}

regression <- function(formula, data, level = NULL) {
  frame <- stats::model.frame(formula, data)
  x <- stats::model.matrix(formula, frame)
  level <- factor(level)
  list(
    N = nrow(x), P = ncol(x), x = x, y = stats::model.response(frame),
    J = nlevels(level), level = as.integer(level)
  )
}

many_levels <- function(levels = 1000) {
  set.seed(1)
  data <- data.frame(level = rep(seq_len(levels), 2), x = rnorm(2 * levels))
  effects <- 0.5 * rnorm(levels)
  data$y <- rpois(nrow(data), exp(1 + 0.3 * data$x + effects[data$level]))
  regression(y ~ x, data, data$level)
}

levels_model <- compile("levels")
cases <- list(
  list(
    name = "quine", model = compile("counts"), variables = c("beta", "phi"),
    data = regression(Days ~ Eth + Sex + Lrn, MASS::quine),
    replicates = 30, nuts_draws = 5000
  ),
  list(
    name = "epil", model = levels_model, variables = c("beta", "tau"),
    data = regression(
      y ~ lbase * trt + lage + V4, MASS::epil, MASS::epil$subject
    ),
    replicates = 20, nuts_draws = 5000
  ),
  list(
    name = "1,000 levels", model = levels_model, variables = c("beta", "tau"),
    data = many_levels(), iter = 250, large = TRUE,
    replicates = 8, nuts_draws = 2000
  )
)
publish(rows_of(cases, compare), "bench-stan")
