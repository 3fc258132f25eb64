toy <- withr::with_seed(1, {
  x <- stats::rnorm(60)
  f <- factor(rep(c("a", "b", "c"), 20))
  data.frame(
    y = as.integer(0.3 + 0.6 * x + 0.4 * (f == "b") + stats::rnorm(60) > 0),
    x = x, z = stats::runif(60, 1, 5), f = f, o = stats::rnorm(60, 0.3, 0.5)
  )
})

changed <- function(data, ...) utils::modifyList(data, list(...))

# A short seeded fit whose arguments are evaluated as in a direct call.
quick <- function(..., sampler = quote(anti_probit)) {
  call <- match.call(expand.dots = FALSE)$...
  call <- as.call(c(sampler, call, list(iter = 30, warmup = 10, seed = 1)))
  short(eval(call, parent.frame()))
}

reflecting_walk <- function(top = 4, up = 0.5) {
  anti_model(
    function(x, u) pmin(pmax(x + sign(u - (1 - up)), 0), top),
    n_unif = 1, bounds = list(lower = 0, upper = top), vectorized = TRUE
  )
}

# Draws of independent AR(1) chains, with a known long-run variance.
ar_draws <- function(n = 500, k = 4, groups = 1, rho = 0.5) {
  chains <- k * groups
  data.frame(
    x = c(replicate(chains, stats::arima.sim(list(ar = rho), n))),
    .group = rep(seq_len(groups), each = n * k),
    .chain = rep(seq_len(chains), each = n), .iteration = seq_len(n)
  )
}

# The variates that the engine draws at one address.
stream_at <- function(settings, purpose, block, time, rows, normal = FALSE) {
  purposes <- c("update", "normal", "start", "accept")
  values <- cpp_stream(
    settings, match(purpose, purposes) - 1, block, time, rows, normal
  )
  values[seq_len(rows), , drop = FALSE]
}

# What a forward Feed (inst/include/antithetic/feed.h) deals at one time.
feed_at <- function(settings, purpose, time, per_time, normal = FALSE) {
  span <- max(1, max(8, 2048 %/% settings$k) %/% per_time)
  values <- stream_at(
    settings, purpose, 0, time - time %% span, span * per_time, normal
  )
  values[time %% span * per_time + seq_len(per_time), , drop = FALSE]
}

settings_for <- function(k, coupling, seed) {
  engine_settings(k, as_coupling(coupling), iter = 1, seed = seed)
}

# What a plot draws, by the name of each graphics routine.
drawn <- function(code) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1]], function(x) as.list(x[[2]]))
  split(lapply(calls, `[`, -1), vapply(calls, function(x) {
    if (is.list(x[[1]])) x[[1]]$name else ""
  }, ""))
}
