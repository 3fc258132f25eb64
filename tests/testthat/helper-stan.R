# For models/known.stan, whichever package compiled it.

known_data <- function(...) {
  data <- list(N = 4, y = c(1, 0, -1, 1), J = 2, cap = 1e9, gq_cap = 1e9)
  utils::modifyList(data, list(...))
}

brief_run <- function(model, data = known_data(), ...) {
  short(anti_stan(model, data, iter = 20, warmup = 20, seed = 1, ...))
}

expect_known_moments <- function(draws) {
  share <- c(4, 6, 10) / 20
  cells <- c(11, 21, 12, 22, 13, 23)
  expect_named(draws[1:17], c(
    "mu", "rate", indexed("share", 3),
    sprintf("M[%d,%d]", cells %/% 10, cells %% 10), indexed("z", 2), "shifted",
    "y_new", "fixed", "positive"
  ))
  expect_length(unique(draws$fixed), 1)
  draws$fixed <- NULL
  p <- pnorm(0.5)
  expect_moments(draws, list(
    mean = c(0.25, 3, share, cells, 1:2, 10.25, 0.25, p),
    sd = sqrt(c(
      0.25, 1.5, share * (1 - share) / 21, rep(1, 6), 1:2, 0.25, 1.25,
      p * (1 - p)
    ))
  ))
}

skip_unless_cmdstan <- function() {
  skip_unless_slow("cmdstanr")
  skip_if(is.null(cmdstanr::cmdstan_version(error_on_NA = FALSE)), "No CmdStan")
}

# cmdstanr prints its progress to both streams.
hushed <- function(code) {
  utils::capture.output(value <- suppressMessages(suppressWarnings(code)))
  value
}

local_boost <- function(frame = parent.frame()) {
  saved <- rstan::rstan_options(boost_lib = boost_headers())
  withr::defer(rstan::rstan_options(boost_lib = saved), frame)
}
