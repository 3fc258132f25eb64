# Default fits of mixed models whose priors are off by factors of 1 to 1,000,
# against quadrature.
helpers <- test_helpers("modes")

pick <- function(...) sample(list(...), 1)[[1]]

# One prior in five is too wide or too high, and the rest too small.
wrong_factor <- function() 1000^(stats::runif(1) * pick(-1, -1, -1, -1, 1))

on_sd <- function(size, is_wrong) {
  if (!is_wrong) return(helpers$sd_prior("t", 2 * size))
  law <- pick("exponential", "exponential", "normal", "t", "gamma", "lognormal")
  helpers$sd_prior(law, size * wrong_factor())
}

# `wrong` says which priors are off: those on "sds", "intercept" or "sigma".
gaussian_model <- function(crossed, wrong) {
  levels <- c(a = pick(4, 8, 15, 30, 80), b = if (crossed) pick(3, 6, 12, 25))
  sigma <- 10^stats::runif(1, -1, 2.5)
  sds <- sigma * 4^stats::runif(length(levels), -1, 1)
  mean <- sigma * 30^stats::runif(1)
  rows <- if (crossed) pick(1, 2) else pick(2, 5, 10, 30)
  data <- helpers$crossed_data(mean, sigma, sds, levels, rows)
  priors <- c(
    list(on_sd(sigma, "sigma" %in% wrong)), lapply(sds, on_sd, "sds" %in% wrong)
  )
  scale <- mean * if ("intercept" %in% wrong) wrong_factor() else 2
  df <- if (crossed) Inf else pick(Inf, Inf, 3, 30)
  helpers$gaussian_case(data, priors, scale, df)
}

log_link_model <- function(of_sigma, wrong) {
  levels <- c(a = pick(5, 10, 30))
  intercept <- stats::runif(1, 2, 6)
  sd <- stats::runif(1, 0.1, 1)
  data <- helpers$crossed_data(intercept, 0, sd, levels, pick(3, 10, 30))
  data$y <- if (of_sigma) {
    stats::rnorm(nrow(data), 0, exp(data$y))
  } else {
    stats::rpois(nrow(data), exp(data$y))
  }
  scale <- intercept * if ("intercept" %in% wrong) wrong_factor() else 2
  helpers$log_link_case(data, on_sd(sd, "sds" %in% wrong), scale, of_sigma)
}

designs <- list(
  "One-way" = function(wrong) gaussian_model(FALSE, wrong),
  "Crossed" = function(wrong) gaussian_model(TRUE, wrong),
  "Predictor of `sigma`" = function(wrong) log_link_model(TRUE, wrong),
  "Poisson" = function(wrong) log_link_model(FALSE, wrong)
)
counts <- c(70, 70, 40, 20)
mistakes <- list(
  "sds", "intercept", c("sds", "intercept"), "sds", "intercept",
  c("sds", "intercept", "sigma")
)

drawn_case <- function(design, number) {
  set.seed(1e5 * design + number)
  designs[[design]](mistakes[[number %% length(mistakes) + 1]])
}

count_modes <- function(marginals) {
  max(vapply(marginals, function(x) sum(helpers$basin_masses(x) > 1e-8), 0))
}

# Few such models have two modes of like mass. So more are drawn after number
# `from`, and a coarse grid picks out the first `count` that have.
with_several_modes <- function(design, count, from) {
  numbers <- integer()
  while (length(numbers) < count) {
    from <- from + 1
    coarse <- drawn_case(design, from)$exact(n = 30)
    if (count_modes(coarse) > 1) numbers <- c(numbers, from)
  }
  numbers
}

judge <- function(design, number) {
  case <- drawn_case(design, number)
  warnings <- character()
  fit <- withCallingHandlers(
    suppressMessages(case$fit(seed = number)),
    warning = function(condition) {
      warnings <<- c(warnings, class(condition))
      invokeRestart("muffleWarning")
    }
  )
  exact <- case$exact()
  data.frame(
    design, number, share = helpers$heaviest_share(exact),
    modes = count_modes(exact),
    gap = helpers$largest_gap(fit, exact), warned = length(warnings) > 0,
    of_modes = "antithetic_multimodal" %in% warnings
  )
}

at_random <- do.call(rbind, Map(judge, rep(1:4, counts), sequence(counts)))
picked <- rows_of(1:4, function(design) {
  numbers <- with_several_modes(design, counts[design] / 2, counts[design])
  rows_of(numbers, function(number) judge(design, number))
})
scan <- rbind(
  cbind(at_random, models = names(designs)[at_random$design]),
  cbind(picked, models = "Picked for several modes")
)
# By chance alone, 400 effective draws leave a gap of 0.08 once in a hundred.
scan$wrong <- scan$gap > 0.08
scan$alone <- scan$share >= 0.999
kinds <- split(scan, factor(scan$models, unique(scan$models)))
publish(rows_of(kinds, function(part) {
  data.frame(
    models = part$models[1], count = nrow(part),
    several_modes = sum(part$modes > 1), two_matter = sum(!part$alone),
    warned_of_modes = sum(part$of_modes),
    other_warning = sum(part$warned & !part$of_modes),
    false_alarms = sum(part$alone & part$of_modes),
    missed_main_mode = sum(part$alone & part$wrong),
    silently_wrong = sum(part$wrong & !part$warned),
    largest_silent_gap = max(part$gap[!part$warned])
  )
}), "modes")
