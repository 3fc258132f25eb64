# Saves results in the current format, for tests/testthat/test-draws.R to open
# in every later version. Run it from the package's root after raising `format`
# in new_draws(). It refuses to replace a format that is there.
library(antithetic)

births <- transform(MASS::birthwt, race = factor(race))[seq(1, 189, 3), ]
births$lwt[2] <- NA
half <- function(x) x / 2
fit <- function(sampler) {
  sampler(
    low ~ poly(age, 2) + half(lwt) + race + offset(smoke / 10), births,
    prior_sd = 5, k = 2, iter = 20, groups = 2, seed = 1
  )
}
model <- model_ising(0.3 * (1 - diag(2)))
draws <- suppressWarnings(list(
  probit = fit(anti_probit), logit = fit(anti_logit),
  forward = anti_mcmc(model_slice(), 2, 40, thin = 2, seed = 1),
  perfect = anti_cftp(model, 2, 20, seed = 1),
  hmc = anti_hmc(function(x) -x^2 / 2, `-`, 0, 2, 20, seed = 1)
))

format <- attr(draws$forward, "sampler")$format
folder <- file.path("tests", "testthat", "saved", paste0("format-", format))
stopifnot(dir.create(folder, recursive = TRUE))
write.csv(draws$probit, file.path(folder, "probit.csv"), row.names = FALSE)
saveRDS(suppressWarnings(list(
  draws = draws, model = model, newdata = births[1:4, ],
  summaries = lapply(draws, summary),
  predictions = lapply(draws[1:2], predict, births[1:4, ]),
  effects = lapply(draws[1:2], anti_effects)
)), file.path(folder, "results.rds"), compress = "xz")
