# Saves results in the current format, for tests/testthat/test-draws-frame.R to
# open in every later version. Run it from the package's root after raising
# `format` in new_draws(). It refuses to replace a format that is there.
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
step <- function(state) list(x = stats::rnorm(2, state$x / 2))
environment(step) <- baseenv()
draws <- suppressWarnings(list(
  probit = fit(anti_probit), logit = fit(anti_logit),
  forward = anti_mcmc(model_slice(), 2, 40, thin = 2, seed = 1),
  perfect = anti_cftp(model, 2, 20, seed = 1),
  hmc = anti_hmc(function(x) -x^2 / 2, `-`, 0, 2, 20, seed = 1),
  # These two are just long enough for control variates.
  glm = anti_glm(
    ftv ~ half(lwt) + race, "negbinomial", births,
    prior_sd = "auto", k = 2, iter = 250, seed = 1
  ),
  glmer = anti_glmer(
    bwt ~ half(lwt) + (1 + smoke | race), births,
    k = 2, iter = 250, seed = 1, acceptance = 0.99
  ),
  ordinal = anti_glm(
    ordered(pmin(ftv, 2)) ~ age, cumulative(), births,
    k = 2, iter = 20, seed = 1
  ),
  inflated = anti_glmer(
    ftv ~ age, births, poisson, ziformula = ~ smoke + (1 | race),
    k = 2, iter = 20, seed = 1
  ),
  smooth = anti_glm(
    bwt ~ race + s(age, k = 5), data = births, k = 2, iter = 20, seed = 1
  )
))
fits <- Filter(function(x) inherits(x, "anti_fit"), draws)

format <- attr(draws$forward, "sampler")$format
folder <- file.path("tests", "testthat", "saved", paste0("format-", format))
stopifnot(dir.create(folder, recursive = TRUE))
write.csv(draws$probit, file.path(folder, "probit.csv"), row.names = FALSE)
saveRDS(suppressWarnings(list(
  draws = draws, model = model, newdata = births[1:4, ],
  shaped_model = anti_model(step, list(x = c(0, 0))),
  summaries = lapply(draws, summary),
  plain = lapply(draws, summary, control_variates = FALSE),
  predictions = lapply(fits, predict, births[1:4, ]),
  effects = lapply(fits, anti_effects)
)), file.path(folder, "results.rds"), compress = "xz")
