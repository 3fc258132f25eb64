# A default anti_stan() call beside rstan's default NUTS, on funnels.

# The stated error of the median variable's mean, in posterior sds.
error_of <- function(fit, draws) {
  errors <- if (inherits(fit, "anti_draws")) {
    summary(fit, NULL)$mcse
  } else {
    apply(draws, 3, posterior::mcse_mean)
  }
  stats::median(errors / apply(draws, 3, stats::sd))
}

samplers <- list(
  `anti_stan()` = anti_stan,
  `anti_stan(), uncoupled` = function(...) {
    anti_stan(..., coupling = "independent")
  },
  NUTS = function(...) {
    rstan::sampling(..., pars = "lp__", include = FALSE, refresh = 0, cores = 1)
  }
)

# Medians over three seeds.
compare <- function(name, model, data) {
  rows_of(names(samplers), function(sampler) {
    runs <- at_three_seeds(samplers[[sampler]], model, data, function(fit) {
      draws <- as.array(fit)
      draws <- draws[, , dimnames(draws)[[3]] != "lp__"]
      c(mixing(draws), error = error_of(fit, draws))
    })
    data.frame(posterior = name, sampler, t(apply(runs, 1, stats::median)))
  })
}

lines_of <- function(y, x, level) {
  level <- factor(level)
  list(
    N = length(y), J = nlevels(level), x = c(scale(x)), y = c(scale(y)),
    level = as.integer(level)
  )
}

means <- compile_stan(file.path("bench", "models", "means.stan"))
lines <- compile_stan(file.path("bench", "models", "lines.stan"))
publish(rbind(
  compare("Eight schools", means, c(test_helpers("funnels")$schools, J = 8)),
  compare(
    "Orthodont, 27 lines", lines,
    with(nlme::Orthodont, lines_of(distance, age, Subject))
  ),
  compare(
    "bdf, 131 lines", lines,
    with(nlme::bdf, lines_of(langPOST, ses, schoolNR))
  )
), "hard")
