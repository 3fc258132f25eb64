# A sampler in plain R that can be continued. Each chain is a normal
# autoregression, and `columns(z)` gives its variables. The noise depends only
# on the seed, the group and the time.
autoregression <- function(columns = function(z) list(x = z), rho = 0.5) {
  function(settings) {
    group <- settings$first_group
    time <- settings$elapsed + seq_len(settings$warmup + settings$iter)
    noise <- with_child_seed(settings$key, group, {
      matrix(rnorm(max(time) * settings$k), ncol = settings$k, byrow = TRUE)
    })
    z <- stats::filter(
      sqrt(1 - rho^2) * noise[time, , drop = FALSE], rho, "recursive",
      init = rbind(settings$state[[1]] %||% numeric(settings$k))
    )
    kept <- settings$warmup + seq(settings$thin, settings$iter, settings$thin)
    list(
      variables = columns(c(z[kept, ])),
      marks = list(.time = rep(time[kept], settings$k)),
      state = list(z[length(time), ])
    )
  }
}

run_batches <- function(engine = autoregression(), tolerance = 0.05,
                        iter = NULL, thin = 1, groups = 1, watched = "x",
                        seed = 1, ...) {
  coupling <- anti_coupling("independent")
  settings <- run_settings(
    4, iter, 20, thin, groups, coupling, seed, 1, 1,
    tolerance = tolerance
  )
  as_draws <- function(result, settings) {
    draws <- new_draws(
      result, names(result$variables), settings, coupling, "a test"
    )
    structure(draws, tuning = result$tuning)
  }
  rule <- stopping_rule(watched, ...)
  run_sampler(engine, settings, as_draws, rule, singly = TRUE)
}

# The largest error that a tolerance covers, in sds.
worst_error <- function(draws, ...) {
  table <- anti_summary(draws, c(0.025, 0.975), "all", ...)
  max(table[startsWith(names(table), "mcse")] / table$sd, na.rm = TRUE)
}
